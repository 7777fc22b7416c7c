"""Sánchez-Romero and Prskawetz (2015)."""
