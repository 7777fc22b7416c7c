"""Arithmetic along the diagonals of a table `[year, age]`, each of which is a cohort."""

import numpy as np

from hpcolg.arrays import Floats, Ints


def carried(first_year: Floats | float, youngest: Floats | float, ratios: Floats) -> Floats:
    """The table with a given first row and first column, and N[t+1, a+1] = N[t, a]·ratios[t, a]."""
    table = np.empty(ratios.shape[::-1])
    table[0] = youngest
    table[:, 0] = first_year
    for age in range(1, len(table)):
        np.multiply(table[age - 1, :-1], ratios[:-1, age - 1], out=table[age, 1:])
    return table.T


def survivors(survival: Floats) -> Floats:
    """The share of each cohort that is still alive. The first year's rates also held before it."""
    return carried(np.append(1.0, np.cumprod(survival[0, :-1])), 1.0, survival)


def cohort_numbers(years: int, ages: int) -> Ints:
    """`[year, age]`: the cohort of each cell, counted from the oldest of the first year."""
    return np.arange(years)[:, None] + np.arange(ages - 1, -1, -1)
