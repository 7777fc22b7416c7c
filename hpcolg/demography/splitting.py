"""From age groups and scattered years to single ages and years.

Groups are given by their first ages. A template over single ages carries what is known of the
shape, and a factor that is piecewise linear in age brings it to the groups' totals.
"""

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.demography.tables import cohort_numbers, survivors

OLDEST = 130
_LOGISTIC_SLOPE = 0.11
_LOWEST_HAZARD = 1e-7
# Each round at least halves the step that the last, exact scaling leaves between two groups.
_ROUNDS = 6
# Yearly changes in logs that are usual: from migration, and in the growth of births.
_MIGRATION_NOISE, _BIRTHS_NOISE = 0.003, 0.03


def interpolation(points: Floats | Ints, knots: Floats | Ints) -> Floats:
    """`[knot, point]`: the weights of linear interpolation, which is level beyond the knots."""
    position = np.interp(points, knots, np.arange(len(knots)))
    return np.maximum(1 - abs(position - np.arange(len(knots))[:, None]), 0.0)


def _widths(starts: Ints, ages: int) -> Ints:
    return np.diff(starts, append=starts[0] + ages)


def fit_to_groups(template: Floats, totals: Floats, starts: Ints) -> Floats:
    """`[year, age]` from the first group's first age: near `template`, adding up to `totals`."""
    widths, offsets = _widths(starts, template.shape[1]), starts - starts[0]
    # The people of a wide, open group are nearly all in its first years.
    middles = offsets + (np.minimum(widths, 10) - 1) / 2
    spread = interpolation(np.arange(template.shape[1]), middles)
    member = np.repeat(np.eye(len(starts)), widths, axis=0)

    def shortfall(table: Floats) -> Floats:
        return totals / np.maximum(table @ member, 1e-300)

    factors = shortfall(template)
    for _ in range(_ROUNDS):
        factors *= shortfall(template * (factors @ spread))
    table = template * (factors @ spread)
    return np.asarray(table * np.repeat(shortfall(table), widths, axis=1))


def with_oldest_ages(hazards: Floats, youngest: int = 0) -> Floats:
    """Continue hazards `[year, age]` to OLDEST along a logistic curve."""
    last = hazards[:, -1:].clip(_LOWEST_HAZARD, 0.95)
    beyond = np.arange(1, OLDEST + 2 - youngest - hazards.shape[1])
    odds = last / (1 - last) * np.exp(_LOGISTIC_SLOPE * beyond)
    return np.hstack([hazards, odds / (1 + odds)])


def single_age_hazards(rates: Floats, starts: Ints) -> Floats:
    """`[year, age]` to OLDEST, from death rates whose last group is open.

    Each closed group keeps its rate: its deaths over its years lived, in the year's life table.
    """
    rates = rates.clip(min=_LOWEST_HAZARD)
    ages, widths = np.arange(starts[0], starts[-1]), np.diff(starts)
    middles = starts + np.append((widths - 1) / 2, min(widths[-1], 5) / 2)
    hazards = np.exp(np.log(rates) @ interpolation(ages, middles))
    for _ in range(2):
        lived = np.exp(hazards / 2 - hazards.cumsum(axis=1)).clip(min=1e-200)
        deaths = rates[:, :-1] * np.add.reduceat(lived, starts[:-1] - starts[0], axis=1)
        hazards = fit_to_groups(hazards * lived, deaths, starts[:-1]) / lived
    return with_oldest_ages(hazards, starts[0])


def single_age_fertility(rates: Floats, bounds: Ints) -> Floats:
    """`[year, age]` from 0 to OLDEST, with the same total. `bounds` ends with the last's end."""
    fertility = np.zeros((len(rates), OLDEST + 1))
    level = np.ones((len(rates), bounds[-1] - bounds[0]))
    fertility[:, bounds[0] : bounds[-1]] = fit_to_groups(
        level, rates * np.diff(bounds), bounds[:-1]
    )
    return fertility


def single_age_population(
    totals: Floats, starts: Ints, rows: Ints, survival: Floats, rounding: float = 0.0
) -> Floats:
    """`[year, age]`, shaped as `survival`, from group totals in some of its `rows`.

    The rows include the first and the last. `rounding` is the error of a total, in persons.
    """
    alive = survivors(survival).clip(min=1e-200)
    cohorts = cohort_numbers(*survival.shape)
    template = alive
    if len(rows) > 1 and np.median(_widths(starts, survival.shape[1])) > 1:
        template = alive * np.exp(_log_births(totals, starts, rows, alive, rounding))[cohorts]
    known = fit_to_groups(template[rows], totals, starts)
    if len(rows) == len(survival):
        return known
    return template * np.exp(_along_cohorts(np.log(known / template[rows]), rows))


def _log_births(totals: Floats, starts: Ints, rows: Ints, alive: Floats, rounding: float) -> Floats:
    """`[cohort]`: the sizes at birth that best explain how each group changes over the years.

    A group changes as one cohort enters it and another leaves, so yearly totals reveal single
    cohorts. Least squares is in the running sum of log sizes, where a group's mean is two terms.
    """
    years, ages = alive.shape
    offsets, widths = starts[:-1] - starts[0], np.diff(starts)
    expected = np.add.reduceat(alive[rows], starts - starts[0], axis=1)[:, :-1]
    change = np.diff(np.log(totals[:, :-1] / expected), axis=0)
    dying = np.log(alive[rows[1:]][:, offsets] / alive[rows[1:]][:, offsets + widths]) / widths
    variance = (_MIGRATION_NOISE**2 + (0.1 * dying) ** 2) * np.diff(rows)[:, None] ** 2
    weights = 1 / (variance + 2 * (rounding / np.minimum(totals[1:], totals[:-1])[:, :-1]) ** 2)

    size = years + ages
    youngest = rows[:, None] + ages - offsets
    terms = np.array([youngest[1:], youngest[1:] - widths, youngest[:-1], youngest[:-1] - widths])
    signs = np.array([1.0, -1.0, -1.0, 1.0])[:, None, None] / widths
    pairs = (terms[:, None] * size + terms).ravel()
    normal = np.bincount(pairs, (signs[:, None] * signs * weights).ravel(), size**2)
    normal = normal.reshape(size, size)
    right = np.bincount(terms.ravel(), (signs * weights * change).ravel(), size)
    # Groups hide any pattern that repeats with their width, so prefer smooth births.
    bend, at = np.array([-1.0, 3.0, -3.0, 1.0]) / _BIRTHS_NOISE, np.arange(size - 3)
    for i, j in np.ndindex(4, 4):
        normal[at + i, at + j] += bend[i] * bend[j]
    # The level of births is free, so pin the last two sums at zero.
    sums = np.linalg.solve(normal[:-2, :-2], right[:-2])
    return np.diff(sums, append=[0.0, 0.0])


def _along_cohorts(known: Floats, rows: Ints) -> Floats:
    """Fill the years between `rows`, in a straight line along each cohort."""
    years, ages = np.arange(rows[-1] + 1), np.arange(known.shape[1])
    before = (np.searchsorted(rows, years, side="right") - 1).clip(max=len(rows) - 2)[:, None]
    since, until = years[:, None] - rows[before], rows[before + 1] - years[:, None]
    earlier = known[before, (ages - since).clip(min=0)]
    later = known[before + 1, (ages + until).clip(max=ages[-1])]
    return np.asarray((until * earlier + since * later) / (since + until))
