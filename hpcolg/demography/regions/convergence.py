"""One region's survival approaches another's."""

from dataclasses import replace

import numpy as np

from hpcolg.demography.cohorts import carried
from hpcolg.demography.tables import Demography


def converged(own: Demography, target: Demography, start: int, end: int) -> Demography:
    """A straight line between the two life tables. Births stay, and cohorts shrink as they die."""
    rows = slice(int(np.searchsorted(own.years, start)), None)
    if rows.start >= len(own.years):
        return own
    before = own.survival[rows]
    goal = target.survival[rows][:, (own.ages - target.ages[0]).clip(0, len(target.ages) - 1)]
    # A table that ends with certain death says nothing about that age.
    shared = (own.ages >= target.ages[0]) & (own.ages <= target.ages[-1]) & (goal * before > 0)
    arrived = np.interp(own.years[rows], [start, end], [0.0, 1.0])[:, None]
    change = 1 + arrived * (np.divide(goal, before, out=np.ones_like(before), where=shared) - 1)
    population, survival = own.population.copy(), own.survival.copy()
    population[rows] *= carried(1.0, 1.0, change)
    survival[rows] *= change
    return replace(own, population=population, survival=survival)
