"""Steady states and transitions of regions, whatever their blocks and households are."""
