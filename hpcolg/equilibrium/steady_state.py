"""Balanced growth paths, by Broyden's method from a guess that the parameters give."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Solver
from hpcolg.economy.cohorts import GUESS, Cohorts, NoPlanError, life_rows, tiles_of
from hpcolg.economy.markets import log_capital_at, prices_at
from hpcolg.economy.prices import Unknown
from hpcolg.economy.region import Region
from hpcolg.equilibrium.block_arrow import BlockArrow, sweep
from hpcolg.equilibrium.failure import no_equilibrium
from hpcolg.equilibrium.updates import Point, System, evaluate, step_from, with_continuation
from hpcolg.equilibrium.world import World
from hpcolg.parallel.team import Team

_MOST_GENERATIONS = 300
_MOST_STEPS = 40
_DIFFERENCE = 1e-5
# Tried in turn, above the interest rate at which households would keep consumption level.
_PREMIUMS = (0.02, 0.06, 0.15, 0.4, 0.0)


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


class _OneCohort:
    """In a stationary region, one cohort's totals over its years are those of a cross-section."""

    def __init__(self, region: Region, brent: bool) -> None:
        self.region = region
        self.cohorts = Cohorts(region, tiles_of(region, range(1)), brent=brent)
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
) -> SteadyState:
    """Solve stationary regions, dealt out among the team. `year` is for messages."""
    brent = settings.household == "brent"
    mine = {n: _OneCohort(regions[n], brent) for n in range(team.rank, len(regions), team.size)}
    world = World(team, regions, mine, slice(0, 1), is_open)
    tolerance = max(settings.tolerance / 100, 1e-13)

    def search() -> tuple[Floats, Floats]:
        best = None
        for start in _starts(world, near):
            found = with_continuation(functools.partial(_broyden, world), world, start, tolerance)
            best = found if best is None or found.size < best.size else best
            if best.size <= settings.tolerance and world(best.unknowns, 0.0, True) is not None:
                return best.unknowns, world.totals
        raise no_equilibrium(world, best, "steady state", lambda _: year)

    unknowns, totals = world.lead(search)
    lives = team.all_gather([households.life() for households in mine.values()])
    in_order = [lives[n % team.size][n // team.size] for n in range(len(regions))]
    return SteadyState(regions, unknowns, totals, in_order)


def _starts(world: World, near: SteadyState | None) -> Iterator[Point]:
    """Points at which households have a plan, the most promising first."""
    if near is not None:
        unknowns = near.unknowns.copy()
        if world.is_open:
            unknowns[:, Unknown.LOG_CAPITAL] = unknowns[:, Unknown.LOG_CAPITAL].mean()
        if point := evaluate(world, unknowns, 1e-5):
            yield point
    for premium in _PREMIUMS:
        unknowns = np.array([_guess(region, premium) for region in world.regions])[..., None]
        if world.is_open:
            unknowns[:, Unknown.LOG_CAPITAL] = unknowns[:, Unknown.LOG_CAPITAL].mean()
        point = evaluate(world, unknowns, 1e-4)
        # The other unknowns have no natural first guess, so they take the values implied.
        for row in (Unknown.LOG_INDEX, Unknown.BURDEN):
            if point:
                unknowns = point.unknowns.copy()
                unknowns[:, row] -= point.residual[:, row].clip(-3.0, 3.0)
                point = evaluate(world, unknowns, 1e-4) or point
        if point:
            yield point


def _guess(region: Region, premium: float) -> list[float]:
    level = (1 + region.growth[0]) * np.exp(-region.log_patience[0]) - 1
    rate = max(level + premium, 0.02 + premium - region.depreciation[0])
    burden = 0.3 if region.pension.is_linked else 1.0 / region.preferences.phi
    return [log_capital_at(region, rate), 0.0, burden, 0.5]


def stationary_jacobian(world: World, unknowns: Floats, error: float) -> Floats | None:
    """`[region, market, unknown, 1]` by differences. Regions are independent, so all move at once.

    The world is left evaluated at `unknowns`.
    """
    own = []
    for shift in _DIFFERENCE * np.eye(len(Unknown) + 1, len(Unknown)):
        if world(unknowns + shift[:, None], error) is None:
            return None
        own.append(world.own.copy())
    return (np.stack(own[:-1], axis=2) - own[-1][:, :, None]) / _DIFFERENCE


def _broyden(world: World, system: System, point: Point, tolerance: float) -> Point:
    """Each region's block gets its own rank-one update, and is measured anew if a step fails."""
    blocks, fresh = None, False
    for _ in range(_MOST_STEPS):
        if point.size <= tolerance:
            break
        if blocks is None:
            blocks, fresh = stationary_jacobian(world, point.unknowns, 1e-10), True
            if blocks is None:
                break
        own = world.own.copy()
        inverse = BlockArrow(sweep(blocks, world.is_open), world.shares if world.is_open else None)
        trial = step_from(system, point, -inverse(point.residual), allowed=1.0, slack=1e-5)
        if trial is None:
            if fresh:
                break
            blocks = None
            continue
        move = (trial.unknowns - point.unknowns)[..., 0]
        surprise = (world.own - own)[..., 0] - np.einsum("rmu,ru->rm", blocks[..., 0], move)
        # A region that has all but arrived moves by rounding errors, which teach nothing.
        length = (move**2).sum(axis=1, keepdims=True) + 1e-22
        blocks[..., 0] += surprise[:, :, None] * (move / length)[:, None, :]
        point, fresh = trial, False
    return point
