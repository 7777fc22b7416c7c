"""Searches for other solutions than the one found."""
