"""The retirement age of every cohort under a reform, as a function of the date of birth.

All who are born after the reform are alike. Earlier births are cut into panels, on each of which
the retirement age is smooth. Some edges are known in advance. The others are searched for: they lie
where the best plan reaches or leaves a corner, or jumps at a pivotal cohort.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PPoly

from hpcolg.arrays import Bools, Floats
from hpcolg.early_retirement.demography.mortality import OLD
from hpcolg.early_retirement.economy.policy import PolicyChange
from hpcolg.early_retirement.equilibrium.steady_state import RetirementSteadyState
from hpcolg.early_retirement.households.choice import RetirementChoice, choose
from hpcolg.early_retirement.households.life_cycle import CohortBudgets
from hpcolg.early_retirement.numerics.quadrature import LOBATTO_8, interpolant, on_panels

# A panel's outer nodes lie this far inside it, so that they do not fall beyond a jump.
_INSIDE = 1e-9
_NARROWEST = 1e-7
# A change of regime is bracketed this closely, in years, by rounds of this many cohorts.
_BRACKET, _SAMPLES = 0.02, np.linspace(0, 1, 24)
# A panel is halved while its polynomial may be wrong by more years than this.
_INTERPOLATION_ERROR = 1e-6
# From a panel's values to its polynomial's two highest terms, whose size estimates that error.
_HIGHEST_TERMS = np.linalg.inv(np.vander(2 * LOBATTO_8[0] - 1))[:2] / 2**6
# Beyond either limit the panels stay as they are, and the audit checks the result.
_MAX_REFINEMENTS, _MAX_PANELS = 12, 1000
# From the values at all other nodes to that at the first.
_EXTRAPOLATION = np.linalg.inv(np.vander(LOBATTO_8[0][1:], increasing=True))[0]


@dataclass(frozen=True)
class Generations:
    """`born`, `weights` and `retirement` are `[panel, node]`.

    The last panel starts at the reform, has no weight, and stands for all later births.
    """

    initial: RetirementSteadyState
    reform: PolicyChange
    # The dates of birth at which plans or budgets bend or jump. They are among the panels' edges.
    corners: Floats
    edges: Floats
    born: Floats
    weights: Floats
    retirement: Floats
    # The cohorts born at the nodes, in one flat array.
    cohorts: CohortBudgets
    # The dates of birth of cohorts that are indifferent between two retirement ages.
    pivotal: tuple[float, ...]

    @cached_property
    def _budgets(self) -> tuple[Floats, Floats]:
        return self.cohorts.income_and_taxes(self.retirement.ravel())

    @property
    def taxes(self) -> Floats:
        """What each node's cohort has still to pay, net of pensions, in one flat array."""
        return self._budgets[1]

    @cached_property
    def level(self) -> Floats:
        """The level of consumption, `[panel, node]`. It is not positive if taxes cannot be paid."""
        wealth = self.cohorts.assets + self._budgets[0]
        return np.asarray(wealth / self.cohorts.consumption_cost).reshape(self.born.shape)

    @cached_property
    def retirement_of(self) -> PPoly:
        """The retirement age by date of birth, up to the reform."""
        return interpolant(self.edges, LOBATTO_8[0], self.retirement)

    @cached_property
    def level_of(self) -> PPoly:
        """The level of consumption by date of birth, up to the reform."""
        return interpolant(self.edges, LOBATTO_8[0], self.level)


def plan_generations(initial: RetirementSteadyState, reform: PolicyChange) -> Generations:
    """Every cohort's best plan."""
    corners = _known_corners(initial, reform)
    edges = _subdivided(corners, initial.economy.panel)
    located: list[float] = []
    pivotal: list[float] = []
    for refinement in range(_MAX_REFINEMENTS + 1):
        born, weights = on_panels(edges[:-1], edges[1:], LOBATTO_8)
        born[:, 0] += _INSIDE
        born[:, -1] -= _INSIDE
        cohorts, choice = _plans(initial, reform, born)
        _keep_to_own_side(choice, edges, located)
        if refinement == _MAX_REFINEMENTS or len(born) > _MAX_PANELS:
            break
        dates, jumps = _locate(initial, reform, born, choice)
        pivotal += dates[jumps].tolist()
        if dates.size:
            located += dates.tolist()
            corners = _distinct(corners, dates)
        else:
            error = np.abs(choice.retirement @ _HIGHEST_TERMS.T).max(axis=1)
            dates = (edges[:-1] + edges[1:])[error > _INTERPOLATION_ERROR] / 2
        refined = _distinct(edges, dates)
        if len(refined) == len(edges):
            break
        edges = refined
    weights[-1] = 0.0
    ages, jumping = choice.retirement, tuple(sorted(pivotal))
    return Generations(initial, reform, corners, edges, born, weights, ages, cohorts, jumping)


def _known_corners(initial: RetirementSteadyState, reform: PolicyChange) -> Floats:
    economy, old, new = initial.economy, reform.before, reform.after
    ages = [0.0, initial.retirement, old.eligibility_age, *economy.efficiency.corners]
    at_shock = -np.array(ages)
    at_reform = reform.year - np.array([*ages, new.eligibility_age])
    oldest = -economy.last_ages[OLD]
    dates = np.maximum(np.concatenate([at_shock, at_reform]), oldest)
    return _distinct(_distinct(np.array([oldest, 0.0]), np.array([reform.year])), dates)


def _distinct(kept: Floats, more: Floats) -> Floats:
    """Both sets of dates in order, without any of `more` that would make too narrow a panel."""
    dates = kept.tolist()
    for date in more.tolist():
        if all(abs(date - other) > _NARROWEST for other in dates):
            dates.append(date)
    return np.array(sorted(dates))


def _subdivided(corners: Floats, widest: float) -> Floats:
    edges = []
    for start, end in itertools.pairwise(corners.tolist()):
        count = int(np.ceil((end - start) / widest))
        edges += [start + (end - start) * n / count for n in range(count)]
    return np.array([*edges, corners[-1], corners[-1] + 1.0])


def _plans(
    initial: RetirementSteadyState, reform: PolicyChange, born: Floats
) -> tuple[CohortBudgets, RetirementChoice]:
    """The cohorts, flat, and their choices in the shape of `born`, which is in order."""
    cohorts = initial.cohorts_at_shock(reform, born.ravel())
    # Retirees stay retired.
    retirees = int(np.searchsorted(cohorts.born, -initial.retirement, side="right"))
    chosen = choose(cohorts.only(slice(retirees, None)) if retirees else cohorts)
    fields = zip((initial.retirement, -1, False, True), chosen, strict=True)
    whole = (np.concatenate([np.full(retirees, past), now]) for past, now in fields)
    return cohorts, RetirementChoice(*(field.reshape(born.shape) for field in whole))


def _changes(born: Floats, choice: RetirementChoice) -> Bools:
    """Whether the regime changes, or the age jumps, between each node and the next."""
    jumps = np.abs(np.diff(choice.retirement)) > 0.5 + 2 * np.diff(born)
    return np.asarray((np.diff(choice.regime) != 0) | jumps)


def _keep_to_own_side(choice: RetirementChoice, edges: Floats, located: list[float]) -> None:
    """A located edge is not exact, so a node on it takes its plan from the rest of its panel."""
    for date in located:
        edge = int(np.abs(edges - date).argmin())
        for panel, order in [(edge, slice(None)), (edge - 1, slice(None, None, -1))]:
            ages, regime = choice.retirement[panel, order], choice.regime[panel, order]
            ages[0], regime[0] = ages[1] + _EXTRAPOLATION @ (ages[1:] - ages[1]), regime[1]


def _locate(
    initial: RetirementSteadyState, reform: PolicyChange, born: Floats, choice: RetirementChoice
) -> tuple[Floats, Bools]:
    """The dates of birth at which plans change, and whether they jump there."""
    changes = _changes(born, choice)
    while (np.diff(born)[changes] > _BRACKET).any():
        start, end = born[:, :-1][changes], born[:, 1:][changes]
        born = start[:, None] + (end - start)[:, None] * _SAMPLES
        choice = _plans(initial, reform, born)[1]
        changes = _changes(born, choice)
    if not changes.any():
        return np.empty(0), np.empty(0, dtype=bool)

    # Each `[side, change]`. Both plans are tried at both ends of the bracket, and the pivotal
    # cohort is where the difference in utility passes through zero.
    sides: list[Floats] = [
        np.array([values[:, :-1][changes], values[:, 1:][changes]])
        for values in (born, choice.retirement, choice.dated)
    ]
    ends, ages, dated = sides
    plans = ages[:, None] + dated[:, None] * (ends[:, None] - ends)
    utility = initial.cohorts_at_shock(reform, ends).utility(plans)
    lead = utility[0] - utility[1]
    jumps = np.abs(ages[1] - ages[0]) > 10 * (ends[1] - ends[0])
    share = np.where(jumps, np.nan_to_num(lead[0] / (lead[0] - lead[1]), nan=0.5), 0.5).clip(0, 1)
    return ends[0] + share * (ends[1] - ends[0]), jumps
