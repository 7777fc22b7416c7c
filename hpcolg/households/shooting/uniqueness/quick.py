"""The quick scan that every run makes: the whole range of training, for a few cohorts."""

from collections.abc import Iterator

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.households.contract import Assignment, Households, Rival, Terms
from hpcolg.households.shooting.layout import WIDTH, Trait
from hpcolg.households.shooting.uniqueness.replanning import Replanner
from hpcolg.households.shooting.uniqueness.roots import may_have_rivals, rivals
from hpcolg.households.utility import NOTICEABLE

_POINTS = 16
_EXACT_POINTS = 48
# A difference in log human capital at retirement that neighbouring cohorts on one root do not show.
_JUMP, _MOST_JUMPS = 0.1, 4
# Those who entered up to this many years before a surprise may still change to another root.
_YOUNG = 15


def better_plans(households: Households, assignment: Assignment, terms: Terms) -> Iterator[Rival]:
    """As `Households.quick_scan`."""
    screening = Replanner(households, assignment, terms)
    kinds, firsts, counts = screening.tiles.T[:3, :, None]
    within, ages = np.arange(WIDTH), len(screening.solver.tile)
    # The ages between two that may be chosen have no more reason for a rival than these.
    last = households.retirement.plans - 1
    for plan in (0, last) if households.retirement.choice else range(last + 1):
        traits = screening.planner.by_plan[:, plan]
        chosen = _likely_cohorts(households, assignment, terms, traits)
        chosen &= traits[:, Trait.START] < ages
        positions, lanes = np.nonzero(chosen[kinds, firsts + within] & (within < counts))
        for n in np.flatnonzero(_in_doubt(screening, plan, positions, lanes)):
            replanner = Replanner(households, assignment, terms)
            for kind, first, *_ in replanner.visit([positions[n]], [plan]):
                roots, gain = rivals(replanner, lanes[n], _EXACT_POINTS)
                if gain > NOTICEABLE:
                    yield Rival(int(kind), int(first + lanes[n]), roots, gain)


def _likely_cohorts(
    households: Households, assignment: Assignment, terms: Terms, traits: Floats
) -> Bools:
    """`[type, cohort]`: those that show it first if a stretch of cohorts is at the wrong root.

    Such a stretch ends where neighbours' plans jump apart, or at an end of the path, or else it
    holds the cohort for which training pays most or least.
    """
    start, stop = assignment.start, assignment.cohorts.stop
    chosen = np.zeros(households.learning.xi.shape, bool)
    rewards = _reward_for_training(households, terms, np.arange(start, stop))
    chosen[:, start + np.array([0, rewards.argmin(), rewards.argmax(), len(rewards) - 1])] = True
    first = max(start - _YOUNG, 0)
    for kind, jumps in enumerate(np.abs(np.diff(traits[:, Trait.LOG_RETIRING, first:stop]))):
        largest = np.argsort(-jumps)[:_MOST_JUMPS]
        before = first + largest[jumps[largest] > _JUMP]
        chosen[kind, before] = chosen[kind, before + 1] = True
    return chosen


def _reward_for_training(households: Households, terms: Terms, cohorts: Ints) -> Floats:
    """The present value of a cohort's net wages over its first, times its ease of learning."""
    # The sums run from the end and in logs, since prices fall by many orders of magnitude.
    log_wage = np.log(terms.net_wage) - np.cumsum(np.log(terms.gross_return * households.deflator))
    to_come = np.logaddexp.accumulate(log_wage[::-1])[::-1]
    ends = np.array([cohorts, cohorts + households.retirement.ages[0, cohorts]])
    from_entry, from_retirement = np.exp(to_come[ends] - log_wage[cohorts])
    ease = households.learning.xi[:, cohorts].mean(axis=0) * households.learning.psi[cohorts]
    return np.asarray((from_entry - from_retirement) * ease)


def _in_doubt(replanner: Replanner, plan: int, positions: Ints, lanes: Ints) -> Bools:
    """`may_have_rivals` for lanes of many tiles, which are packed together to be traced as one."""
    solver, visited, packs = replanner.solver, np.unique(positions), -(-len(lanes) // WIDTH)
    tile, state = np.empty((packs, *solver.tile.shape)), np.empty((packs, *solver.state.shape))
    for position, _ in zip(visited, replanner.visit(visited.tolist(), [plan]), strict=True):
        for n in np.flatnonzero(positions == position):
            pack, place = divmod(n, WIDTH)
            # The last one also fills the lanes that are left over.
            places = slice(place, WIDTH if n == len(lanes) - 1 else place + 1)
            tile[pack, ..., places] = solver.tile[..., lanes[n], None]
            state[pack, :, places] = solver.state[:, lanes[n], None]
    packed = zip(tile, state, strict=True)
    doubtful = [may_have_rivals(*pack, replanner.tastes, _POINTS) for pack in packed]
    return np.array(doubtful, bool).ravel()[: len(lanes)]
