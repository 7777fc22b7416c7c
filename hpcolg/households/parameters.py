"""The parameters of a region's households, as arrays over padded years and cohorts.

Cohort c is at model age j in padded year c + j. Tables are `[type, age, year]`. A table with one
type serves all types, and a table with one year serves all years.
"""

import functools
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.households.retirement import past


def by_cohort(table: np.ndarray) -> Floats:
    """A read-only view `[..., age, cohort]` of a table `[..., age, year]`."""
    *outer, ages, years = table.shape
    *outer_strides, per_age, per_year = table.strides
    strides = (*outer_strides, per_age + per_year, per_year)
    return as_strided(table, (*outer, ages, years - ages + 1), strides, writeable=False)


def by_year(values: np.ndarray, ages: int) -> np.ndarray:
    """A view `[..., age, year]` of `values[..., cohort]`. Cohorts before the first are like it."""
    padded = np.concatenate((values[..., :1].repeat(ages - 1, -1), values), axis=-1)
    return sliding_window_view(padded, values.shape[-1], axis=-1)[..., ::-1, :]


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

    def older_than(self, limits: Floats | Ints, shares: Floats) -> Floats:
        """`[year]`: the people past a model age, which may be a fraction.

        `limits[part, cohort]` is that age for each of the cohort's `shares[part, cohort]`.
        """
        length = limits.shape[1]
        if self.people.shape[2] == 1:
            ages = np.arange(self.people.shape[1])
            older = self.people[..., 0] @ (shares[:, 0] @ past(limits[:, :1], ages))
            return np.full(length, older.sum())
        some, everyone = int(limits.min()), math.ceil(limits.max())
        older = self.people[:, everyone:].sum(axis=(0, 1))
        for age in range(some, everyone):
            share = (shares * past(limits, age)).sum(axis=0)
            older += self.people[:, age].sum(axis=0) * share[np.maximum(np.arange(length) - age, 0)]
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


def benefit(points: Floats, schedule: Floats) -> Floats:
    """A concave schedule is the least of its lines. An empty one gives nothing."""
    lines = [level + slope * (points - point) for point, level, slope in schedule]
    return np.asarray(functools.reduce(np.minimum, lines or [0.0 * points]))


@dataclass(frozen=True)
class OldRights:
    """What work before the padded year `start` has earned, in place of a claim by new rules.

    The points are those of that year. People who then change plans take theirs along.
    """

    start: int
    old_points: Floats  # [type, plan, cohort], under the old rules
    settled_points: Floats  # the same under the new rules, whose benefit is not paid
    restarts_points: bool  # whether these replace the recorded ones, which are another formula's
    still_to_earn: Floats  # [plan, cohort], the share of a new flat pension
    # The old rules, before tax.
    flat_claim: Floats  # [plan, cohort]
    flat_pension: Floats | float  # [year]
    schedule: Floats
    point_value: Floats  # [plan, cohort], what the schedule counts for an old point
    claim: Floats  # [plan, cohort]
    payout: Floats | float  # [year]


@dataclass(frozen=True)
class ClaimRules:
    """How earnings become a pension claim. Without a schedule they do not."""

    first_accrual: Ints  # [plan, cohort], the first model age that counts
    claim_factor: Floats  # [plan, cohort], on the benefit in the year of the claim
    accrues: Bools  # [year]
    accrual_weights: Floats = field(default_factory=lambda: np.empty(0))  # [age]
    # [segment]: the points and the benefit at which it starts, and its slope.
    schedule: Floats = field(default_factory=lambda: np.empty((0, 3)))
    point_scale: Floats | None = None  # [plan, cohort], on all its points
    old_rights: OldRights | None = None
    # Whether any side of a reform splits a cohort, or has rules beyond the formulas' plainest.
    is_detailed: bool = False

    @classmethod
    def plain(cls, plans: int, length: int) -> "ClaimRules":
        """Every age and year counts, and claims are paid in full."""
        shape = plans, length
        return cls(np.zeros(shape, np.int64), np.ones(shape), np.ones(length, bool))

    def stationary(self, year: int, cohort: int, length: int) -> "ClaimRules":
        """The rules of one padded year and cohort, for `length` of them. Old rights have ended."""
        scale = self.point_scale
        return ClaimRules(
            self.first_accrual[:, cohort, None].repeat(length, 1),
            self.claim_factor[:, cohort, None].repeat(length, 1),
            np.full(length, self.accrues[year]),
            self.accrual_weights,
            self.schedule,
            None if scale is None else scale[:, cohort, None].repeat(length, 1),
            is_detailed=self.is_detailed,
        )

    @property
    def is_linked(self) -> bool:
        """Whether a pension depends on own earnings."""
        return self.schedule.size > 0
