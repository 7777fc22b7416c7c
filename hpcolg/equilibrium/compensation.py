"""The third economy of a compensated reform, whose blocks are told what the baseline gave."""

from dataclasses import replace

import numpy as np

from hpcolg.economy.block import Benchmark
from hpcolg.economy.build import Economy
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.contract import EXACT, Assignment
from hpcolg.parallel.team import Team


def compensated_economy(reformed: Economy, baseline: Solution, year: int, team: Team) -> Economy:
    """The reformed economy, with each region `compensating` from a calendar year on."""
    timeline, path = reformed.timeline, baseline.path
    start = timeline.index(year)
    cohorts, states = (
        range(start - timeline.ages + 1, timeline.solved.stop),
        path.states(start, team),
    )

    def benchmark(n: int) -> Benchmark:
        region = baseline.economy.regions[n]
        planner = region.households.planner(
            Assignment(cohorts, start, states[n], path.warm_starts[n])
        )
        found = np.array(planner.utilities(region.terms(path.prices[n]), EXACT))
        margins = [(0, 0), (0, 0), (cohorts.start, timeline.length - cohorts.stop)]
        return Benchmark(path.prices[n], *np.pad(found, margins, "edge"))

    pairs = zip(reformed.regions, team.map(benchmark, range(len(reformed.regions))), strict=True)
    return replace(reformed, regions=tuple(region.compensating(own) for region, own in pairs))
