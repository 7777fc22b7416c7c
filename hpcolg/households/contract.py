"""All that the rest of the package may know of households, whichever way they are solved.

Amounts are divided by the year's productivity. A *record* holds life cycles, a *state* is one year
of a record, and a *warm start* is where the last solve ended. Their layout is private, except that
a record's last axis is the year, and that the records of different cohorts can be added.

A cohort has one *plan* for each age at which part of it retires. Totals and profiles are over all.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, Protocol, Self

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.config.economy import Preferences
from hpcolg.households.parameters import ClaimRules, Learning, Population, by_year
from hpcolg.households.retirement import Retirement

# The rows of `totals[row, year]`. Savings are those of the living, and estates those of the people
# who died since last year. Labour is hours weighted by human capital.
# Expenditure is consumption at its consumer price, and is only summed where there is one.
# Retirees have stopped work, and claimants may draw a pension. Claims and flat claims are what
# whole careers would earn. Pensions are what is paid, and are only summed under detailed rules.
TOTALS = (
    *("savings", "estates", "labour", "hours", "workers", "claims", "expenditure"),
    *("retirees", "claimants", "flat_claims", "pensions", "lump_sums"),
)
# Anyone who works this share of the year counts as a whole worker, and less in proportion. A sharp
# count would make mean earnings jump as prices move.
FULL_WORKER_HOURS = 0.05
# The precision of a plan that is reported. A plan's error is the square of its precision.
EXACT = 1e-9
# Paths and tables go on this long after the last life, so that a solver may read ahead in them.
SPARE_YEARS = 16
# The papers' two searches for rival plans: a grid of training at each age, and a box of starts,
# which are factors on consumption at the last age and on human capital at retirement.
GRID_POINTS = 200
BOX = [pair for pair in product((0.5, 0.75, 1, 1.25, 1.5), repeat=2) if pair != (1, 1)]


class NoPlanError(Exception):
    """Households cannot plan on these terms. `year` is the padded year of the first trouble."""

    def __init__(self, year: int) -> None:
        self.year = year


@dataclass(slots=True)
class Terms:
    """What households take as given, by year. Each block adds its part."""

    gross_return: Floats | float = 1.0  # after taxes
    wage: Floats | float = 0.0  # gross, per unit of effective labour
    wage_tax: Floats | float = 0.0  # the sum of all rates on earnings
    income: Floats | float = 0.0  # lump sums at every age
    pension_tax: Floats | float = 0.0
    flat_pension: Floats | float = 0.0  # per unit of flat claim
    accrual: Floats | float = 0.0  # pension points per unit of effective labour
    claim: Floats | float = 0.0  # [plan, cohort], per unit of the benefit schedule
    payout: Floats | float = 0.0  # pension per unit of claim
    claim_value: Floats | float = 1.0  # the factor on claims in their total
    # Only detailed rules have these.
    flat_claim: Floats | float = 1.0  # [plan, cohort]
    flat_value: Floats | float = 1.0  # the factor on flat claims in their total
    point_scale: Floats | float = 1.0  # [plan, cohort], on all that `accrual` gives
    point_index: Floats | None = None  # what a unit of `accrual` is recorded as, in each year
    consumer_price: Floats | None = None  # of a unit of consumption, unless it is always 1
    # [type, cohort]. Each cohort gets the lump sum, in the year in which it plans, that gives it
    # this utility. NaN means no lump sum.
    promised_utility: Floats | None = None

    @property
    def net_wage(self) -> Floats | float:
        """What a unit of effective labour adds to the budget."""
        return (1.0 - self.wage_tax) * self.wage


@dataclass(frozen=True)
class Assignment:
    """Some cohorts to solve. Those who entered before the padded year `start` plan anew in it."""

    cohorts: range
    start: int = 0
    state: Floats | None = None  # in the year `start`
    warm_start: Floats | None = None
    pieces: range | None = None  # one rank's part of `Households.pieces`; by default all
    estates: Floats | None = None  # [type, age], which the oldest generation inherits


class CrossSection(NamedTuple):
    """The life cycle of a steady state."""

    state: Floats
    warm_start: Floats
    estates: Floats  # [type, age], where bequests go to heirs


class Utility(NamedTuple):
    """Means over a cohort's plans, each `[type, cohort]`. It is NaN for the insolvent."""

    total: Floats
    weight: Floats  # the sum of the years' weights, which only log utility needs
    # The part that does not depend on consumption: taste shocks, less the cost of work.
    other: Floats | float = 0.0


class Rival(NamedTuple):
    """A plan that is not the only root of its first-order conditions."""

    kind: int  # the type
    cohort: int
    roots: int
    gain: float  # from the best other root, as a share of consumption
    in_box: bool = False  # whether a start in the papers' box leads to another root
    ambiguous_ages: int = 0  # at which the papers' grid has several roots


class Planner(Protocol):
    """Solves an assignment again and again as terms change, each time from its last answer."""

    @property
    def warm_start(self) -> Floats:
        """Where the last solve ended."""

    def totals(self, terms: Terms, precision: float, record: Floats | None = None) -> Floats:
        """`[row of TOTALS, year]`. The life cycles are written into `record`."""

    def utilities(self, terms: Terms, precision: float, record: Floats | None = None) -> Utility:
        """Of the assignment's cohorts, from the year in which they plan."""


class SteadyPlanner(Protocol):
    """Solves households whose parameters and terms are the same in all years."""

    def totals(self, terms: Terms, precision: float, record: Floats | None = None) -> Floats:
        """`[row of TOTALS, 1]`. The life cycle is written into `record`."""

    def cross_section(self, record: Floats) -> CrossSection:
        """The outcome of the last solve, from its record."""


@dataclass(frozen=True)
class Households(ABC):
    """A region's households. Each way of solving them is a subclass."""

    preferences: Preferences
    population: Population
    learning: Learning
    growth: Floats  # [year], of productivity, to the next year
    productivity: Floats  # [year]
    retirement: Retirement
    claim_rules: ClaimRules
    generation_gap: int  # 0 where bequests go to everyone

    @cached_property
    def deflator(self) -> Floats:
        """`[year]`: last year's productivity over this year's."""
        return 1.0 / (1.0 + np.concatenate((self.growth[:1], self.growth[:-1])))

    @cached_property
    def log_patience(self) -> Floats:
        """`[year]`: the discount factor on utility from detrended consumption, in logs."""
        tastes = self.preferences
        return np.log(tastes.beta) + tastes.phi * (1 - tastes.sigma) * np.log1p(self.growth)

    @cached_property
    def pensioners(self) -> Floats:
        """`[year]`: people at or past their cohort's statutory retirement age."""
        return self.population.older_than(*self.retirement.by_law)

    @property
    def has_own_incomes(self) -> bool:
        """Whether pensions or inheritances differ between households."""
        rules = self.claim_rules
        return rules.is_linked or rules.is_detailed or self.generation_gap > 0

    def is_retired(self, years: int | None = None) -> Bools:
        """`[plan, age, year]`, in all padded years or the first few."""
        ages = self.population.people.shape[1]
        return np.asarray(
            by_year(self.retirement.ages[:, :years], ages) <= np.arange(ages)[:, None]
        )

    def profiles(self, record: Floats) -> dict[str, Floats]:
        """The means of `plans`, as `[type, age, year]`.

        Human capital is weighted by hours, and the marginal wage by both, so that their products
        are the means of effective labour and of its pay.
        """
        tables = self.plans(record)
        if self.retirement.plans == 1:
            return {name: table[:, 0] for name, table in tables.items() if name != "share"}
        for name in "taste_gain", "old_points", "settled_points":
            tables.pop(name, None)
        share = tables.pop("share")
        hours = share * tables["hours"]
        weights = {"human_capital": hours, "marginal_wage": hours * tables["human_capital"]}
        means = {}
        for name, table in tables.items():
            means[name] = np.einsum("kpat,kpat->kat", share, table)
            if name in weights:
                whole = weights[name].sum(axis=1)
                weighted = np.einsum("kpat,kpat->kat", weights[name], table)
                np.divide(weighted, whole, out=means[name], where=whole > 0)
        return means

    def retired(self, record: Floats) -> Floats:
        """`[type, age, year]`: the share that has stopped work. One type may serve all."""
        is_retired = self.is_retired(record.shape[-1])
        if self.retirement.plans == 1:
            return is_retired.astype(float)
        return np.asarray(np.einsum("kpat,pat->kat", self.plans(record)["share"], is_retired))

    def training_as(self, training: Floats | None) -> Self:
        """These households with `training[type, age, year]` imposed, unless it is None."""
        if training is None:
            return self
        return replace(self, learning=replace(self.learning, fixed_training=training.copy()))

    @abstractmethod
    def pieces(self, cohorts: range) -> Ints:
        """The cost of each piece of work that can be given to a different rank."""

    @abstractmethod
    def planner(self, assignment: Assignment, method: str = "newton") -> Planner:
        """A planner for some cohorts. `method` is the config's `solver.household`."""

    @abstractmethod
    def steady_planner(self, warm_start: Floats | None, method: str) -> SteadyPlanner:
        """A planner for stationary households."""

    @abstractmethod
    def pooled(self, solved: Sequence[tuple[Assignment, Floats]]) -> Floats:
        """One warm start from those of the ranks, each with the assignment that it solved."""

    @abstractmethod
    def lump_sums(self, warm_start: Floats) -> Floats:
        """`[type, cohort]`: what each person was paid for a promised utility, in the last solve.

        A planner that starts from there, and is promised no utility, goes on paying these sums.
        """

    @abstractmethod
    def responses(
        self, steady: CrossSection, cohorts: range, terms: Terms, changed: Sequence[Terms]
    ) -> Iterator[Floats]:
        """The Jacobian: how the totals of a steady state move with each small change of terms."""

    @abstractmethod
    def record_shape(self, with_incomes: bool) -> tuple[int, ...]:
        """The shape of a record, which starts as zeros."""

    @abstractmethod
    def plans(self, record: Floats) -> dict[str, Floats]:
        """`[type, plan, age, year]`: share, consumption, hours, training, human_capital, savings.

        Savings are in the goods of the year before. A record with incomes also gives pension,
        after tax, and inheritance, pension_points and marginal_wage. Under a choice, taste_gain is
        the change in the cohort's mean shock, on entry and when it chooses anew, and there are the
        two kinds of points of any `OldRights`. A plan that nobody follows may be empty.
        """

    @abstractmethod
    def survey(self, assignment: Assignment, terms: Terms, end: int) -> tuple[int, list[Rival]]:
        """How many plans of the cohorts before `end` could have rivals, and the rivals found."""

    @abstractmethod
    def quick_scan(self, assignment: Assignment, terms: Terms) -> Iterator[Rival]:
        """The better plans of the few cohorts that are most likely to have one."""
