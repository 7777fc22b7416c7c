"""The cheap scan that every run makes: the whole range of training, for a few cohorts."""

from collections.abc import Iterator

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.checks.uniqueness.planners import Outlook, Planners, last_outlooks
from hpcolg.checks.uniqueness.roots import NOTICEABLE, may_have_rivals, rivals
from hpcolg.economy.build import Economy
from hpcolg.economy.cohorts import GUESS
from hpcolg.economy.region import Region
from hpcolg.economy.timeline import Timeline
from hpcolg.equilibrium.causes import before_the_data
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.shooting.layout import WIDTH, Trait
from hpcolg.parallel.team import Team

_POINTS = 16
_EXACT_POINTS = 48
# A difference in log human capital at retirement that neighbouring cohorts on one root do not show.
_JUMP, _MOST_JUMPS = 0.1, 4
# Those who entered up to this many years before a surprise may still change to another root.
_YOUNG = 15


def quick_scan(solution: Solution, team: Team) -> list[str]:
    """A warning for each region and type in which a scanned cohort has a better plan."""
    timeline = solution.economy.timeline
    mine = [
        (outlook.region.name, kind, cohort, gain)
        for outlook in last_outlooks(solution, team)
        for kind, cohort, gain in _better_plans(outlook, _telling_cohorts(outlook, timeline))
    ]
    found = sorted((each for own in team.all_gather(mine) for each in own), key=lambda f: f[-1])
    largest = {(region, kind): (cohort, gain) for region, kind, cohort, gain in found}
    return [
        _warning(solution.economy, region, kind, *best)
        for region in solution.economy.regions
        for kind in range(len(region.types))
        if (best := largest.get((region.name, kind)))
    ]


def _warning(economy: Economy, region: Region, kind: int, cohort: int, gain: float) -> str:
    year, of_type = economy.timeline.year(cohort), f", type {region.types[kind]},"
    worth = f"{gain:.2%}" if gain >= 5e-5 else "under 0.01%"
    return (
        f"Households of region {region.name}{of_type * (len(region.types) > 1)} that enter in "
        f"{year} have a better plan than the one in this solution, worth {worth} of their "
        f"consumption. Run `hpcolg check` on it.{before_the_data(economy, region.name, year)}"
    )


def _telling_cohorts(outlook: Outlook, timeline: Timeline) -> Bools:
    """`[type, cohort]`: those that show it first if a stretch of cohorts is at the wrong root.

    Such a stretch ends where neighbours' plans jump apart, or at an end of the path, or else it
    holds the cohort for which training pays most or least.
    """
    start, stop = outlook.start, timeline.solved.stop
    chosen = np.zeros(outlook.region.xi.shape, bool)
    rewards = _reward_for_training(outlook, np.arange(start, stop))
    chosen[:, start + np.array([0, rewards.argmin(), rewards.argmax(), len(rewards) - 1])] = True
    retiring = np.broadcast_to(outlook.guess[:, Trait.LOG_RETIRING - GUESS.start], chosen.shape)
    first = max(start - _YOUNG, 0)
    for kind, jumps in enumerate(np.abs(np.diff(retiring[:, first:stop]))):
        largest = np.argsort(-jumps)[:_MOST_JUMPS]
        before = first + largest[jumps[largest] > _JUMP]
        chosen[kind, before] = chosen[kind, before + 1] = True
    return chosen


def _reward_for_training(outlook: Outlook, cohorts: Ints) -> Floats:
    """The present value of a cohort's net wages over its first, times its ease of learning."""
    region, prices = outlook.region, outlook.prices
    # The sums run from the end and in logs, since prices fall by many orders of magnitude.
    log_price = -np.cumsum(np.log((1 + prices.interest_rate) * region.deflator))
    log_wage = log_price + np.log((1 - prices.contribution_rate) * prices.wage)
    to_come = np.logaddexp.accumulate(log_wage[::-1])[::-1]
    ends = np.array([cohorts, cohorts + region.pension.retirement[cohorts]])
    from_entry, from_retirement = np.exp(to_come[ends] - log_wage[cohorts])
    ease = region.xi[:, cohorts].mean(axis=0) * region.psi[cohorts]
    return np.asarray((from_entry - from_retirement) * ease)


def _better_plans(outlook: Outlook, chosen: Bools) -> Iterator[tuple[int, int, float]]:
    """The type, cohort and gain of each chosen cohort in these tiles that has a better plan."""
    kinds, firsts, counts = outlook.tiles.T[:3, :, None]
    within = np.arange(WIDTH)
    positions, lanes = np.nonzero(chosen[kinds, firsts + within] & (within < counts))
    for n in np.flatnonzero(_in_doubt(outlook, positions, lanes)):
        planners = Planners(outlook)
        for kind, first, *_ in planners.visit([positions[n]]):
            if (gain := rivals(planners, lanes[n], _EXACT_POINTS).gain) > NOTICEABLE:
                yield int(kind), int(first + lanes[n]), gain


def _in_doubt(outlook: Outlook, positions: Ints, lanes: Ints) -> Bools:
    """`may_have_rivals` for lanes of many tiles, which are packed together to be traced as one."""
    planners, packs = Planners(outlook), -(-len(lanes) // WIDTH)
    solver, visited = planners.solver, np.unique(positions)
    tile, head = np.empty((packs, *solver.tile.shape)), np.empty((packs, *solver.head.shape))
    for position, _ in zip(visited, planners.visit(visited.tolist()), strict=True):
        for n in np.flatnonzero(positions == position):
            pack, place = divmod(n, WIDTH)
            # The last one also fills the lanes that are left over.
            places = slice(place, WIDTH if n == len(lanes) - 1 else place + 1)
            tile[pack, ..., places] = solver.tile[..., lanes[n], None]
            head[pack, :, places] = solver.head[:, lanes[n], None]
    tastes = outlook.region.preferences
    doubtful = [may_have_rivals(*pack, tastes, _POINTS) for pack in zip(tile, head, strict=True)]
    return np.array(doubtful, bool).ravel()[: len(lanes)]
