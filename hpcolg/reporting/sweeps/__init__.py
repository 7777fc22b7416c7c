"""The report of a sweep. It holds a few numbers for each scenario, and reads the rest in pieces."""
