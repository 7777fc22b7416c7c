"""One pension for all: a share ρ of what an average worker would net in a full year of hours."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.pensions.scheme import Pension
from hpcolg.households.contract import Terms


@dataclass(frozen=True)
class Flat(Pension):
    """The pension is ρ(1 - τ)·w·h̄, so the budget is τ · hours = ρ(1 - τ) · retirees.

    It follows net wages. Under another indexation, only the first pension does.
    """

    wage_indexation = 1.0

    past_contributions: Floats | None = None  # the rates in the padded years before a surprise

    def cost(self, contribution_rate: Floats, burden: Floats) -> Floats:
        return burden - contribution_rate * burden

    def contribution_for(
        self, benefit_rate: Floats, burden: Floats, other_income: Floats | float = 0.0
    ) -> Floats:
        return ((outlay := benefit_rate * burden) - other_income) / (1.0 + outlay)

    def burden(self, v: Paths) -> Floats:
        return np.asarray(v.flat_claims / v.hours)

    def flat_benefit(self, v: Paths) -> Floats:
        return np.asarray(v.benefit_rate * (1.0 - v.contribution_rate) * v.wage * v.earnings_index)

    def terms(self, v: Paths, terms: Terms) -> None:
        super().terms(v, terms)
        if self.indexation is None:
            return
        terms.flat_claim = self.rules.claim_factor
        if self.indexation.moves:
            net = 1.0 - v.contribution_rate
            if self.past_contributions is not None:
                net[: len(self.past_contributions)] = 1.0 - self.past_contributions
            terms.flat_value = index = self.indexation.level(net * self.mean_earnings(v), v)
            terms.flat_claim = terms.flat_claim / self.retirement.at_claim(index)
            terms.flat_pension = terms.flat_pension * index

    def resumed(self, start: int, past: Paths) -> Self:
        if not (self.indexation and self.indexation.moves):
            return self
        return replace(self, past_contributions=past.contribution_rate[:start])


class NoPension(Flat):
    """Work earns no pension. Contributions pay for any basic pension and old rights."""

    unstated_rate = 0.0

    def terms(self, v: Paths, terms: Terms) -> None:
        terms.wage_tax = terms.wage_tax + v.contribution_rate
