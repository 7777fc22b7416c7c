"""One region's parameters as arrays over padded years and cohorts."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Preferences
from hpcolg.economy.pensions import Pension
from hpcolg.economy.population import Population
from hpcolg.economy.timeline import Timeline
from hpcolg.households.shooting.layout import WIDTH


@dataclass(frozen=True)
class Region:
    """Everything that a region's households and firms take as given, prices apart."""

    name: str
    types: tuple[str, ...]
    preferences: Preferences
    population: Population
    alpha: float
    depreciation: Floats  # [year], of capital
    growth: Floats  # [year], of productivity, to the next year
    productivity: Floats  # [year]
    xi: Floats  # [type, cohort]
    psi: Floats  # [cohort]
    skill_depreciation: Floats  # [cohort]
    pension: Pension
    generation_gap: int  # 0 where bequests go to everyone
    fixed_training: Floats | None = None  # [type, age]

    @property
    def ages(self) -> int:
        """The number of model ages."""
        return self.population.people.shape[1]

    @property
    def length(self) -> int:
        """The number of padded years."""
        return len(self.growth)

    @cached_property
    def deflator(self) -> Floats:
        """`[year]`: last year's productivity over this year's."""
        return 1.0 / (1.0 + np.append(self.growth[0], self.growth[:-1]))

    @cached_property
    def log_patience(self) -> Floats:
        """`[year]`: the discount factor on utility from detrended consumption, in logs."""
        tastes = self.preferences
        return np.log(tastes.beta) + tastes.phi * (1 - tastes.sigma) * np.log1p(self.growth)

    @cached_property
    def adults(self) -> Floats:
        """`[year]`: people of all model ages."""
        return np.resize(self.population.people.sum(axis=(0, 1)), self.length)

    @cached_property
    def retirees(self) -> Floats:
        """`[year]`: people at or past their cohort's retirement age."""
        people, retirement = self.population.people, self.pension.retirement
        if people.shape[2] == WIDTH:
            return np.full(self.length, people[:, retirement[0] :, 0].sum())
        some, everyone = int(retirement.min()), int(retirement.max())
        retirees = people[:, everyone:].sum(axis=(0, 1))
        for age in range(some, everyone):
            cohorts = np.maximum(np.arange(self.length) - age, 0)
            retirees += people[:, age].sum(axis=0) * (retirement[cohorts] <= age)
        return retirees

    @cached_property
    def dependency(self) -> Floats:
        """`[year]`: retirees per person below the retirement age."""
        return self.retirees / (self.adults - self.retirees)

    def stationary(self, population: Population, year: int, cohort: int, length: int) -> "Region":
        """A region in which the parameters of one year and cohort hold for `length` years."""
        return replace(
            self,
            population=population,
            depreciation=np.full(length, self.depreciation[year]),
            growth=np.full(length, self.growth[year]),
            productivity=self.productivity[year] * (1 + self.growth[year]) ** np.arange(length),
            xi=np.repeat(self.xi[:, cohort, None], length, axis=1),
            psi=np.full(length, self.psi[cohort]),
            skill_depreciation=np.full(length, self.skill_depreciation[cohort]),
            pension=self.pension.stationary(year, cohort, length),
        )

    def initial(self, timeline: Timeline) -> "Region":
        """The steady state before the first year: its population, and the oldest cohort's rules."""
        first = timeline.solved.start
        return self.stationary(self.population.frozen_at(first), first, 0, self.ages + WIDTH)

    def final(self, timeline: Timeline) -> "Region":
        """The steady state that the last year's rates and rules lead to."""
        last = timeline.solved.stop - 1
        population = self.population.in_the_long_run(last)
        return self.stationary(population, last, last, self.ages + WIDTH)
