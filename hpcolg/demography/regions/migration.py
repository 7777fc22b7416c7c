"""Populations without adult migrants, as the papers have them."""

from dataclasses import replace

import numpy as np

from hpcolg.demography.cohorts import cohort_numbers, survivors
from hpcolg.demography.tables import FEMALE_SHARE, Demography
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
