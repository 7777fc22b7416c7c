"""A basic pension beside the formula's, which is paid in full before the budget is balanced."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Arrays, Block, Paths, RegionInputs, Unknown
from hpcolg.households.contract import Terms


@dataclass(frozen=True)
class BasicPension(Block):
    """The unknown is those who draw it, over the people past the statutory retirement age."""

    UNKNOWNS = (Unknown("relative_claimants", "budget of the basic pension", is_implied=True),)

    rate: Floats  # [year], over earnings per adult below that age

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self | None:
        """The basic pension of a region, if it has one."""
        rate = inputs.pension.basic_pension
        return cls(rate.at(inputs.timeline.policy_years)) if rate else None

    def guess(self, interest_rate: float, hours: float) -> Mapping[str, float]:
        return {"relative_claimants": 1.0}

    def prices(self, v: Paths) -> None:
        v.other_outlays = v.other_outlays + self.rate * v.relative_claimants * v.dependency

    def terms(self, v: Paths, terms: Terms) -> None:
        terms.flat_pension = terms.flat_pension + self.rate * v.wage * np.exp(v.log_labour)

    def residuals(self, v: Paths) -> Arrays:
        older = v.adults * v.dependency / (1.0 + v.dependency)
        return {"relative_claimants": v.relative_claimants - v.flat_claims / older}

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        return type(self)(np.full(length, self.rate[year]))

    def scaled(self, share: float, only_promises: bool) -> Self:
        return self if only_promises else type(self)(share * self.rate)
