"""Taxes and the benefit schedule, before and after the reform."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.early_retirement import Benefits


@dataclass(frozen=True)
class Policy:
    """The rules at one time. The benefit schedule moves with the eligibility age."""

    poll_tax: float
    labour_tax: float
    eligibility_age: float
    pension: Benefits

    @property
    def instruments(self) -> dict[str, float]:
        """The values that a reform can change, by name."""
        return {key: getattr(self, key) for key in ("poll_tax", "labour_tax", "eligibility_age")}

    @cached_property
    def _bends(self) -> list[tuple[float, float]]:
        """Each retirement age at which the benefit's slope changes, and by how much."""
        slopes = self.pension.benefit_slope
        delays, values = (0, *slopes.years[1:]), slopes.values
        changes = (after - before for before, after in zip((0.0, *values), values, strict=False))
        return [(self.eligibility_age + d, c) for d, c in zip(delays, changes, strict=True)]

    @property
    def corners(self) -> list[float]:
        """The retirement ages at which the return to work jumps."""
        return [age for age, _ in self._bends]

    def benefit(self, retirement: Any) -> Floats:
        """A year's pension, by retirement age."""
        credits = (change * np.maximum(retirement - age, 0.0) for age, change in self._bends)
        return np.asarray(sum(credits, self.pension.benefit))

    def benefit_slope(self, retirement: Any) -> Floats:
        """What retiring a year later adds to the benefit."""
        return np.asarray(sum(change * (retirement >= age) for age, change in self._bends))

    def paid(self, retirement: Any, age: Floats) -> Floats:
        """The pension that a retiree receives at an age, which is nothing before eligibility."""
        return self.benefit(retirement) * (age >= self.eligibility_age)

    def net_reward(self, wage: Any, age: Floats) -> Floats:
        """The net wage at an age, less the pension that is given up for it."""
        return np.asarray((1.0 - self.labour_tax) * wage - self.paid(age, age))


@dataclass(frozen=True)
class PolicyChange:
    """`before` holds until `year`, and `after` from then on, for workers and retirees alike."""

    before: Policy
    after: Policy
    year: float

    @classmethod
    def none(cls, policy: Policy) -> "PolicyChange":
        """No change: the policy holds for ever."""
        return cls(policy, policy, 0.0)

    @property
    def moves_incentives(self) -> bool:
        """Whether the return to a year of work changes, and not only wealth."""
        old, new = self.before, self.after
        return (old.labour_tax, old.eligibility_age) != (new.labour_tax, new.eligibility_age)
