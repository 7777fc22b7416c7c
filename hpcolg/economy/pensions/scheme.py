"""What all pay-as-you-go formulas share.

A formula that depends on earnings is described by four things: the points that a unit of effective
labour accrues, a concave schedule from points to benefit, the claim that this gives in the year
of retirement, and the rate at which claims are paid. A claim then stays constant in real terms.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.config.pension import PensionConfig
from hpcolg.demography.tables import Demography
from hpcolg.economy.block import DETRENDED, Arrays, Block, Descriptions, Paths, Unknown, total
from hpcolg.economy.timeline import Timeline
from hpcolg.households.contract import Terms
from hpcolg.households.parameters import ClaimRules

PROPORTIONAL = np.array([[0.0, 0.0, 1.0]])


@dataclass(frozen=True)
class Pension(Block):
    """A region's pension rules. In each year one rate is held and the other balances the budget.

    A later block, `PensionDeficit`, may set both rates anew.
    """

    UNKNOWNS = (
        # Claims over the wage bill, divided by pensioners per person of working age.
        Unknown("relative_burden", "pension budget", is_implied=True),
        Unknown("log_index", "earnings index", in_logs=True, is_implied=True),
    )
    ACCOUNTS: ClassVar[Descriptions] = {
        "pension_budget": ("share of output", "Contributions and any other income, less pensions")
    }
    COLUMNS: ClassVar[Descriptions] = {
        "contribution_rate": ("fraction", "Pension contributions over earnings"),
        "replacement_rate": (
            "fraction",
            "The formula's own rate, which cannot be compared across formulas",
        ),
        "pension_output_ratio": ("ratio", "Pension outlays over output"),
        "average_pension": (DETRENDED, "Pension per retiree"),
        "benefit_rate": ("fraction", "The replacement rate, or the factor on a formula's benefit"),
        "earnings_index": (
            "entrants = 1",
            "Effective labour per hour or worker; it indexes pensions",
        ),
    }
    # The total by which effective labour is divided to give the earnings index.
    indexed_per: ClassVar[str] = "hours"
    # Whether `benefit_rate` is a replacement rate, rather than a factor on the formula's benefit.
    has_replacement_rate: ClassVar[bool] = True

    retirement: Ints  # [cohort], the first model age without work
    held_rate: Floats  # [year]
    benefits_held: Bools  # [year], whether `held_rate` is the benefit rate
    rules: ClaimRules
    held_at: int | None = None  # the padded year whose benefit rate is held afterwards
    # Under a reform that goes on paying the baseline's held rate: the last year before it does.
    kept_after: int | None = None

    @classmethod
    def build(
        cls, config: PensionConfig, retirement: Ints, demography: Demography, timeline: Timeline
    ) -> Self:
        """The rules of a config. A rate held at its equilibrium value is left to the solver."""
        years, held_at = timeline.policy_years, config.replacement_rate_held_at
        benefits = config.replacement_rate.at(years) if config.replacement_rate else 1.0
        contributions = config.contribution_rate.at(years) if config.contribution_rate else 0.0
        is_stated = config.contribution_rate is None or (config.deficit and held_at is None)
        held = np.full(len(years), bool(is_stated))
        if config.replacement_rate_from is not None:
            held = years >= config.replacement_rate_from
        rules = cls.claim_rules(config, retirement, demography, timeline)
        rate = np.where(held, benefits, contributions)
        return cls(
            retirement, rate, held, rules, None if held_at is None else timeline.index(held_at)
        )

    @classmethod
    def claim_rules(
        cls, config: PensionConfig, retirement: Ints, demography: Demography, timeline: Timeline
    ) -> ClaimRules:
        """How this formula turns earnings into a claim."""
        return ClaimRules.plain(timeline.length)

    def cost(self, contribution_rate: Floats, burden: Floats) -> Floats:
        """Outlays over the wage bill, at a benefit rate of 1."""
        return burden

    def contribution_for(
        self, benefit_rate: Floats, burden: Floats, other_income: Floats | float = 0.0
    ) -> Floats:
        """The rate τ at which τ + other income = ρ · cost, all over the wage bill."""
        return benefit_rate * burden - other_income

    def burden(self, v: Paths) -> Floats:
        """Claims over the wage bill, at a benefit rate of 1."""
        return np.asarray(v.claims / (v.wage * v.labour))

    def flat_benefit(self, v: Paths) -> Floats | float:
        """What every retiree gets, whatever they earned."""
        return 0.0

    def accrual(self, v: Paths) -> Floats:
        """Points per unit of effective labour: earnings over next year's mean earnings."""
        following = np.append(v.wage[1:] * v.earnings_index[1:], v.wage[-1] * v.earnings_index[-1])
        return np.asarray(v.wage / (following * (1.0 + v.productivity_growth)))

    def guess(self, interest_rate: float, hours: float) -> Mapping[str, float]:
        linked = 0.3 if self.benefits_held[0] else 1.0
        return {"relative_burden": linked if self.rules.is_linked else 1 / hours, "log_index": 0.5}

    def prices(self, v: Paths) -> None:
        burden, held, rate = v.relative_burden * v.dependency, self.benefits_held, self.held_rate
        v.contribution_rate, v.benefit_rate = rate, rate / self.cost(rate, burden)
        v.contributions_adjust = held
        if np.count_nonzero(held):
            v.contribution_rate = np.where(held, self.contribution_for(rate, burden), rate)
            v.benefit_rate = np.where(held, rate, v.benefit_rate)
        v.earnings_index = np.exp(v.log_index)

    def terms(self, v: Paths, terms: Terms) -> None:
        terms.wage_tax = terms.wage_tax + v.contribution_rate
        terms.flat_pension = self.flat_benefit(v)
        if self.rules.is_linked:
            mean_earnings = v.wage * v.earnings_index * v.productivity
            retires = np.arange(len(self.retirement)) + self.retirement
            terms.claim = self.rules.claim_factor * mean_earnings.take(retires, mode="clip")
            terms.accrual = self.rules.accrues * self.accrual(v)
            terms.payout = v.benefit_rate / v.productivity

    def residuals(self, v: Paths) -> Arrays:
        return {
            "relative_burden": v.relative_burden - self.burden(v) / v.dependency,
            "log_index": v.log_index - np.log(v.labour / getattr(v, self.indexed_per)),
        }

    def outcomes(self, v: Paths) -> None:
        v.average_pension = self.flat_benefit(v) + v.benefit_rate * v.claims / v.retirees
        v.pension_output_ratio = v.average_pension * v.retirees / v.output
        relative = v.average_pension / (v.wage * v.earnings_index)
        v.replacement_rate = v.benefit_rate if self.has_replacement_rate else relative

    def accounts(self, v: Paths, lives: Arrays) -> Arrays:
        outlays, last = v.retirees * v.average_pension, v.average_pension
        if "pension" in lives:
            outlays, last = total(lives["population"], lives["pension"]), lives["pension"][:, -1]
        contributions = v.contribution_rate * v.wage * v.labour
        return {"pension_budget": contributions - outlays, "terminal_assets": last}

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        rules = replace(
            self.rules,
            first_accrual=np.full(length, self.rules.first_accrual[cohort]),
            claim_factor=np.full(length, self.rules.claim_factor[cohort]),
            accrues=np.full(length, self.rules.accrues[year]),
        )
        return type(self)(
            np.full(length, self.retirement[cohort]),
            np.full(length, self.held_rate[year]),
            np.full(length, self.benefits_held[year]),
            rules,
        )

    def promises(self, v: Paths) -> Floats:
        return np.asarray(self.benefits_held * self.held_rate * v.dependency)

    def scaled(self, share: float, only_promises: bool) -> Self:
        factor = np.where(self.benefits_held | (not only_promises), share, 1.0)
        return replace(self, held_rate=factor * self.held_rate)

    @property
    def reference_year(self) -> int | None:
        return self.held_at

    def reference_value(self, v: Paths) -> float:
        return float(v.benefit_rate[self.held_at])

    def with_reference_value(self, value: float) -> Self:
        assert self.held_at is not None
        return self._holding_benefits(value, self.held_at)

    def following(self, baseline: Block) -> Self:
        if self.kept_after is None:
            return self
        assert isinstance(baseline, Pension)
        return replace(
            self._holding_benefits(baseline.held_rate[-1], self.kept_after), held_at=None
        )

    def _holding_benefits(self, rate: float, after: int) -> Self:
        later = np.arange(len(self.held_rate)) > after
        held_rate = np.where(later, rate, self.held_rate)
        return replace(self, held_rate=held_rate, benefits_held=self.benefits_held | later)
