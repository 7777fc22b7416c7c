"""Parameters and policy."""
