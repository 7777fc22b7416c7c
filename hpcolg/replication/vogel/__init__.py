"""Vogel, Ludwig and Börsch-Supan (2013)."""
