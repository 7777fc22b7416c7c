"""The lump-sum authority of Auerbach and Kotlikoff (1987), which isolates a reform's efficiency.

It restores the baseline's utility to all who entered before the announcement, and gives every
later cohort one common gain. It borrows at the interest rate, and its debt ends at a constant share
of output, so its payments have no present value.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from hpcolg.config.economy import Preferences
from hpcolg.economy.block import (
    Arrays,
    Benchmark,
    Block,
    Descriptions,
    Paths,
    RegionInputs,
    Rule,
    Unknown,
    total,
)
from hpcolg.economy.fiscal.debt import DebtRule, budget_accounts, budget_residual
from hpcolg.households.contract import Terms, Utility
from hpcolg.households.utility import with_gain

_GAIN, _DEBT = "efficiency_gain", "authority_debt_output_ratio"
# About what a unit of gain costs, over output. It makes the budget's residual the gain's error.
_COST = 0.2


@dataclass(frozen=True)
class Authority(Block):
    """The unknowns are the gain of each year's entrants, and its debt over output.

    It does nothing until it is `compensating`, so the baseline and the plain reform have it too.
    """

    UNKNOWNS = (Unknown(_GAIN, "authority's budget"), Unknown(_DEBT, "authority's rule for debt"))
    ACCOUNTS: ClassVar[Descriptions] = {
        "authority_budget": ("share of output", "New debt less interest and lump sums"),
        "authority_present_value": (
            "share of the present value of output",
            "Debt and the present value of later lump sums, less that of the last year's debt",
        ),
    }
    COLUMNS: ClassVar[Descriptions] = {
        _DEBT: ("ratio", "Debt of the compensating authority, over output"),
        "authority_payments_output_ratio": ("ratio", "Its lump sums, over output"),
    }

    tastes: Preferences
    baseline: Utility | None = None
    start: int | None = None  # the padded year of the announcement; None in a steady state
    long_run_debt: float = 0.0

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self | None:
        """The authority of a region, where the reform is to be compensated."""
        reform = (inputs.baseline or inputs).config.reform
        if not (reform and reform.compensate):
            return None
        return cls(inputs.config.preferences_of(inputs.name))

    @cached_property
    def rule(self) -> Rule | None:
        if self.baseline is None or self.start is None:
            return None
        nothing = np.zeros(self.baseline.total.shape[1])
        permanent = DebtRule(self.start, self.start, is_permanent=True)
        return permanent.equation(_DEBT, _GAIN, nothing, nothing, self.start)

    def guess(self, interest_rate: float, hours: float) -> Mapping[str, float]:
        return {_DEBT: self.long_run_debt}

    def prices(self, v: Paths) -> None:
        v.public_wealth = v.public_wealth - v.authority_debt_output_ratio * v.expected_output

    def terms(self, v: Paths, terms: Terms) -> None:
        if self.baseline:
            gain = v.efficiency_gain.copy()
            gain[: self.start or 0] = 0.0  # those who entered earlier are only made whole
            terms.promised_utility = with_gain(self.baseline, gain, self.tastes)

    def residuals(self, v: Paths) -> Arrays:
        if self.baseline is None:
            return {}
        ratio, paid = v.authority_debt_output_ratio, v.lump_sums / v.expected_output
        return {
            _GAIN: budget_residual(v, ratio, v.interest_rate, -paid) / -_COST,
            _DEBT: self.rule.residual(v) if self.rule else ratio - self.long_run_debt,
        }

    def outcomes(self, v: Paths) -> None:
        v.authority_payments_output_ratio = v.lump_sums / v.output

    def accounts(self, v: Paths, lives: Arrays) -> Arrays:
        if "lump_sum" not in lives:
            return {}
        debt = v.authority_debt_output_ratio * v.output
        paid = total(lives["population"], lives["lump_sum"])
        accounts = budget_accounts("authority", v, debt, v.interest_rate, -paid)
        return {**accounts, "terminal_assets": lives["lump_sum"][:, -1]}

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        if self.baseline is None:
            return self
        held = np.array(self.baseline)[..., cohort, None].repeat(length, axis=-1)
        return replace(self, baseline=Utility(*held), start=None)

    def resumed(self, start: int, past: Paths) -> Self:
        return replace(self, start=start)

    def ending_as(self, v: Paths, year: int) -> Self:
        return replace(self, long_run_debt=float(v.authority_debt_output_ratio[year]))

    def compensating(self, baseline: Benchmark) -> Self:
        return replace(self, baseline=baseline.utility)
