"""Saving and the choice of a retirement age."""
