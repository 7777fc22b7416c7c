"""The parameters of a region's households, as arrays over padded years and cohorts.

Cohort c is at model age j in padded year c + j. Tables are `[type, age, year]`. A table with one
type serves all types, and a table with one year serves all years.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import as_strided

from hpcolg.arrays import Bools, Floats, Ints


def by_cohort(table: Floats) -> Floats:
    """A read-only view `[..., age, cohort]` of a table `[..., age, year]`."""
    *outer, ages, years = table.shape
    *outer_strides, per_age, per_year = table.strides
    strides = (*outer_strides, per_age + per_year, per_year)
    return as_strided(table, (*outer, ages, years - ages + 1), strides, writeable=False)


@dataclass(frozen=True)
class Population:
    """A region's adults."""

    people: Floats
    dead: Floats  # those who died since last year, at the age they would have reached
    log_survival: Floats
    log_size_weight: Floats  # the effect of household size on the weight of utility

    def frozen_at(self, year: int) -> "Population":
        """The cross-section of one year, in every year."""
        return Population(*(t[..., min(year, t.shape[2] - 1), None] for t in vars(self).values()))

    def in_the_long_run(self, last: int) -> "Population":
        """The stable population that the rates of the last year solved lead to."""
        people, before = self.people[..., last + 1], self.people[..., last]
        growth = people[:, :1] / before[:, :1]
        staying = people[:, 1:] / before[:, :-1] / growth
        stable = before[:, :1] * np.cumprod(np.insert(staying, 0, 1.0, axis=1), axis=1)
        dead = np.zeros_like(stable)
        dead[:, 1:] = stable[:, :-1] / growth * self.dead[:, 1:, last + 1] / before[:, :-1]
        frozen = self.frozen_at(last)
        return Population(
            stable[..., None], dead[..., None], frozen.log_survival, frozen.log_size_weight
        )

    def older_than(self, limits: Ints) -> Floats:
        """`[year]`: the people who have reached their cohort's model age in `limits[cohort]`."""
        if self.people.shape[2] == 1:
            return np.full(len(limits), self.people[:, limits[0] :].sum())
        some, everyone = int(limits.min()), int(limits.max())
        older = self.people[:, everyone:].sum(axis=(0, 1))
        for age in range(some, everyone):
            cohorts = np.maximum(np.arange(len(limits)) - age, 0)
            older += self.people[:, age].sum(axis=0) * (limits[cohorts] <= age)
        return older


@dataclass(frozen=True)
class Learning:
    """How human capital grows with training e: h' = (1 - δ)·h + ξ·(e·h)^ψ."""

    xi: Floats  # [type, cohort]
    psi: Floats  # [cohort]
    depreciation: Floats  # [cohort]
    fixed_training: Floats | None = None  # [type, age, year], where it is not chosen
    given: Floats | None = None  # [1, age, year]: human capital, where it does not follow that law

    @property
    def is_chosen(self) -> bool:
        """Whether households choose their training."""
        return self.fixed_training is None

    def stationary(self, cohort: int, length: int) -> "Learning":
        """One cohort's technology, for `length` cohorts."""
        held = (self.xi, self.psi, self.depreciation)
        xi, psi, depreciation = (each[..., cohort, None].repeat(length, -1) for each in held)
        given = self.given
        if given is not None and given.shape[2] > 1:
            given = by_cohort(given)[..., cohort, None]
        return Learning(xi, psi, depreciation, self.fixed_training, given)


@dataclass(frozen=True)
class ClaimRules:
    """How earnings become a pension claim. Without a schedule they do not."""

    first_accrual: Ints  # [cohort], the first model age that counts
    claim_factor: Floats  # [cohort], on mean earnings in the year of retirement
    accrues: Bools  # [year]
    accrual_weights: Floats = field(default_factory=lambda: np.empty(0))  # [age]
    # [segment]: the points and the benefit at which it starts, and its slope.
    schedule: Floats = field(default_factory=lambda: np.empty((0, 3)))

    @classmethod
    def plain(cls, length: int) -> "ClaimRules":
        """Every age and year counts, and claims are paid in full."""
        return cls(np.zeros(length, np.int64), np.ones(length), np.ones(length, bool))

    @property
    def is_linked(self) -> bool:
        """Whether a pension depends on own earnings."""
        return self.schedule.size > 0
