"""The demography of each region, from its config."""
