"""Mortality laws, their fit to life tables, and the population."""
