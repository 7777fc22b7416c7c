"""The globally best retirement age.

Utility is smooth between corners: the eligibility ages, the age at the reform, and the bends of the
profiles. Its derivative is sampled on a grid that holds both sides of each corner. Each change of
sign from plus to minus is a local optimum, at a corner or between two, and the best is chosen.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.early_retirement.households.life_cycle import CohortBudgets
from hpcolg.early_retirement.numerics.roots import false_position

_SPACING = 4.0
_JUST_BEFORE = 1e-11


class RetirementChoice(NamedTuple):
    """Arrays by cohort. They are meaningless where no age leaves anything to consume."""

    retirement: Floats
    # Equal for cohorts at the same corner, or between the same two.
    regime: Ints
    # Whether the cohort retires at a date, now or at the reform, rather than at an age.
    dated: Bools
    at_corner: Bools


def choose(cohorts: CohortBudgets) -> RetirementChoice:
    """The best plan of cohorts that still work."""
    economy, reform = cohorts.economy, cohorts.reform
    latest = economy.latest_retirement
    corners = np.unique([*economy.corners, *reform.before.corners, *reform.after.corners, *latest])
    fixed = np.hstack([np.arange(0.0, latest.max(), _SPACING), corners, corners - _JUST_BEFORE])
    earliest, last = cohorts.age, latest[cohorts.law]
    at_reform = cohorts.age_at_reform if reform.moves_incentives else earliest
    ages = np.empty((len(fixed) + 3, len(earliest)))
    ages[:-3], ages[-3], ages[-2], ages[-1] = fixed[:, None], 0, at_reform - _JUST_BEFORE, at_reform
    ages.sort(axis=0)
    ages = np.minimum(np.maximum(ages, earliest), last)

    # The two ends of working life are corners too. The first row stands for just before the first.
    gain = _gain(cohorts, ages)
    gain[ages >= last] = -1.0
    gain[0] = 1.0
    falls = (gain[:-1] > 0) & (gain[1:] <= 0)
    counts = falls.sum(axis=0)
    rows = np.argsort(~falls, axis=0, kind="stable")[: counts.max()]
    rows = np.where(np.arange(len(rows))[:, None] < counts, rows, rows[0])
    each = np.arange(len(earliest))
    low, optima = ages[rows, each], ages[rows + 1, each]
    between = optima - low > 2 * _JUST_BEFORE
    if between.any():
        ends = gain[rows, each], gain[rows + 1, each]
        low = np.where(between, low, optima)
        optima = false_position(partial(_gain, cohorts), low, optima, *ends)

    best = cohorts.utility(optima).argmax(axis=0) if len(optima) > 1 else 0
    age = optima[best, each]
    regime = np.searchsorted(corners, age, "left") + np.searchsorted(corners, age, "right")
    regime = 8 * regime + 4 * (age > earliest) + 2 * (age > at_reform) + (age >= at_reform)
    dated = (age == earliest) | (age == at_reform)
    return RetirementChoice(age, regime, dated, ~between[best, each])


def _gain(cohorts: CohortBudgets, retirement: Floats) -> Floats:
    """A number with the sign of utility's derivative, bounded where the cost of work explodes."""
    reward, cost = cohorts.margins(retirement)
    scale = 10.0 * cohorts.economy.typical_wage
    return (reward + scale) / (cost + scale) - 1.0
