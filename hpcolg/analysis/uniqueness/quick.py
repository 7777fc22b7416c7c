"""The cheap scan that every run makes: the whole range of training, for a few cohorts."""

from collections.abc import Iterator

import numpy as np

from hpcolg.analysis.uniqueness.planners import Outlook, Planners, last_outlooks
from hpcolg.analysis.uniqueness.roots import NOTICEABLE, may_have_rivals, rivals
from hpcolg.arrays import Ints
from hpcolg.economy.timeline import Timeline
from hpcolg.equilibrium.stages import Solution
from hpcolg.parallel.team import Team

_POINTS = 16
_EXACT_POINTS = 48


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
        f"Households of region {region.name}{f', type {name},' * (len(region.types) > 1)} that "
        f"enter in {timeline.year(best[0])} have a better plan than the one in this solution, "
        f"worth {best[1]:.2%} of their consumption. Run `hpcolg check` on it."
        for region in solution.economy.regions
        for kind, name in enumerate(region.types)
        if (best := largest.get((region.name, kind)))
    ]


def _telling_cohorts(outlook: Outlook, timeline: Timeline) -> Ints:
    """The first and last entrants, and those at either extreme of the reward for training.

    A plan with much more training wins first where it pays most, and one with much less where it
    pays least. The reward is the present value of wages that a unit of training early in life adds.
    """
    region, prices = outlook.region, outlook.prices
    cohorts = np.arange(outlook.start, timeline.solved.stop)
    retires = cohorts + region.pension.retirement[cohorts]
    # The sums run from the end and in logs, since prices fall by many orders of magnitude.
    log_price = -np.cumsum(np.log((1 + prices.interest_rate) * region.deflator))
    log_wage = log_price + np.log((1 - prices.contribution_rate) * prices.wage)
    to_come = np.logaddexp.accumulate(log_wage[::-1])[::-1]
    reward = np.exp(to_come[cohorts] - log_wage[cohorts]) - np.exp(
        to_come[retires] - log_wage[cohorts]
    )
    reward *= region.xi[:, cohorts].mean(axis=0) * region.psi[cohorts]
    return np.unique(cohorts[[0, reward.argmin(), reward.argmax(), -1]])


def _better_plans(outlook: Outlook, cohorts: Ints) -> Iterator[tuple[int, int, float]]:
    """The type, cohort and gain of each of these cohorts that has a better plan."""
    tiles, planners = outlook.tiles, Planners(outlook)
    solver, width = planners.solver, planners.solver.head.shape[1]
    positions, which = np.nonzero(
        (tiles[:, 1, None] <= cohorts) & (cohorts < tiles[:, 1:3].sum(axis=1, keepdims=True))
    )
    lanes = cohorts[which] - tiles[positions, 1]
    # The chosen lanes of all tiles and types are packed together, and traced at the cost of one.
    packs = -(-len(lanes) // width)
    tile, head = np.empty((packs, *solver.tile.shape)), np.empty((packs, *solver.head.shape))
    visited = np.unique(positions)
    for position, _ in zip(visited, planners.visit(visited.tolist()), strict=True):
        for n in np.flatnonzero(positions == position):
            spare = slice(n % width, width if n == len(lanes) - 1 else n % width + 1)
            tile[n // width, ..., spare] = solver.tile[..., lanes[n], None]
            head[n // width, :, spare] = solver.head[:, lanes[n], None]
    tastes = outlook.region.preferences
    doubtful = [may_have_rivals(*pack, tastes, _POINTS) for pack in zip(tile, head, strict=True)]
    for n in np.flatnonzero(np.ravel(doubtful)[: len(lanes)]):
        planners = Planners(outlook)
        for kind, first, *_ in planners.visit([positions[n]]):
            if (gain := rivals(planners, lanes[n], _EXACT_POINTS).gain) > NOTICEABLE:
                yield int(kind), int(first + lanes[n]), gain
