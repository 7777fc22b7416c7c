"""Chosen retirement in a small open economy, in continuous time (Heijdra and Romp 2006).

A cohort's stocks are discounted to its birth, by interest and survival. Each is then a difference
of tail integrals, which run from an age to the end of life, and nothing is divided by a tiny chance
of survival. docs/early-retirement.md has the equations.
"""
