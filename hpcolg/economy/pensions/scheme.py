"""What all pay-as-you-go formulas share.

A formula that depends on earnings is described by four things: the points that a unit of effective
labour accrues, a concave schedule from points to benefit, the claim that this gives in the year
of retirement, and the rate at which claims are paid. A claim then stays constant in real terms.
"""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.config.pension import PensionConfig
from hpcolg.demography.tables import Demography
from hpcolg.economy.prices import Prices
from hpcolg.economy.timeline import Timeline
from hpcolg.households.shooting.layout import Sum

PROPORTIONAL = np.array([[0.0, 0.0, 1.0]])


@dataclass(frozen=True)
class Terms:
    """How earnings become a claim. Without a schedule they do not."""

    first_accrual: Ints  # [cohort], the first model age that counts
    claim_factor: Floats  # [cohort], on mean earnings in the year of retirement
    accrues: Bools  # [year]
    accrual_weights: Floats = field(default_factory=lambda: np.empty(0))  # [age]
    # [segment]: the points and the benefit at which it starts, and its slope.
    schedule: Floats = field(default_factory=lambda: np.empty((0, 3)))

    @classmethod
    def plain(cls, length: int) -> "Terms":
        """Every age and year counts, and claims are paid in full."""
        return cls(np.zeros(length, np.int64), np.ones(length), np.ones(length, bool))


@dataclass(frozen=True)
class Pension:
    """A region's pension rules. In each year one rate is held and the other balances the budget."""

    # What effective labour is divided by to give the index.
    indexed_per: ClassVar[Sum] = Sum.HOURS
    # Whether `benefit_rate` is a replacement rate, rather than a factor on the formula's benefit.
    has_replacement_rate: ClassVar[bool] = True

    retirement: Ints  # [cohort], the first model age without work
    held_rate: Floats  # [year]
    benefits_held: Bools  # [year], whether `held_rate` is the benefit rate
    terms: Terms

    @classmethod
    def build(
        cls, config: PensionConfig, retirement: Ints, demography: Demography, timeline: Timeline
    ) -> Self:
        """The rules of a config. A rate held at its equilibrium value is left to the solver."""
        years = timeline.policy_years
        benefits = config.replacement_rate.at(years) if config.replacement_rate else 1.0
        contributions = config.contribution_rate.at(years) if config.contribution_rate else 0.0
        held = np.full(len(years), config.contribution_rate is None)
        if config.replacement_rate_from is not None:
            held = years >= config.replacement_rate_from
        terms = cls.build_terms(config, retirement, demography, timeline)
        return cls(retirement, np.where(held, benefits, contributions), held, terms)

    @classmethod
    def build_terms(
        cls, config: PensionConfig, retirement: Ints, demography: Demography, timeline: Timeline
    ) -> Terms:
        """How this formula turns earnings into a claim."""
        return Terms.plain(timeline.length)

    @property
    def is_linked(self) -> bool:
        """Whether a pension depends on own earnings."""
        return self.terms.schedule.size > 0

    def rates(self, burden: Floats) -> tuple[Floats, Floats]:
        """The contribution and benefit rates that balance the budget: τ = ρ · burden."""
        held, rate = self.benefits_held, self.held_rate
        return np.where(held, rate * burden, rate), np.where(held, rate, rate / burden)

    def burden(self, totals: Floats, wage: Floats, retirees: Floats) -> Floats:
        """Claims over the wage bill, from `totals[Sum, year]`."""
        return totals[Sum.CLAIMS] / (wage * totals[Sum.LABOUR])

    def flat_benefit(self, prices: Prices) -> Floats | float:
        """What every retiree gets, whatever they earned."""
        return 0.0

    def accrual(self, prices: Prices, growth: Floats) -> Floats:
        """Points per unit of effective labour: earnings over next year's mean earnings."""
        mean_earnings = prices.wage * prices.earnings_index
        return prices.wage / (np.append(mean_earnings[1:], mean_earnings[-1]) * (1.0 + growth))

    def holding_benefits(self, rate: float, after: int) -> Self:
        """The same rules, with the benefit rate held at `rate` after a padded year."""
        later = np.arange(len(self.held_rate)) > after
        held_rate = np.where(later, rate, self.held_rate)
        return replace(self, held_rate=held_rate, benefits_held=self.benefits_held | later)

    def with_benefits_scaled(self, share: float) -> Self:
        """The same rules, with a share of the benefit rate in the years in which that is held."""
        return replace(self, held_rate=self.held_rate * np.where(self.benefits_held, share, 1.0))

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        """The rules of one year and cohort, for ever."""
        terms = replace(
            self.terms,
            first_accrual=np.full(length, self.terms.first_accrual[cohort]),
            claim_factor=np.full(length, self.terms.claim_factor[cohort]),
            accrues=np.full(length, self.terms.accrues[year]),
        )
        return type(self)(
            np.full(length, self.retirement[cohort]),
            np.full(length, self.held_rate[year]),
            np.full(length, self.benefits_held[year]),
            terms,
        )
