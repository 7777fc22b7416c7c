"""The cheap scan that every run makes: all roots of a few cohorts, on a coarse grid."""

import numpy as np

from hpcolg.economy.cohorts import Cohorts, tiles_of
from hpcolg.equilibrium.stages import Solution
from hpcolg.household.layout import Trait
from hpcolg.parallel.team import Team

_POINTS = 24
_PRECISION = 1e-6


def quick_scan(solution: Solution, team: Team) -> list[str]:
    """A warning for each region and type in which a scanned cohort has a better plan."""
    economy, timeline = solution.economy, solution.economy.timeline
    start = solution.last_surprise
    states = solution.states(start, team)

    def scan(n: int) -> list[str]:
        region, found = economy.regions[n], []
        if region.fixed_training is not None:
            return []
        tiles = tiles_of(region, range(start - timeline.ages + 1, timeline.solved.stop))
        cohort = (start + timeline.solved.stop) // 2
        for kind, first, _, lineage in tiles[
            (tiles[:, 1] <= cohort) & (cohort < tiles[:, 1:3].sum(1))
        ]:
            ancestry = tiles[(tiles[:, 3] == lineage) & (tiles[:, 1] <= first)]
            planners = Cohorts(region, ancestry, start, states[n], solution.path.guesses[n])
            planners.solve(solution.path.prices_of(n), _PRECISION, with_utility=True)
            utility = planners.traits[kind, Trait.UTILITY, cohort]
            best = np.max(planners.solver.roots(cohort - first, _POINTS)[:, 2], initial=-np.inf)
            if best > utility + 1e-8 * abs(utility):
                found.append(
                    f"Households of region {region.name} that enter in {timeline.year(cohort)} "
                    "have a better plan than the one in this solution. Run `hpcolg check` on it."
                )
        return found

    return [warning for found in team.map(scan, range(len(economy.regions))) for warning in found]
