"""Balanced growth paths, by Broyden's method from a guess that the parameters give."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Solver
from hpcolg.economy.block import Paths
from hpcolg.economy.capital_market import CapitalMarket
from hpcolg.economy.region import Region
from hpcolg.equilibrium.failure import no_equilibrium
from hpcolg.equilibrium.schur import solve_each_year
from hpcolg.equilibrium.updates import Point, System, evaluate, step_from, with_continuation
from hpcolg.equilibrium.world import World
from hpcolg.errors import NoEquilibriumError
from hpcolg.households.contract import CrossSection
from hpcolg.parallel.team import Team

_MOST_STEPS = 40
_POOR_STEP = 0.8
_DIFFERENCE = 1e-4
_EXACT_ENOUGH = 1e-8
# Tried in turn, above the interest rate at which households would keep consumption level.
_PREMIUMS = (0.04, 0.08, 0.02, 0.2, 0.5)
_QUICK_STARTS = 2
_PHASING_IN = (0.1, 0.3, 0.5, 0.7, 0.85)


@dataclass(frozen=True)
class SteadyState:
    """A steady state of every region."""

    regions: Sequence[Region]  # stationary
    market: CapitalMarket
    unknowns: Floats  # [region, row, 1]
    totals: Floats  # [region, row of TOTALS, 1]
    cross_sections: Sequence[CrossSection]
    jacobian: Floats | None  # [region, residual, unknown], Broyden's last estimate

    def prices(self, n: int) -> Paths:
        """Region n's prices, which are the same in all its years."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return self.regions[n].prices(self.unknowns[n].repeat(self.regions[n].length, axis=1))


def steady_state(
    regions: Sequence[Region],
    market: CapitalMarket,
    year: int,
    settings: Solver,
    team: Team,
    warm_start: SteadyState | None = None,
    thorough: bool = True,
) -> SteadyState:
    """Solve stationary regions, which are partitioned among the team. `year` is for messages."""
    solve = functools.partial(_solve, market, year, settings, team, thorough)
    try:
        return solve(regions, warm_start)
    except NoEquilibriumError as failure:
        if not thorough:
            raise
        # A generous policy can leave households without a plan at every first guess.
        try:
            warm_start = None
            for share in _PHASING_IN:
                warm_start = solve([region.scaled(share, False) for region in regions], warm_start)
            return solve(regions, warm_start)
        except NoEquilibriumError:
            raise failure from None


def _solve(
    market: CapitalMarket,
    year: int,
    settings: Solver,
    team: Team,
    thorough: bool,
    regions: Sequence[Region],
    warm_start: SteadyState | None,
) -> SteadyState:
    mine = {}
    for n in range(team.rank, len(regions), team.size):
        households, start = regions[n].households, None
        if warm_start:
            start = warm_start.cross_sections[n].warm_start
        record = np.zeros(households.record_shape(households.has_own_incomes))
        mine[n] = households.steady_planner(start, settings.household), record
    world = World(team, regions, market, mine)
    tolerance = max(settings.tolerance / 100, 1e-13)

    def search() -> tuple[Floats, Floats, Floats | None]:
        best, broyden = None, _Broyden(world, warm_start.jacobian if warm_start else None)
        method = functools.partial(with_continuation, broyden) if thorough else broyden
        starts = _starts(world, warm_start)
        for start in itertools.islice(starts, None if thorough else _QUICK_STARTS):
            found = method(world, start, tolerance)
            best = found if best is None or found.size < best.size else best
            if found.size <= settings.tolerance and world(found.unknowns, 0.0, True) is not None:
                return world.unknowns_at(found.unknowns), world.totals, broyden.jacobian
        raise no_equilibrium(world, best, "steady state", lambda _: year)

    unknowns, totals, jacobian = world.lead(search)
    lives = team.all_gather([planner.cross_section(record) for planner, record in mine.values()])
    in_order = [lives[n % team.size][n // team.size] for n in range(len(regions))]
    return SteadyState(regions, market, unknowns, totals, in_order, jacobian)


def _starts(world: World, warm_start: SteadyState | None) -> Iterator[Point]:
    """Points at which households have a plan, the most promising first."""
    if warm_start and (
        point := evaluate(world, world.point_at(warm_start.unknowns), _EXACT_ENOUGH)
    ):
        yield point
    implied = np.array([[row.is_implied] for row in world.regions[0].rows])
    for premium in _PREMIUMS:
        guess = world.point_at(np.array([own.guess(premium) for own in world.regions])[..., None])
        if point := evaluate(world, guess, 1e-4):
            guess = guess - implied * point.residual.clip(-3.0, 3.0)
            if point := evaluate(world, guess, _EXACT_ENOUGH):
                yield point


class _Broyden:
    """Each region's Jacobian gets a rank-one update, and is measured anew after a poor step."""

    def __init__(self, world: World, jacobian: Floats | None) -> None:
        self.world, self.jacobian = world, None if jacobian is None else jacobian.copy()

    def __call__(self, system: System, point: Point, tolerance: float) -> Point:
        world, steps = self.world, 0
        while point.size > tolerance and steps < _MOST_STEPS:
            own, fresh = world.own_residuals(point.unknowns, _EXACT_ENOUGH), self.jacobian is None
            if own is None or (fresh and not self._measure(point.unknowns, own)):
                break
            assert self.jacobian is not None
            step = solve_each_year(self.jacobian, world.shares, point.residual)
            trial = step_from(system, point, -step, 1.0, slack=1e-5, tries=5 if fresh else 1)
            steps += 1
            if trial is None:
                self.jacobian = None
                if fresh:
                    break
                continue
            move = (trial.unknowns - point.unknowns).swapaxes(1, 2)
            error = world.own - own - self.jacobian @ move.swapaxes(1, 2)
            # The floor keeps a region that has converged from learning from rounding errors.
            self.jacobian += error * (move / ((move * move).sum(axis=2, keepdims=True) + 1e-22))
            if trial.size > _POOR_STEP * point.size and not fresh:
                self.jacobian = None
            point = trial
        return point

    def _measure(self, unknowns: Floats, own: Floats) -> bool:
        """By differences. Regions are independent, so all of them move at once."""
        columns = []
        for shift in _DIFFERENCE * np.eye(unknowns.shape[1]):
            if self.world(unknowns + shift[:, None], _EXACT_ENOUGH) is None:
                return False
            columns.append(self.world.own - own)
        self.jacobian = np.concatenate(columns, axis=2) / _DIFFERENCE
        return True
