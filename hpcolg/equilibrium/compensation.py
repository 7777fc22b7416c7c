"""The third economy of a compensated reform, whose blocks are told what the baseline gave."""

from dataclasses import replace

import numpy as np

from hpcolg.economy.block import Benchmark
from hpcolg.economy.build import Economy
from hpcolg.economy.fiscal.limits import first_fault, without_efficiency_gain
from hpcolg.equilibrium.stages import Solution
from hpcolg.errors import NoEquilibriumError
from hpcolg.households.contract import EXACT, Assignment, Utility
from hpcolg.parallel.team import Team


def compensated_economy(reform: Solution, baseline: Solution, team: Team) -> Economy:
    """The reform's economy, with each region `compensating` from the announcement on."""
    timeline, path, start = reform.economy.timeline, baseline.path, reform.last_surprise
    if fault := reform.judged(lambda own: first_fault(own, without_efficiency_gain), start, team):
        raise NoEquilibriumError(fault)
    cohorts = range(start - timeline.ages + 1, timeline.solved.stop)
    states, regions = path.states(start, team), reform.economy.regions

    def benchmark(n: int) -> Benchmark:
        region = baseline.economy.regions[n]
        alive = Assignment(cohorts, start, states[n], path.warm_starts[n])
        found = region.households.planner(alive).utilities(region.terms(path.prices[n]), EXACT)
        margins = [(0, 0), (0, 0), (cohorts.start, timeline.length - cohorts.stop)]
        return Benchmark(
            path.prices[n], Utility(*np.pad(np.broadcast_arrays(*found), margins, "edge"))
        )

    pairs = zip(regions, team.map(benchmark, range(len(regions))), strict=True)
    return replace(reform.economy, regions=tuple(region.compensating(own) for region, own in pairs))
