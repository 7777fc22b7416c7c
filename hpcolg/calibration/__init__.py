"""Fit parameters to averages along the transition."""
