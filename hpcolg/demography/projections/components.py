"""The cohort-component method (Ludwig, Schelkle and Vogel 2010, appendix C):

    N[t+1, a+1] = N[t, a]·survival[t, a]·staying[t, a] + arrivals[t, a]
    N[t, 0]     = infants_per_birth[t]·Σ fertility[t, a]·N[t, a]

`staying`, `arrivals` and `infants_per_birth` are those that reproduce a given population, so a
projection differs from it only through the rates that were changed.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.demography.tables import Demography

# How much of a cohort's unexplained change is migration. Among infants and the old it is mostly
# a mismatch between the life table and the counts, and no variant changes it.
_MIGRATION_AGES, _MIGRATION_SHARES = (0, 1, 60, 80), (0.0, 1.0, 1.0, 0.0)
_FEWEST_STAYING = 0.01


class Components:
    """What moves a population from each year to the next. Tables are `[year, age]` of departure."""

    def __init__(self, data: Demography) -> None:
        self.data = data
        expected = data.population[:-1, :-1] * data.survival[:-1, :-1]
        unexplained = data.population[1:, 1:] - expected
        self.migrants = unexplained * np.interp(data.ages[:-1], _MIGRATION_AGES, _MIGRATION_SHARES)
        per_survivor = np.divide(1.0, expected, out=np.zeros_like(expected), where=expected > 0)
        self.mismatch = 1 + (unexplained - self.migrants) * per_survivor
        # Immigrants are a number and emigrants a share, so that no cohort can turn negative.
        self.arrivals = self.migrants.clip(min=0)
        self.leaving = (self.arrivals - self.migrants) * per_survivor

    @cached_property
    def infants_per_birth(self) -> Floats:
        """`[year]`: about the share of women, since fertility is per woman."""
        data = self.data
        assert data.fertility is not None
        return np.asarray(data.population[:, 0] / (data.fertility * data.population).sum(axis=1))

    def project(
        self,
        survival: Floats,
        fertility: Floats | None,
        start: int,
        end: int,
        migration_scale: float = 1.0,
        extra_migration: Floats | float = 1.0,
    ) -> Demography:
        """The population after row `start`, under other rates.

        After row `end`, births keep their ratio to the data's; without fertility they are the
        data's. `extra_migration` multiplies those who stay, from row `start` on.
        """
        data, later = self.data, slice(start, None)
        staying = (self.mismatch[later] - migration_scale * self.leaving[later]) * extra_migration
        floor = _FEWEST_STAYING * (self.mismatch[later] - self.leaving[later])
        staying = np.maximum(staying, floor) * survival[start:-1, :-1]
        arrivals = migration_scale * self.arrivals[later]
        people = np.array(data.population, order="C")
        for step, year in enumerate(range(start + 1, len(people))):
            people[year, 1:] = people[year - 1, :-1] * staying[step] + arrivals[step]
            if year > end:
                people[year, 0] *= people[end, 0] / data.population[end, 0]
            elif fertility is not None:
                people[year, 0] = self.infants_per_birth[year] * (fertility[year] @ people[year])
        if fertility is None:
            return replace(data, population=people, survival=survival)
        after = slice(end + 1, None)
        fertility, births = fertility.copy(), (fertility[after] * people[after]).sum(axis=1)
        fertility[after] *= (people[after, 0] / self.infants_per_birth[after] / births)[:, None]
        return replace(data, population=people, survival=survival, fertility=fertility)
