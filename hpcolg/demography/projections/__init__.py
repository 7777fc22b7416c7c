"""Populations beyond the data: backcasts, variants and random draws."""
