"""Steady states, transitions and the government's budget."""
