"""What all pay-as-you-go formulas share.

A formula that depends on earnings is described by four things: the points that a unit of effective
labour accrues, a concave schedule from points to benefit, the claim that this gives in the year
of retirement, and the rate at which claims are paid. By default a claim then stays constant in
real terms, and points keep pace with mean earnings until then.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.economy.block import (
    DETRENDED,
    Arrays,
    Block,
    Descriptions,
    Paths,
    RegionInputs,
    Unknown,
    ahead,
    total,
)
from hpcolg.economy.pensions.claiming import claiming_factor
from hpcolg.economy.pensions.indexing import Index, indexation, revaluation
from hpcolg.households.contract import Terms
from hpcolg.households.parameters import ClaimRules
from hpcolg.households.retirement import Retirement

PROPORTIONAL = np.array([[0.0, 0.0, 1.0]])


@dataclass(frozen=True)
class Pension(Block):
    """A region's pension rules. In each year one rate is held and the other balances the budget.

    Later blocks may set both rates anew. The contribution rate is on all earnings.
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

    unstated_rate: ClassVar[float] = 1.0  # the benefit rate that is held where none is given
    wage_indexation: ClassVar[float] = 0.0  # the weight of wages in its own indexation
    accrues_ahead: ClassVar[bool] = True  # whether `accrual` is in next year's mean earnings

    retirement: Retirement
    held_rate: Floats  # [year]
    benefits_held: Bools  # [year], whether `held_rate` is the benefit rate
    credited_rate: Floats  # [year], the stated contribution rate
    rules: ClaimRules
    # Detailed rules have both.
    indexation: Index | None = None
    revaluation: Index | None = None
    earlier_index: Floats | float = 1.0  # [year], this formula's earnings index over the one found
    held_at: int | None = None  # the padded year whose benefit rate is held afterwards
    # Under a reform that goes on paying the baseline's held rate: the last year before it does.
    kept_after: int | None = None

    @classmethod
    def build(cls, inputs: RegionInputs, retirement: Retirement) -> Self:
        """The rules of a config. A rate held at its equilibrium value is left to the solver."""
        config, timeline = inputs.pension, inputs.timeline
        years, held_at = timeline.policy_years, config.replacement_rate_held_at
        stated, credited = config.replacement_rate, config.contribution_rate
        benefits = stated.at(years) if stated else cls.unstated_rate
        is_stated = config.contribution_rate is None or (config.deficit and held_at is None)
        held = np.full(len(years), bool(is_stated))
        if config.replacement_rate_from is not None:
            held = years >= config.replacement_rate_from
        pension = cls(
            retirement,
            np.where(held, benefits, inputs.on_all_earnings(credited)),
            held,
            credited.at(years) if credited else np.zeros(len(years)),
            cls.claim_rules(inputs, retirement),
            held_at=None if held_at is None else timeline.index(held_at),
        )
        is_detailed = any(own.pension.is_detailed or own.retirement_choice for own in inputs.sides)
        if not is_detailed and inputs.accrued_rights is None:
            return pension
        return replace(
            pension,
            rules=replace(pension.rules, is_detailed=True),
            indexation=indexation(config, timeline, cls.wage_indexation),
            revaluation=revaluation(config, timeline),
        )

    def after(self, before: "Pension", year: int) -> Self:
        """This pension from a surprise in a padded year, with the past that `before` has made."""
        claims = np.arange(len(self.held_rate)) + self.retirement.claiming < year
        old, new, changes = before.rules, self.rules, {}
        rules = replace(new, claim_factor=np.where(claims, old.claim_factor, new.claim_factor))
        if old.point_scale is not None or new.point_scale is not None:
            was, now = (1.0 if own.point_scale is None else own.point_scale for own in (old, new))
            rules = replace(rules, point_scale=np.where(claims, was, now))
        for name in "indexation", "revaluation":
            if index := getattr(self, name):
                changes[name] = index.after(getattr(before, name), year)
        return replace(self, rules=rules, **changes)

    @classmethod
    def claim_rules(cls, inputs: RegionInputs, retirement: Retirement) -> ClaimRules:
        """How this formula turns earnings into a claim."""
        plain = ClaimRules.plain(*retirement.ages.shape)
        return replace(plain, claim_factor=claiming_factor(inputs, retirement))

    def cost(self, contribution_rate: Floats, burden: Floats) -> Floats:
        """Outlays over the wage bill, at a benefit rate of 1."""
        return burden

    def contribution_for(
        self, benefit_rate: Floats, burden: Floats, other_income: Floats | float = 0.0
    ) -> Floats:
        """The rate τ at which τ + other income = ρ · cost, all over the wage bill."""
        return benefit_rate * burden - other_income

    def benefit_for(
        self, contribution_rate: Floats, burden: Floats, other_income: Floats | float = 0.0
    ) -> Floats:
        """The rate ρ that solves the same equation."""
        return (contribution_rate + other_income) / self.cost(contribution_rate, burden)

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

    def mean_earnings(self, v: Paths) -> Floats:
        """`[year]`, per hour or worker. They are not detrended."""
        return np.asarray(v.wage * v.earnings_index * v.productivity * self.earlier_index)

    def guess(self, interest_rate: float, hours: float) -> Mapping[str, float]:
        linked = 0.3 if self.benefits_held[0] else 1.0
        return {"relative_burden": linked if self.rules.is_linked else 1 / hours, "log_index": 0.5}

    def prices(self, v: Paths) -> None:
        burden, held, rate = v.relative_burden * v.dependency, self.benefits_held, self.held_rate
        income = -v.other_outlays
        v.contribution_rate, v.benefit_rate = rate, self.benefit_for(rate, burden, income)
        v.contributions_adjust, v.credited_rate = held, self.credited_rate
        if np.count_nonzero(held):
            v.contribution_rate = np.where(held, self.contribution_for(rate, burden, income), rate)
            v.benefit_rate = np.where(held, rate, v.benefit_rate)
        v.earnings_index = np.exp(v.log_index)

    def terms(self, v: Paths, terms: Terms) -> None:
        terms.wage_tax = terms.wage_tax + v.contribution_rate
        terms.flat_pension = terms.flat_pension + self.flat_benefit(v)
        if not self.rules.is_linked:
            return
        rules, at_claim, earnings = self.rules, self.retirement.at_claim, self.mean_earnings(v)
        terms.claim = rules.claim_factor * at_claim(earnings)
        terms.accrual = rules.accrues * self.accrual(v)
        terms.payout = v.benefit_rate / v.productivity
        if rules.point_scale is not None:
            terms.point_scale = rules.point_scale
        if self.indexation and self.indexation.moves:
            terms.claim_value = index = self.indexation.level(earnings, v)
            terms.claim, terms.payout = terms.claim / at_claim(index), terms.payout * index
        if self.revaluation and self.revaluation.moves:
            index = self.revaluation.level(earnings, v)
            # A year's record of points must not depend on its prices, which a surprise changes.
            terms.point_index = np.append(1.0, index[:-1])
            terms.point_scale = terms.point_scale * at_claim(index)
            terms.accrual = terms.accrual / (ahead(index) if self.accrues_ahead else index)

    def residuals(self, v: Paths) -> Arrays:
        return {
            "relative_burden": v.relative_burden - self.burden(v) / v.dependency,
            "log_index": v.log_index - np.log(v.labour / getattr(v, self.indexed_per)),
        }

    def outcomes(self, v: Paths) -> None:
        if self.rules.is_detailed:
            v.average_pension = v.pensions / v.retirees
        else:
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
        return type(self)(
            self.retirement.stationary(cohort, length),
            np.full(length, self.held_rate[year]),
            np.full(length, self.benefits_held[year]),
            np.full(length, self.credited_rate[year]),
            self.rules.stationary(year, cohort, length),
            self.indexation and self.indexation.stationary(year, length),
            self.revaluation and self.revaluation.stationary(year, length),
        )

    def promises(self, v: Paths) -> Floats:
        return np.asarray(self.benefits_held * self.held_rate * v.dependency)

    def scaled(self, share: float, only_promises: bool) -> Self:
        factor = np.where(self.benefits_held | (not only_promises), share, 1.0)
        credited = self.credited_rate * (1.0 if only_promises else share)
        return replace(self, held_rate=factor * self.held_rate, credited_rate=credited)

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
