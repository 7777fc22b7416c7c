"""When each cohort stops work. It may be split among ages, each part with a plan of its own."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpcolg.arrays import Floats, Ints


@dataclass(frozen=True)
class RetirementTastes:
    """What decides between the plans, beside their utility. Both are in utility at entry."""

    work_cost: Floats  # [age], borne until retirement
    taste_scale: float  # of Gumbel shocks, one for each plan, which are known at entry


@dataclass(frozen=True)
class Retirement:
    """Ages are model ages. The parts' shares are given, or else there is a `choice`."""

    statutory: Floats  # [cohort], the law's age; where shares are given, the mean over the plans
    ages: Ints  # [plan, cohort], the first age without work
    claiming: Floats  # [plan, cohort], from which a pension is drawn, for part of a year at first
    shares: Floats | None  # [plan, cohort]
    choice: RetirementTastes | None = None

    @property
    def plans(self) -> int:
        """How many each cohort has."""
        return len(self.ages)

    @property
    def by_law(self) -> tuple[Floats | Ints, Floats]:
        """The statutory ages `[part, cohort]`, and the parts' shares."""
        if self.shares is None:
            return self.statutory[None], np.ones((1, len(self.statutory)))
        return self.ages, self.shares

    def at_claim(self, path: Floats) -> Floats:
        """`[plan, cohort]`: a positive `path[year]`, when the pension is first drawn."""
        years = self._claim_years
        if years.dtype.kind == "i":
            return path.take(years, mode="clip")
        return np.exp(np.interp(years, np.arange(len(path)), np.log(path)))

    @cached_property
    def _claim_years(self) -> np.ndarray:
        years = np.arange(len(self.statutory)) + self.claiming
        return years if (years % 1).any() else years.astype(np.int64)

    def stationary(self, cohort: int, length: int) -> "Retirement":
        """One cohort's ages and shares, for `length` cohorts."""

        def held(values: np.ndarray) -> np.ndarray:
            return values[..., cohort, None].repeat(length, -1)

        ages = held(self.statutory), held(self.ages), held(self.claiming)
        return Retirement(*ages, None if self.shares is None else held(self.shares), self.choice)


def past(limit: Floats | Ints, age: Floats | Ints | int) -> Floats:
    """The part of a year of age that lies past a limit, which may be a fraction."""
    return np.asarray(np.clip(age + 1.0 - limit, 0.0, 1.0))
