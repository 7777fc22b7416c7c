"""Chosen retirement in a small open economy, in continuous time (Heijdra and Romp 2006).

A cohort's stocks are discounted to its birth, by interest and survival, so that they are sums of
tabulated tails and nothing is divided by a tiny chance of survival. docs/early-retirement.md has
the equations.
"""
