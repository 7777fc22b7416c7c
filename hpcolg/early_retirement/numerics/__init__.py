"""Integrals, interpolation and roots."""
