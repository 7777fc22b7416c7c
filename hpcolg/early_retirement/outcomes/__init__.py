"""From a solution to its tables."""
