"""Balanced growth paths, by Broyden's method from a guess that the parameters give."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Solver
from hpcolg.economy.cohorts import GUESS, Cohorts, NoPlanError, life_rows, tiles_of
from hpcolg.economy.markets import log_capital_at, prices_at
from hpcolg.economy.prices import Unknown
from hpcolg.economy.region import Region
from hpcolg.equilibrium.block_arrow import solve_each_year
from hpcolg.equilibrium.failure import no_equilibrium
from hpcolg.equilibrium.updates import Point, System, evaluate, step_from, with_continuation
from hpcolg.equilibrium.world import World
from hpcolg.errors import NoEquilibriumError
from hpcolg.parallel.team import Team

_MOST_GENERATIONS = 300
_MOST_STEPS = 40
_POOR_STEP = 0.8
_DIFFERENCE = 1e-4
_EXACT_ENOUGH = 1e-8
# Tried in turn, above the interest rate at which households would keep consumption level.
_PREMIUMS = (0.04, 0.08, 0.02, 0.2, 0.5)
_QUICK_STARTS = 2
_PHASING_IN = (0.1, 0.3, 0.5, 0.7, 0.85)


@dataclass(frozen=True)
class StationaryLife:
    """The life cycle of a steady state, which is also its cross-section."""

    life: Floats  # [type, Life, age]
    guess: Floats  # [type, GUESS, 1]
    estates: Floats  # [type, age], where bequests go to heirs


@dataclass(frozen=True)
class SteadyState:
    """A steady state of every region."""

    regions: Sequence[Region]  # stationary
    unknowns: Floats  # [region, row, 1]
    totals: Floats  # [region, Sum, 1]
    lives: Sequence[StationaryLife]
    jacobian: Floats | None  # [region, market, unknown], Broyden's last estimate


class _OneCohort:
    """In a stationary region, one cohort's totals over its years are those of a cross-section."""

    def __init__(self, region: Region, brent: bool, near: StationaryLife | None) -> None:
        self.region, guess = region, near.guess if near else None
        self.cohorts = Cohorts(region, tiles_of(region, range(1)), guess=guess, brent=brent)
        self.record = np.zeros((len(region.types), life_rows(region), region.ages, region.length))

    def totals(self, unknowns: Floats, precision: float, recording: bool) -> Floats:
        cohorts, record = self.cohorts, self.record if recording else None
        prices = prices_at(self.region, np.repeat(unknowns, self.region.length, axis=1))
        for _ in range(_MOST_GENERATIONS):
            totals = cohorts.solve(prices, precision, record).sum(axis=1, keepdims=True)
            if not self.region.generation_gap:
                return totals
            left = cohorts.solver.legacies.copy()
            change, cohorts.inherited = np.abs(left - cohorts.inherited).max(), left
            if change <= max(precision**2, 1e-13) * np.abs(left).max():
                return totals
        cohorts.inherited = 0.0
        raise NoPlanError(0)

    def life(self) -> StationaryLife:
        life = self.record.diagonal(axis1=2, axis2=3).copy()
        estates = self.cohorts.solver.legacies[:, :, 0]
        return StationaryLife(life, self.cohorts.traits[:, GUESS, :1].copy(), estates)


def steady_state(
    regions: Sequence[Region],
    is_open: bool,
    year: int,
    settings: Solver,
    team: Team,
    near: SteadyState | None = None,
    thorough: bool = True,
) -> SteadyState:
    """Solve stationary regions, dealt out among the team. `year` is for messages."""
    try:
        return _solve(regions, is_open, year, settings, team, near, thorough)
    except NoEquilibriumError as failure:
        if not thorough:
            raise
        # A generous pension can leave households without a plan at every first guess.
        try:
            near = None
            for share in _PHASING_IN:
                smaller = [_with_smaller_pension(region, share) for region in regions]
                near = _solve(smaller, is_open, year, settings, team, near)
            return _solve(regions, is_open, year, settings, team, near)
        except NoEquilibriumError:
            raise failure from None


def _with_smaller_pension(region: Region, share: float) -> Region:
    return replace(
        region, pension=replace(region.pension, held_rate=share * region.pension.held_rate)
    )


def _solve(
    regions: Sequence[Region],
    is_open: bool,
    year: int,
    settings: Solver,
    team: Team,
    near: SteadyState | None,
    thorough: bool = True,
) -> SteadyState:
    brent = settings.household == "brent"
    mine = {
        n: _OneCohort(regions[n], brent, near.lives[n] if near else None)
        for n in range(team.rank, len(regions), team.size)
    }
    world = World(team, regions, mine, slice(0, 1), is_open)
    tolerance = max(settings.tolerance / 100, 1e-13)

    def search() -> tuple[Floats, Floats, Floats | None]:
        best, broyden = None, _Broyden(world, near.jacobian if near else None)
        method = functools.partial(with_continuation, broyden) if thorough else broyden
        for start in itertools.islice(_starts(world, near), None if thorough else _QUICK_STARTS):
            found = method(world, start, tolerance)
            best = found if best is None or found.size < best.size else best
            if found.size <= settings.tolerance and world(found.unknowns, 0.0, True) is not None:
                return found.unknowns, world.totals, broyden.blocks
        raise no_equilibrium(world, best, "steady state", lambda _: year)

    unknowns, totals, jacobian = world.lead(search)
    lives = team.all_gather([households.life() for households in mine.values()])
    in_order = [lives[n % team.size][n // team.size] for n in range(len(regions))]
    return SteadyState(regions, unknowns, totals, in_order, jacobian)


def _starts(world: World, near: SteadyState | None) -> Iterator[Point]:
    """Points at which households have a plan, the most promising first."""
    if near is not None:
        unknowns = near.unknowns.copy()
        if world.is_open and np.ptp(unknowns[:, Unknown.LOG_CAPITAL]):
            unknowns[:, Unknown.LOG_CAPITAL] = unknowns[:, Unknown.LOG_CAPITAL].mean()
        if point := evaluate(world, unknowns, _EXACT_ENOUGH):
            yield point
    for premium in _PREMIUMS:
        unknowns = np.array([_guess(region, premium) for region in world.regions])[..., None]
        if world.is_open:
            unknowns[:, Unknown.LOG_CAPITAL] = unknowns[:, Unknown.LOG_CAPITAL].mean()
        if point := evaluate(world, unknowns, 1e-4):
            # Burden and index have no natural first guess, so they take the values implied.
            unknowns = unknowns.copy()
            unknowns[:, Unknown.BURDEN :] -= point.residual[:, Unknown.BURDEN :].clip(-3.0, 3.0)
            if point := evaluate(world, unknowns, _EXACT_ENOUGH):
                yield point


def _guess(region: Region, premium: float) -> list[float]:
    level = (1 + region.growth[0]) * np.exp(-region.log_patience[0]) - 1
    rate = max(level + premium, premium - region.depreciation[0])
    burden = 1.0 if region.pension.is_linked else 1.0 / region.preferences.phi
    if region.pension.is_linked and region.pension.benefits_held[0]:
        burden = 0.3
    return [log_capital_at(region, rate), 0.0, burden, 0.5]


class _Broyden:
    """Each region's block gets its own rank-one update, and is measured anew after a poor step."""

    def __init__(self, world: World, blocks: Floats | None) -> None:
        self.world, self.blocks = world, None if blocks is None else blocks.copy()

    def __call__(self, system: System, point: Point, tolerance: float) -> Point:
        world, steps = self.world, 0
        while point.size > tolerance and steps < _MOST_STEPS:
            own, fresh = world.imbalances_at(point.unknowns, _EXACT_ENOUGH), self.blocks is None
            if own is None or (fresh and not self._measure(point.unknowns, own)):
                break
            assert self.blocks is not None
            step = solve_each_year(
                self.blocks, world.shares if world.is_open else None, point.residual
            )
            trial = step_from(system, point, -step, 1.0, slack=1e-5, tries=5 if fresh else 1)
            steps += 1
            if trial is None:
                self.blocks = None
                if fresh:
                    break
                continue
            move = (trial.unknowns - point.unknowns).swapaxes(1, 2)
            surprise = world.own - own - self.blocks @ move.swapaxes(1, 2)
            # A region that has all but arrived moves by rounding errors, which teach nothing.
            self.blocks += surprise * (move / ((move * move).sum(axis=2, keepdims=True) + 1e-22))
            if trial.size > _POOR_STEP * point.size and not fresh:
                self.blocks = None
            point = trial
        return point

    def _measure(self, unknowns: Floats, own: Floats) -> bool:
        """By differences. Regions are independent, so all of them move at once."""
        columns = []
        for shift in _DIFFERENCE * np.eye(len(Unknown)):
            if self.world(unknowns + shift[:, None], _EXACT_ENOUGH) is None:
                return False
            columns.append(self.world.own - own)
        self.blocks = np.concatenate(columns, axis=2) / _DIFFERENCE
        return True
