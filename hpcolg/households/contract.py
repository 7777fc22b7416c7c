"""All that the rest of the package may know of households, whichever way they are solved.

Amounts are divided by the year's productivity. A *record* holds life cycles, a *state* is one year
of a record, and a *warm start* is where the last solve ended. Their layout is private, except that
a record's last axis is the year, and that the records of different cohorts can be added.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple, Protocol, Self

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.economy import Preferences
from hpcolg.households.parameters import ClaimRules, Learning, Population

# The rows of `totals[row, year]`. Savings are those of the living, and estates those of the people
# who died since last year. Labour is hours weighted by human capital.
# Expenditure is consumption at its consumer price, and is only summed where there is one.
TOTALS = (
    *("savings", "estates", "labour", "hours", "workers", "claims", "expenditure"),
    *("retirees", "lump_sums"),
)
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
    flat_pension: Floats | float = 0.0
    accrual: Floats | float = 0.0  # pension points per unit of effective labour
    claim: Floats | float = 0.0  # [cohort], per unit of the benefit schedule, not detrended
    payout: Floats | float = 0.0  # pension per unit of claim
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

    def utilities(
        self, terms: Terms, precision: float, record: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Utility, or NaN for the insolvent, and the sum of its weights, each `[type, cohort]`."""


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
    retirement: Ints  # [cohort], the first model age without work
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
        return self.population.older_than(self.retirement)

    @property
    def has_own_incomes(self) -> bool:
        """Whether pensions or inheritances differ between households."""
        return self.claim_rules.is_linked or self.generation_gap > 0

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
    def profiles(self, record: Floats) -> dict[str, Floats]:
        """Tables `[type, age, year]`: consumption, hours, training, human_capital and savings.

        Savings are in the goods of the year before. A record with incomes also gives pension,
        after tax, and inheritance, pension_points and marginal_wage.
        """

    @abstractmethod
    def survey(self, assignment: Assignment, terms: Terms, end: int) -> tuple[int, list[Rival]]:
        """How many plans of the cohorts before `end` could have rivals, and the rivals found."""

    @abstractmethod
    def quick_scan(self, assignment: Assignment, terms: Terms) -> Iterator[Rival]:
        """The better plans of the few cohorts that are most likely to have one."""
