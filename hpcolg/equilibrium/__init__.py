"""Steady states and transitions."""
