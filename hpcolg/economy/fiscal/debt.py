"""How a debt moves, and the rules that keep it from exploding. Stocks open the year.

Debt is an unknown of every year, and is never run forward: an error would grow with interest for
centuries. A rule's equation in year t is the condition of year t - 1, and in the first year it
gives the opening debt. After the last year, the solver holds the last ratio.
"""

from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Arrays, Paths, Rule, ahead, carried


@dataclass(frozen=True)
class DebtRule:
    """Years are padded. Debt follows its schedule until it floats, and then the rule takes over."""

    floats_from: int
    adjusts_from: int
    is_permanent: bool  # one lasting change of the instrument, or else a gradual return of debt
    target: float = 0.0
    speed: float = 0.0

    def equation(self, stock: str, instrument: str, debt: Floats, own: Floats, start: int) -> Rule:
        """For two unknowns and their schedules `[year]`, in a stage that begins in `start`."""
        years = np.arange(len(debt))
        scheduled = years <= max(self.floats_from, start)
        adjusting = years > max(self.adjusts_from, start)
        floating, before = ~scheduled & ~adjusting, np.roll(own, 1)
        weights = {(stock, 0): scheduled.astype(float), (instrument, 1): floating.astype(float)}
        value = np.where(scheduled, debt, before)
        if self.is_permanent:
            weights[instrument, 0] = adjusting.astype(float)
            weights[instrument, 1] -= adjusting
            return Rule(stock, weights, np.where(adjusting, own - before, value))
        weights[stock, 0] += adjusting
        weights[stock, 1] = (self.speed - 1.0) * adjusting
        return Rule(stock, weights, np.where(adjusting, self.speed * self.target, value))


def budget_residual(v: Paths, ratio: Floats, rate: Floats, surplus: Floats) -> Floats:
    """Next year's debt less what interest and the primary `surplus` make of it, over output."""
    return np.asarray(ahead(ratio) * v.expected_growth - (1.0 + rate) * ratio + surplus)


def budget_accounts(name: str, v: Paths, debt: Floats, rate: Floats, surplus: Floats) -> Arrays:
    """The same in goods for the audit, yearly and in present value. Both end in NaN.

    Debt less the present value of surpluses and of the last year's debt is scaled by the year's
    output over the present value of output. That stays small where growth outruns interest.
    """
    discount = np.cumprod(np.append(1.0, 1.0 + v.productivity_growth[:-1]) / (1.0 + rate))

    def from_each_year(flow: Floats) -> Floats:
        return np.append(np.cumsum((discount * flow)[-2::-1])[::-1], np.nan)

    opening = discount * (1.0 + rate) * debt
    uncovered = opening - from_each_year(surplus) - opening[-1]
    return {
        f"{name}_budget": carried(v, debt) - (1.0 + rate) * debt + surplus,
        f"{name}_present_value": uncovered / from_each_year(v.output) * v.output,
    }
