"""Output as an unknown, since stocks and transfers are set as shares of it before anyone works."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Arrays, Block, Paths, RegionInputs, Unknown, ahead


@dataclass(frozen=True)
class ExpectedOutput(Block):
    """The unknown is the log of effective labour per person of working age."""

    UNKNOWNS = (Unknown("log_labour", "labour market", in_logs=True, is_implied=True),)

    labour_share: float
    growth: Floats  # [year]: next year's adults times productivity, over this year's

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self | None:
        """The block of a region, in an economy with public finances or where a pension needs it."""
        pensions = (side.pension for side in inputs.sides)
        is_read = any(own.basic_pension or own.notional_return == "wage-bill" for own in pensions)
        if not (inputs.is_fiscal or is_read):
            return None
        adults = inputs.population.people.sum(axis=(0, 1))
        alpha = inputs.config.production_of(inputs.name).alpha
        return cls(1.0 - alpha, (1.0 + inputs.growth) * ahead(adults) / adults)

    def guess(self, interest_rate: float, hours: float) -> Mapping[str, float]:
        return {"log_labour": float(np.log(hours)) + 0.3}

    def prices(self, v: Paths) -> None:
        per_adult = v.wage * np.exp(v.log_labour) / (1.0 + v.dependency)
        v.wage_bill = per_adult * v.adults
        v.expected_output = v.wage_bill / self.labour_share
        v.expected_growth = self.growth * ahead(per_adult) / per_adult  # of output, as a factor

    def residuals(self, v: Paths) -> Arrays:
        return {"log_labour": np.log(v.wage_bill / (v.wage * v.labour))}

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        return replace(self, growth=np.full(length, self.growth[year]))
