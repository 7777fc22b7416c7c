"""One pension for all: a share ρ of what an average worker would net in a full year of hours."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.pensions.scheme import Pension


class Flat(Pension):
    """The pension is ρ(1 - τ)·w·h̄, so the budget is τ · hours = ρ(1 - τ) · retirees."""

    def rates(self, burden: Floats) -> tuple[Floats, Floats]:
        held, rate = self.benefits_held, self.held_rate
        outlay = rate * burden
        contributions = np.where(held, outlay / (1.0 + outlay), rate)
        return contributions, np.where(held, rate, rate / (burden - outlay))

    def burden(self, v: Paths) -> Floats:
        return np.asarray(v.retirees / v.hours)

    def flat_benefit(self, v: Paths) -> Floats:
        return np.asarray(v.benefit_rate * (1.0 - v.contribution_rate) * v.wage * v.earnings_index)
