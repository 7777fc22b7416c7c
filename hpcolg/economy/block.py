"""A block is one sector of a region: its unknowns, its equations and its accounts.

The solver knows a region only as a list of blocks. docs/add-a-block.md shows how to write one.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from types import SimpleNamespace
from typing import ClassVar, NamedTuple, Self

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.pension import PensionConfig
from hpcolg.config.region import RegionConfig
from hpcolg.config.schedule import Schedule
from hpcolg.demography.tables import Demography
from hpcolg.economy.timeline import Timeline
from hpcolg.households.contract import Terms, Utility
from hpcolg.households.parameters import Population

DETRENDED = "goods per unit of productivity"

Descriptions = Mapping[str, tuple[str, str]]  # units and meaning, by name
Arrays = Mapping[str, Floats]


class Paths(SimpleNamespace):
    """A region's variables by name, each `[year]`. Amounts are divided by productivity."""

    def until(self, year: int, later: "Paths") -> "Paths":
        """These variables before a padded year, and the `later` ones from it on."""
        joined = Paths()
        for name, path in vars(self).items():
            setattr(joined, name, np.concatenate([path[:year], getattr(later, name)[year:]]))
        return joined

    def during(self, years: slice | Ints) -> "Paths":
        """The same variables in some of the years."""
        return Paths(**{name: path[years] for name, path in vars(self).items()})


class Unknown(NamedTuple):
    """A path that the solver finds. It should be of order 1, and move little with ageing."""

    name: str
    market: str  # what is out of balance while its residual is not zero
    in_logs: bool = False
    # Without a natural first guess, it takes the value that a first pass implies.
    is_implied: bool = False


@dataclass(frozen=True)
class RegionInputs:
    """What a region's blocks are built from. Under a reform, `baseline` is the same without it."""

    name: str
    config: EconomyConfig
    demography: Demography
    timeline: Timeline
    population: Population
    growth: Floats  # [year], of productivity, to the next year
    # The region's tables in the baseline and under any reform. All sides need the same variables.
    sides: tuple[RegionConfig, ...]
    is_fiscal: bool  # whether any region, on any side, has public finances
    accrued_rights: float | None  # the share of them that a reform pays, if it is for later work
    baseline: "RegionInputs | None" = None

    @property
    def pension(self) -> PensionConfig:
        """The region's pension on this side."""
        return self.config.regions[self.name].pension

    @property
    def announced(self) -> int | None:
        """The padded year in which this side takes over from the baseline, if it is a surprise."""
        reform = self.baseline.config.reform if self.baseline else None
        return self.timeline.index(reform.announced) if reform and reform.announced else None

    def on_all_earnings(self, rate: Schedule | None) -> Floats:
        """`[year]`: a statutory contribution rate, times the share of earnings that pays it."""
        years = self.timeline.policy_years
        if rate is None:
            return np.zeros(len(years))
        return rate.at(years) * self.pension.contributing_share.at(years)


@dataclass(frozen=True)
class Rule:
    """An equation that is linear in the unknowns, with weights that change over the years.

    In a steady state it must give `unknown` its value. The solver's Jacobian is that of a steady
    state, and it is corrected in the years in which the rule says something else.
    """

    unknown: str  # whose residual it is
    weights: Mapping[tuple[str, int], Floats]  # [year], on an unknown of 0 or 1 years before
    value: Floats  # [year]

    def residual(self, v: Paths) -> Floats:
        """The weighted unknowns less the value."""
        residual = -self.value
        for (name, lag), weight in self.weights.items():
            residual[lag:] += weight[lag:] * getattr(v, name)[: len(weight) - lag]
        return residual

    @property
    def departs(self) -> Bools:
        """`[year]`: whether it does more than give its unknown a value."""
        own = self.unknown, 0
        return np.asarray(np.any([w != (key == own) for key, w in self.weights.items()], axis=0))


class Benchmark(NamedTuple):
    """A region in the solved baseline, for a reform that is compensated."""

    prices: Paths
    utility: Utility  # of all padded cohorts, from the announcement or from entry


class Block:
    """Each method does nothing unless a block overrides it. `v` holds the region's variables."""

    UNKNOWNS: ClassVar[tuple[Unknown, ...]] = ()
    ACCOUNTS: ClassVar[Descriptions] = {}  # its own budgets, which the audit recomputes
    COLUMNS: ClassVar[Descriptions] = {}  # the variables that go into the table of aggregates

    @property
    def unknowns(self) -> tuple[Unknown, ...]:
        """Its UNKNOWNS, unless some depend on its parameters."""
        return self.UNKNOWNS

    def guess(self, interest_rate: float, hours: float) -> Mapping[str, float]:
        """Its unknowns in a steady state with about this rate and these hours, if not 0."""
        return {}

    def prices(self, v: Paths) -> None:
        """Add to `v` what follows from the unknowns and from the prices of earlier blocks."""

    def terms(self, v: Paths, terms: Terms) -> None:
        """Add its part to what households take as given."""

    def residuals(self, v: Paths) -> Arrays:
        """For each of its unknowns, the value less what the households' totals in `v` imply."""
        return {}

    def outcomes(self, v: Paths) -> None:
        """Add to `v`, which holds a solution, those of its columns that are not there yet."""

    def accounts(self, v: Paths, lives: Arrays) -> Arrays:
        """What it adds to each account, from a result's aggregates and `lives[type, age, year]`."""
        return {}

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        """The block with the parameters of one padded year and cohort, for `length` years."""
        return self

    def resumed(self, start: int, past: Paths) -> Self:
        """The block that takes its stocks over from `past`, at a surprise in a padded year."""
        return self

    @property
    def rule(self) -> Rule | None:
        """The equation of one of its unknowns, if that can make the long run depend on the path."""
        return None

    def ending_as(self, v: Paths, year: int) -> Self:
        """A stationary block, with the stock that its rule has left in a padded year of `v`."""
        return self

    def promises(self, v: Paths) -> Floats | float:
        """Roughly what it must pay whatever the cost, as a share of the wage bill."""
        return 0.0

    def scaled(self, share: float, only_promises: bool) -> Self:
        """The block with a share of its policy, from which a difficult economy is approached."""
        return self

    @property
    def reference_year(self) -> int | None:
        """The padded year, if there is one, on whose outcome its later rules depend."""
        return None

    def reference_value(self, v: Paths) -> float:
        """That outcome in a solution."""
        raise NotImplementedError

    def with_reference_value(self, value: float) -> Self:
        """The block whose later rules follow from a given outcome."""
        raise NotImplementedError

    def following(self, baseline: "Block") -> Self:
        """A reformed block, with what it takes over from its counterpart in the solved baseline."""
        return self

    def compensating(self, baseline: Benchmark) -> Self:
        """The block in the economy in which the reform is compensated."""
        return self


def total(*tables: Floats) -> Floats:
    """`[year]`: the product of some tables `[type, age, year]`, summed over types and ages."""
    return np.asarray(np.einsum(",".join(["kat"] * len(tables)) + "->t", *tables))


def ahead(path: Floats) -> Floats:
    """Next year's value of a path over padded years, the last of which repeats."""
    return np.concatenate((path[1:], path[-1:]))


def carried(v: Paths, stock: Floats) -> Floats:
    """Next year's stock in each year's goods. It is NaN in the last year."""
    return np.append(stock[1:] * (1.0 + v.productivity_growth[:-1]), np.nan)
