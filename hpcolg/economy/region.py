"""A region: its households, and the list of blocks that surrounds them."""

import operator
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Preferences
from hpcolg.economy.bequests import Bequests
from hpcolg.economy.block import Benchmark, Block, Paths, Rule, Unknown
from hpcolg.economy.capital_market import CapitalMarket
from hpcolg.economy.firms import Firms
from hpcolg.economy.pensions import Pension
from hpcolg.households.contract import SPARE_YEARS, TOTALS, Households, Terms
from hpcolg.households.parameters import Learning, Population
from hpcolg.households.shooting.kind import ShootingHouseholds

AnyBlock = TypeVar("AnyBlock", bound=Block)


@dataclass(frozen=True)
class Region:
    """Parameters are arrays over padded years and cohorts."""

    name: str
    types: tuple[str, ...]
    preferences: Preferences
    population: Population
    learning: Learning
    growth: Floats  # [year], of productivity, to the next year
    productivity: Floats  # [year]
    blocks: tuple[Block, ...]
    # The rows of `unknowns[row, year]`, alike in all regions. One that no block here has is zero.
    rows: tuple[Unknown, ...] = ()

    def block(self, kind: type[AnyBlock]) -> AnyBlock:
        """The region's block of a kind."""
        return next(block for block in self.blocks if isinstance(block, kind))

    def with_each(self, changed: Callable[[Block], Block]) -> "Region":
        """The region with each of its blocks changed. It is the same object if none changes."""
        blocks = tuple(map(changed, self.blocks))
        return self if all(map(operator.is_, blocks, self.blocks)) else replace(self, blocks=blocks)

    def with_own(self, block: Block) -> "Region":
        """The region with a block in place of the one of its kind."""
        return self.with_each(lambda own: block if type(own) is type(block) else own)

    def scaled(self, share: float, only_promises: bool) -> "Region":
        """The region with each block `scaled`."""
        return self.with_each(lambda block: block.scaled(share, only_promises))

    def with_wider_tastes(self, share: float) -> "Region":
        """The region whose taste shocks for retirement ages, if any, are divided by a share."""
        retirement = self.pension.retirement
        if retirement.choice is None:
            return self
        choice = replace(retirement.choice, taste_scale=retirement.choice.taste_scale / share)
        return self.with_own(replace(self.pension, retirement=replace(retirement, choice=choice)))

    def resumed(self, start: int, past: Paths) -> "Region":
        """The region with each block `resumed`."""
        return self.with_each(lambda block: block.resumed(start, past))

    def ending_as(self, v: Paths, year: int) -> "Region":
        """The region with each block `ending_as` some prices."""
        return self.with_each(lambda block: block.ending_as(v, year))

    def following(self, baseline: "Region") -> "Region":
        """The region with each block `following` the one that has its part in the baseline."""
        before = {block.UNKNOWNS or type(block): block for block in baseline.blocks}
        return self.with_each(lambda own: own.following(before.get(own.UNKNOWNS or type(own), own)))

    def compensating(self, baseline: Benchmark) -> "Region":
        """The region with each block `compensating`."""
        return self.with_each(lambda block: block.compensating(baseline))

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """The rules under which the long run depends on the path."""
        return tuple(filter(None, (block.rule for block in self.blocks)))

    @cached_property
    def firms(self) -> Firms:
        return self.block(Firms)

    @cached_property
    def pension(self) -> Pension:
        return self.block(Pension)

    @cached_property
    def households(self) -> Households:
        return ShootingHouseholds(
            preferences=self.preferences,
            population=self.population,
            learning=self.learning,
            growth=self.growth,
            productivity=self.productivity,
            retirement=self.pension.retirement,
            claim_rules=self.pension.rules,
            generation_gap=self.block(Bequests).generation_gap,
        )

    @property
    def shape(self) -> tuple[object, ...]:
        """What must be the same in a region whose solution is to be this one's warm start."""
        return self.types, self.pension.retirement.plans, self.rows, *map(type, self.blocks)

    @property
    def ages(self) -> int:
        """The number of model ages."""
        return self.population.people.shape[1]

    @property
    def length(self) -> int:
        """The number of padded years."""
        return len(self.growth)

    @cached_property
    def exogenous(self) -> Paths:
        """The variables that no unknown moves."""
        people, pensioners = self.population.people, self.households.pensioners
        nothing = np.zeros(self.length)
        # Broadcast first, so that a steady state is summed in the same order as a path.
        adults = np.broadcast_to(people, (*people.shape[:2], self.length)).sum(axis=(0, 1))
        return Paths(
            adults=adults,
            dependency=pensioners / (adults - pensioners),
            productivity=self.productivity,
            productivity_growth=self.growth,
            public_wealth=nothing,  # to which blocks add their assets, less debts
            other_outlays=nothing,  # of the pension, beside its formula's, over the wage bill
        )

    def guess(self, premium: float) -> list[float]:
        """A steady state's unknowns, at a premium on the rate that keeps consumption level."""
        level = (1 + self.growth[0]) * np.exp(-self.households.log_patience[0]) - 1
        rate, guesses = max(level, -self.firms.depreciation[0]) + premium, dict[str, float]()
        for block in self.blocks:
            guesses.update(block.guess(rate, self.preferences.phi))
        return [guesses.get(row.name, 0.0) for row in self.rows]

    def prices(self, unknowns: Floats) -> Paths:
        """All that follows from `unknowns[row, padded year]` before households have chosen."""
        v = Paths(**vars(self.exogenous))
        for n, row in enumerate(self.rows):
            setattr(v, row.name, unknowns[n])
        for block in self.blocks:
            block.prices(v)
        return v

    def terms(self, v: Paths) -> Terms:
        """What households take as given at some prices."""
        terms = Terms()
        for block in self.blocks:
            block.terms(v, terms)
        return terms

    def residuals(self, v: Paths, totals: Floats, market: CapitalMarket, n: int) -> list[Floats]:
        """Add the totals to their prices `v`, and give each row's residual, as region n."""
        _add_totals(v, totals)
        found = {self.rows[0].name: market.residual(n, v)}
        for block in self.blocks:
            found.update(block.residuals(v))
        return [found[row.name] if row.name in found else vars(v)[row.name] for row in self.rows]

    def outcomes(self, v: Paths, totals: Floats) -> Paths:
        """Add a solution's totals to its prices `v`, and then the columns of every block."""
        _add_totals(v, totals)
        for block in self.blocks:
            block.outcomes(v)
        return v

    def stationary(
        self, population: Population, year: int, cohort: int, cohorts: int = 0
    ) -> "Region":
        """A region that keeps the parameters of one year and cohort, with room for some cohorts."""
        length = cohorts + self.ages + SPARE_YEARS
        return replace(
            self,
            population=population,
            learning=self.learning.stationary(cohort, length),
            growth=np.full(length, self.growth[year]),
            productivity=self.productivity[year] * (1 + self.growth[year]) ** np.arange(length),
            blocks=tuple(block.stationary(year, cohort, length) for block in self.blocks),
        )

    def frozen_at(self, year: int, cohort: int) -> "Region":
        """The stationary region with one padded year's people and rules, and one cohort's."""
        return self.stationary(self.population.frozen_at(year), year, cohort)

    def in_the_long_run(self, last: int) -> "Region":
        """The stationary region that the rates and rules of the last padded year lead to."""
        return self.stationary(self.population.in_the_long_run(last), last, last)


def _add_totals(v: Paths, totals: Floats) -> None:
    for n, name in enumerate(TOTALS):
        setattr(v, name, totals[n])
    v.wealth = v.savings + v.estates
    v.national_wealth = v.wealth + v.public_wealth
