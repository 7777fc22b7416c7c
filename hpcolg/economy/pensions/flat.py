"""One pension for all: a share ρ of what an average worker would net in a full year of hours."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.pensions.scheme import Pension


class Flat(Pension):
    """The pension is ρ(1 - τ)·w·h̄, so the budget is τ · hours = ρ(1 - τ) · retirees."""

    def cost(self, contribution_rate: Floats, burden: Floats) -> Floats:
        return burden - contribution_rate * burden

    def contribution_for(
        self, benefit_rate: Floats, burden: Floats, other_income: Floats | float = 0.0
    ) -> Floats:
        return ((outlay := benefit_rate * burden) - other_income) / (1.0 + outlay)

    def burden(self, v: Paths) -> Floats:
        return np.asarray(v.retirees / v.hours)

    def flat_benefit(self, v: Paths) -> Floats:
        return np.asarray(v.benefit_rate * (1.0 - v.contribution_rate) * v.wage * v.earnings_index)
