"""Only part of all earnings pays contributions, and only part of the old draw their pension.

Households stand for the covered and the others together, so each pays and gets the mean.
"""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Block, Descriptions, Paths, RegionInputs
from hpcolg.households.contract import Terms


@dataclass(frozen=True)
class Coverage(Block):
    """It scales pensions. `RegionInputs.on_all_earnings` scales the stated contribution rates."""

    COLUMNS: ClassVar[Descriptions] = {
        "statutory_contribution_rate": ("fraction", "Contributions over the earnings that pay them")
    }

    contributing: Floats  # [year]
    drawing: Floats  # [year]

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self | None:
        """The coverage of a region, if it is given on any side of a reform."""
        if not any(side.pension.has_coverage for side in inputs.sides):
            return None
        config, years = inputs.pension, inputs.timeline.policy_years
        return cls(config.contributing_share.at(years), config.drawing_share.at(years))

    def prices(self, v: Paths) -> None:
        v.contributing_share, v.drawing_share = self.contributing, self.drawing

    def terms(self, v: Paths, terms: Terms) -> None:
        for name in "flat_pension", "flat_value", "payout", "claim_value":
            setattr(terms, name, getattr(terms, name) * v.drawing_share)

    def outcomes(self, v: Paths) -> None:
        v.statutory_contribution_rate = v.contribution_rate / v.contributing_share

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        return type(self)(
            *(np.full(length, own[year]) for own in (self.contributing, self.drawing))
        )
