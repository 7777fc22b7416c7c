"""Changes to a population: no adult migrants, as in the papers, and converging survival."""

from dataclasses import replace

import numpy as np

from hpcolg.demography.tables import FEMALE_SHARE, Demography, carried, cohort_numbers, survivors
from hpcolg.errors import InputError

LAST_WORKING_AGE = 64


def closed(data: Demography) -> Demography:
    """The population without migration: the first year's people and their descendants."""
    if data.fertility is None or data.ages[0] > 0:
        raise InputError(
            'migration = "none" needs fertility, and population from age 0. Add them, or use '
            '"at-entry".'
        )
    population = data.population.copy()
    for year in range(1, len(population)):
        population[year, 1:] = population[year - 1, :-1] * data.survival[year - 1, :-1]
        population[year, 0] = FEMALE_SHARE * (data.fertility[year, 1:] @ population[year, 1:])
    return replace(data, population=population)


def at_entry(data: Demography, entry_age: int) -> Demography:
    """Each cohort enters with its later migrants, and so keeps its years lived at working ages."""
    adults = slice(entry_age - data.ages[0], None)
    alive = survivors(data.survival[:, adults]).clip(min=1e-200)
    cohorts = cohort_numbers(*alive.shape)
    # Older ages count only for cohorts that were already past work in the first year.
    weights = np.where(data.ages[adults] <= max(LAST_WORKING_AGE, entry_age), 1.0, 1e-12)
    lived = np.bincount(cohorts.ravel(), (data.population[:, adults] * weights).ravel())
    entrants = lived / np.bincount(cohorts.ravel(), (alive * weights).ravel())
    population = data.population.copy()
    population[:, adults] = entrants[cohorts] * alive
    return replace(data, population=population)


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
