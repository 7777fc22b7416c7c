"""Parameters, age profiles and policy."""
