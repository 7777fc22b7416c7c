"""Searches for other household optima: the cost of the quick scan, and of the full one."""

from collections.abc import Iterator

import hpcolg
from benchmarks.harness import Measure, best_times
from hpcolg.checks.uniqueness.quick import quick_scan
from hpcolg.equilibrium.solve import solve_equilibrium
from hpcolg.households.shooting.layout import WIDTH
from hpcolg.households.shooting.uniqueness.replanning import Replanner
from hpcolg.households.shooting.uniqueness.roots import may_have_rivals
from hpcolg.households.shooting.uniqueness.survey import POINTS
from hpcolg.parallel.team import SOLO


def measure() -> Iterator[Measure]:
    economy = hpcolg.load("us")
    solution = solve_equilibrium(economy)
    scan, solve = best_times(
        lambda: quick_scan(solution, SOLO), lambda: solve_equilibrium(economy), repeats=20
    )
    detail = f"{1e3 * scan:.1f} ms against {1e3 * solve:.1f} ms"
    yield Measure("quick scan as a share of a solve, US", scan / solve, at_most=0.3, detail=detail)

    region = economy.regions[0]
    terms = region.terms(solution.path.prices[0])
    planners = Replanner(region.households, solution.last_assignments(SOLO)[0], terms)
    next(planners.visit([15]))
    solver, tastes = planners.solver, economy.config.preferences
    vectorised, scalar = best_times(
        lambda: may_have_rivals(solver.tile, solver.state, tastes, POINTS),
        lambda: [solver.roots(lane, POINTS) for lane in range(WIDTH)],
        repeats=3,
    )
    detail = f"{1e3 * scalar:.0f} ms against {1e3 * vectorised:.1f} ms for {WIDTH} cohorts"
    yield Measure("full scan, speed-up from vectorising", scalar / vectorised, 10, detail=detail)
