"""Heijdra and Romp (2006)."""
