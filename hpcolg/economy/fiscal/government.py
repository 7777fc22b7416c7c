"""A government that taxes, spends and borrows. One instrument closes its budget in every year.

    B' = (1 + r - spread)·B + purchases + transfers + pension gap - revenue

Households hold its bonds in proportion to their wealth W, so they earn r - spread·B/W before tax.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.government import GovernmentConfig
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
from hpcolg.households.contract import Terms

TAXES = ("consumption_tax", "labour_tax", "capital_tax", "pension_tax")
# About what a unit of each instrument adds to the surplus, over output. The budget's residual is
# divided by it, which makes that residual the instrument's own error.
YIELDS = {
    "consumption_tax": 0.6,
    "labour_tax": 0.6,
    "capital_tax": 0.25,
    "spending": -1.0,
    "transfer": -1.0,
}
# The variables that hold the keys of the config, where the names differ.
_VARIABLES = {"spending": "spending_share", "transfer": "transfer_output_ratio"}
_BOND_SHARE = Unknown("bond_share", "market for bonds")


@dataclass(frozen=True)
class Government(Block):
    """The unknowns are the instrument, debt over output and, under a spread, debt over wealth."""

    UNKNOWNS = (
        Unknown("instrument", "government's budget", is_implied=True),
        Unknown("debt_output_ratio", "rule for debt"),
    )
    ACCOUNTS: ClassVar[Descriptions] = {
        "government_budget": ("share of output", "New debt less interest and the primary deficit"),
        "government_present_value": (
            "share of the present value of output",
            "Debt less the present value of later primary surpluses and of the last year's debt",
        ),
    }
    COLUMNS: ClassVar[Descriptions] = {
        "consumption_tax": ("fraction", "Tax on consumption, over its price before tax"),
        "labour_tax": ("fraction", "Tax on earnings, beside contributions"),
        "capital_tax": ("fraction", "Tax on households' interest"),
        "pension_tax": ("fraction", "Tax on pensions"),
        "net_interest_rate": ("per year", "Households' return, after the bond spread and tax"),
        "consumption_output_ratio": ("ratio", "Households' consumption, before tax, over output"),
        "spending_output_ratio": (
            "ratio",
            "Public purchases, apart from those by age, over output",
        ),
        "age_spending_output_ratio": ("ratio", "Public purchases by age, over output"),
        "transfer_output_ratio": ("ratio", "Cash transfers to all adults, over output"),
        "revenue_output_ratio": ("ratio", "Taxes, without pension contributions, over output"),
        "primary_balance_output_ratio": (
            "ratio",
            "Revenue less purchases, transfers and the pension gap, over output",
        ),
        "debt_output_ratio": ("ratio", "Public debt at the start of the year, over output"),
        "bond_rate": ("per year", "Interest on public debt"),
        "wealth_output_ratio": ("ratio", "Households' wealth, with bequests, over output"),
        **{
            f"{tax}_output_ratio": ("ratio", f"Revenue of the {tax.replace('_', ' ')}, over output")
            for tax in TAXES
        },
    }

    adjusts: str
    # [year]: the config's keys, and `age_spending`, the cost by age over output.
    schedules: Arrays
    debt_rule: DebtRule | None  # None while debt follows its schedule for good
    start: int = 0  # the padded year from which these policies hold
    opening_debt: float | None = None  # in goods, where a surprise hands it down
    keeps_debt_reached: bool = False  # whether this is a long run whose debt depends on the path
    spending_base: Floats | None = None  # [year], where purchases are not shares of own output

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self | None:
        """The government of a region, in an economy with public finances."""
        if not inputs.is_fiscal:
            return None
        config = inputs.config.regions[inputs.name].government
        config, timeline = config or GovernmentConfig(adjusts="spending"), inputs.timeline
        keys = (*TAXES, "spending", "transfer", "debt", "bond_spread")
        schedules = {key: getattr(config, key).at(timeline.policy_years) for key in keys}
        ages, people = timeline.entry_age + np.arange(timeline.ages), inputs.population.people
        cost = sum((own.at(ages) for own in config.spending_by_age.values()), np.zeros(len(ages)))
        schedules["age_spending"] = (cost @ people).sum(axis=0) / people.sum(axis=(0, 1))
        rule = None
        if config.adjusts_from is not None and config.first_floating_year is not None:
            years = map(timeline.index, (config.first_floating_year, config.adjusts_from))
            target, speed = config.debt_target or 0.0, config.debt_speed or 0.0
            rule = DebtRule(next(years), next(years), config.rule == "permanent", target, speed)
        return cls(config.adjusts, schedules, rule, timeline.solved.start)

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        return self.UNKNOWNS + (_BOND_SHARE,) * self.has_spread

    @cached_property
    def has_spread(self) -> bool:
        """Whether bonds ever pay another rate than capital."""
        return bool(self.schedules["bond_spread"].any())

    @cached_property
    def rule(self) -> Rule | None:
        if self.debt_rule is None:
            return None
        schedules = self.schedules["debt"], self.schedules[self.adjusts]
        return self.debt_rule.equation("debt_output_ratio", "instrument", *schedules, self.start)

    def with_schedules(self, **schedules: Floats) -> Self:
        """The government with some of its schedules replaced."""
        return replace(self, schedules={**self.schedules, **schedules})

    def guess(self, interest_rate: float, hours: float) -> Mapping[str, float]:
        first = {key: float(path[0]) for key, path in self.schedules.items()}
        surplus = sum(size * first[key] for key, size in YIELDS.items() if key != self.adjusts)
        instrument = (first["age_spending"] - surplus) / YIELDS[self.adjusts]
        return {"instrument": min(instrument, 0.5), "debt_output_ratio": first["debt"]}

    def prices(self, v: Paths) -> None:
        own, instrument = self.schedules, v.instrument.copy()
        # Before a reform, the unknown may have stood for another instrument.
        instrument[: self.start] = 0.0
        for key in (*TAXES, *_VARIABLES):
            setattr(v, _VARIABLES.get(key, key), instrument if key == self.adjusts else own[key])
        scale = 1.0 if self.spending_base is None else self.spending_base / v.expected_output
        v.spending_output_ratio = v.spending_share * scale
        v.age_spending_output_ratio = own["age_spending"] * scale
        v.cash_transfer = v.transfer_output_ratio * v.expected_output / v.adults
        v.bond_rate, v.portfolio_rate = v.interest_rate - own["bond_spread"], v.interest_rate
        if self.has_spread:
            v.portfolio_rate = v.interest_rate - own["bond_spread"] * v.bond_share
        v.net_interest_rate = (1.0 - v.capital_tax) * v.portfolio_rate
        v.debt = v.debt_output_ratio * v.expected_output
        v.public_wealth = v.public_wealth - v.debt
        is_permanent = self.debt_rule and self.debt_rule.is_permanent
        v.permanent_change = instrument - (own[self.adjusts] if is_permanent else np.nan)

    def terms(self, v: Paths, terms: Terms) -> None:
        terms.consumer_price = 1.0 + v.consumption_tax
        terms.wage_tax = terms.wage_tax + v.labour_tax
        terms.income = terms.income + v.cash_transfer
        terms.pension_tax = v.pension_tax

    def residuals(self, v: Paths) -> Arrays:
        ratio, output = v.debt_output_ratio, v.expected_output
        pensions = v.contribution_rate * v.wage_bill + v.pension_deficit_output_ratio * output
        consumption = v.expenditure / (1.0 + v.consumption_tax)
        taxes = _revenue(v, consumption, v.portfolio_rate * v.wealth, pensions)
        budget = budget_residual(v, ratio, v.bond_rate, sum(taxes) / output - _outlays(v))
        rule = self.rule.residual(v) if self.rule else ratio - self.schedules["debt"]
        if self.opening_debt is not None:
            rule[self.start] = ratio[self.start] - self.opening_debt / output[self.start]
        found = {"instrument": budget / YIELDS[self.adjusts], "debt_output_ratio": rule}
        if self.has_spread:
            # Over about the usual wealth, and not the actual one, which may pass through zero.
            found["bond_share"] = (v.bond_share * v.wealth - v.debt) / (3.0 * output)
        return found

    def outcomes(self, v: Paths) -> None:
        consumption = v.expenditure / (1.0 + v.consumption_tax)
        pensions = v.pension_output_ratio * v.output
        taxes = _revenue(v, consumption, v.portfolio_rate * v.wealth, pensions)
        for name, revenue in zip(TAXES, taxes, strict=True):
            setattr(v, f"{name}_output_ratio", revenue / v.output)
        v.consumption_output_ratio = consumption / v.output
        v.wealth_output_ratio, v.revenue_output_ratio = v.wealth / v.output, sum(taxes) / v.output
        v.primary_balance_output_ratio = v.revenue_output_ratio - _outlays(v)

    def accounts(self, v: Paths, lives: Arrays) -> Arrays:
        people, debt = lives["population"], v.debt_output_ratio * v.output
        pensions, last_pension = v.retirees * v.average_pension, v.average_pension
        wealth = total(people, lives["assets"]) + v.transfer * v.adults
        if "pension" in lives:
            pensions, last_pension = total(people, lives["pension"]), lives["pension"][:, -1]
            wealth += total(people, lives["inheritance"]) / (1.0 + v.net_interest_rate)
        interest = v.interest_rate * wealth - (v.interest_rate - v.bond_rate) * debt
        taxes = _revenue(v, total(people, lives["consumption"]), interest, pensions)
        surplus = sum(taxes) - _outlays(v) * v.output
        last_taxes = v.consumption_tax * lives["consumption"][:, -1] + v.pension_tax * last_pension
        return {
            **budget_accounts("government", v, debt, v.bond_rate, surplus),
            "goods_market": -(v.spending_output_ratio + v.age_spending_output_ratio) * v.output,
            "terminal_assets": v.transfer_output_ratio * v.output / v.adults - last_taxes,
        }

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        held = {key: np.full(length, path[year]) for key, path in self.schedules.items()}
        rule = self.debt_rule if self.debt_rule and year > self.debt_rule.floats_from else None
        if rule and rule.speed:
            held["debt"] = np.full(length, rule.target)
        # Purchases stay shares of own output, which is near enough for a Jacobian.
        return type(self)(
            self.adjusts, held, None, keeps_debt_reached=bool(rule and not rule.speed)
        )

    def resumed(self, start: int, past: Paths) -> Self:
        return replace(self, start=start, opening_debt=float(past.debt[start]))

    def ending_as(self, v: Paths, year: int) -> Self:
        if not self.keeps_debt_reached:
            return self
        return self.with_schedules(
            debt=np.full_like(self.schedules["debt"], v.debt_output_ratio[year])
        )

    def scaled(self, share: float, only_promises: bool) -> Self:
        if only_promises:
            return self
        return self.with_schedules(**{key: share * path for key, path in self.schedules.items()})

    def compensating(self, baseline: Benchmark) -> Self:
        return replace(self, spending_base=baseline.prices.expected_output)


def _revenue(v: Paths, consumption: Floats, interest: Floats, pensions: Floats) -> list[Floats]:
    """What each of TAXES brings in, in goods."""
    bases = consumption, v.wage * v.labour, interest, pensions
    return [getattr(v, tax) * base for tax, base in zip(TAXES, bases, strict=True)]


def _outlays(v: Paths) -> Floats:
    """All but interest, over output."""
    purchases = v.spending_output_ratio + v.age_spending_output_ratio
    return np.asarray(purchases + v.transfer_output_ratio + v.pension_gap_output_ratio)
