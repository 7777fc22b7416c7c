"""The papers' results, computed from the shipped configs."""
