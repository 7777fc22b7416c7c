"""The cost of paying old rights, after a reform whose rules are only for later work.

The rates of the new formula are found as if it had always held. Each person is paid only the part
that they earn after the reform, and their old rights beside it. The difference is this block's
unknown. It falls on contributions or on a deficit, and dies out with those who hold old rights.
"""

from dataclasses import dataclass
from typing import Self

from hpcolg.economy.block import Arrays, Block, Paths, RegionInputs, Unknown


@dataclass(frozen=True)
class TransitionCost(Block):
    """The unknown is that cost over the wage bill."""

    UNKNOWNS = (Unknown("transition_cost", "budget for accrued pension rights"),)

    honoured: float  # the share of old rights that is paid
    start: int  # the padded year of the reform
    has_deficit: bool  # whether the block `PensionDeficit` follows

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self | None:
        """The block of a region, under such a reform."""
        if inputs.accrued_rights is None or inputs.announced is None:
            return None
        return cls(inputs.accrued_rights, inputs.announced, inputs.is_fiscal)

    def prices(self, v: Paths) -> None:
        v.contribution_rate = v.contribution_rate + v.transition_cost
        v.other_outlays = v.other_outlays + v.transition_cost

    def residuals(self, v: Paths) -> Arrays:
        income = v.contribution_rate
        if self.has_deficit:
            income = income + v.pension_deficit_output_ratio * v.expected_output / v.wage_bill
        return {"transition_cost": income - v.pensions / (v.wage * v.labour)}
