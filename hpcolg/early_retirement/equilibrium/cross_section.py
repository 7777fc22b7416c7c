"""Sums over everyone alive, at many dates at once.

Each date has its own panels of ages, with an edge wherever something bends or jumps: at the corners
of the generations, at the eligibility age, and at the age of those who are just retiring. The nodes
of all dates are kept in one flat array.
"""

from functools import cached_property

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.early_retirement.demography.mortality import NEW, OLD
from hpcolg.early_retirement.economy.parameters import OpenEconomy
from hpcolg.early_retirement.equilibrium.generations import Generations
from hpcolg.early_retirement.households.life_cycle import CohortBudgets
from hpcolg.early_retirement.numerics.quadrature import on_panels

# Whoever retires at a date, up to rounding, has retired at that date.
_ROUNDING = 1e-7


class People:
    """Persons of some ages at some dates."""

    def __init__(self, generations: Generations, dates: Floats, ages: Floats) -> None:
        self.generations, self.economy = generations, generations.initial.economy
        self.dates, self.ages, self.born = dates, ages, dates - ages
        self.law = np.where(self.born < 0, OLD, NEW)
        # Later cohorts have the plan of the one born at the reform.
        self._same_plan_as = np.minimum(self.born, generations.reform.year)
        self.retirement = generations.retirement_of(self._same_plan_as)
        self.working: Bools = ages < self.retirement - _ROUNDING

    @cached_property
    def survival(self) -> Floats:
        """The chance of having survived from birth."""
        return self.economy.mortality(self.law).survival(self.ages)

    @cached_property
    def level(self) -> Floats:
        """The level of the consumption profile."""
        return np.asarray(self.generations.level_of(self._same_plan_as))

    @property
    def consumption(self) -> Floats:
        return self.level * self.economy.consumption_profile(self.ages)

    @property
    def pension(self) -> Floats:
        """The pension received per year."""
        reform = self.generations.reform
        before, after = (p.paid(self.retirement, self.ages) for p in (reform.before, reform.after))
        return np.where(self.dates < reform.year, before, after) * ~self.working

    @cached_property
    def cohorts(self) -> CohortBudgets:
        """Their budgets from now on."""
        return CohortBudgets(self.economy, self.generations.reform, self.born, self.ages, self.law)

    def stocks(self) -> tuple[Floats, Floats, Floats]:
        """Assets, lifetime income and net taxes still to pay, discounted to birth."""
        income, taxes = self.cohorts.income_and_taxes(self.retirement)
        return self.level * self.cohorts.consumption_cost - income, income, taxes


class AgeDistribution:
    """The `people` up to the age `oldest` at each of some dates."""

    def __init__(self, generations: Generations, dates: Floats, oldest: float) -> None:
        date, starts, ends = _panels(generations, dates, oldest)
        ages, weights = on_panels(starts, ends)
        self._firsts = np.searchsorted(date, np.arange(len(dates))) * ages.shape[1]
        date = date.repeat(ages.shape[1])
        self.people = People(generations, dates[date], ages.ravel())
        population = self.people.economy.population
        births = population.births(self.people.born, self.people.law)
        # The size of each node's cohort at birth, and now, as shares of the population now.
        self.at_birth = weights.ravel() * births / population.size(dates)[date]
        self.shares = self.at_birth * self.people.survival

    def total(self, values: Floats) -> Floats:
        """The sum over each date's nodes."""
        return np.add.reduceat(values, self._firsts)

    @property
    def employment(self) -> Floats:
        """Employment per head, in units of efficiency."""
        people = self.people
        return self.total(self.shares * people.working * people.economy.efficiency(people.ages))


def _panels(generations: Generations, dates: Floats, oldest: float) -> tuple[Ints, Floats, Floats]:
    """Each panel's date, by its index, and its first and last age."""
    economy, reform = generations.initial.economy, generations.reform
    eligibility = {reform.before.eligibility_age, reform.after.eligibility_age}
    ages = [*_age_edges(economy), oldest, *economy.efficiency.corners, *eligibility]
    edges = np.hstack([np.tile(ages, (len(dates), 1)), dates[:, None] - generations.corners])
    date, retiring = _retiring(generations, dates)
    # As complex numbers, the edges sort by date and then by age.
    keys = np.append(
        np.arange(len(dates))[:, None] + 1j * np.sort(edges).clip(0.0, oldest),
        date + 1j * retiring.clip(0.0, oldest),
    )
    keys.sort(kind="stable")
    starts, ends = keys[:-1], keys[1:]
    wide = ends.imag - starts.imag > 1e-11
    return starts.real[wide].astype(np.int64), starts.imag[wide], ends.imag[wide]


def _age_edges(economy: OpenEconomy) -> Floats:
    """Panels are twice as wide for as long as mortality has hardly begun to rise."""
    ages = np.arange(0.0, economy.last_ages.max(), 1.2 * economy.panel)
    risen = np.max([law.senescence(ages) for law in economy.laws], axis=0)
    return np.asarray(ages[(risen > 0.05) | (np.arange(len(ages)) % 2 == 0)])


def _retiring(generations: Generations, dates: Floats) -> tuple[Ints, Floats]:
    """The age of each cohort that retires at one of the dates, and that date's index."""
    born = generations.born[:-1]
    leaves = born + generations.retirement[:-1]
    gone = leaves[..., None] <= dates
    panel, node, date = np.nonzero(gone[:, :-1] != gone[:, 1:])
    first, second = born[panel, node], born[panel, node + 1]
    a, at_a = first, leaves[panel, node] - dates[date]
    b, at_b = second, leaves[panel, node + 1] - dates[date]
    # Secant steps. SciPy's elementwise find_root makes a solve 1.1 times as long, and where the
    # date of retirement is nearly flat in the date of birth it changes investment in year 0.
    for _ in range(6):
        step = np.where(at_a == at_b, 0.0, at_b * (a - b) / (at_b - at_a))
        a, at_a, b = b, at_b, (b + step).clip(first, second)
        at_b = b + generations.retirement_of(b) - dates[date]
        if np.abs(at_b).max(initial=0.0) < 1e-11:
            break
    final_age = generations.retirement[-1, 0]
    future = np.flatnonzero(dates >= generations.reform.year + final_age)
    return np.append(date, future), np.append(dates[date] - b, np.full(len(future), final_age))
