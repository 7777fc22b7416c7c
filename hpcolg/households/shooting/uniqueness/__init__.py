"""Searches for other roots of a household's first-order conditions."""
