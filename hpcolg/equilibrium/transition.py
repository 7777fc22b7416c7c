"""The perfect-foresight path from a given year's state to the final steady state."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.economy import Solver
from hpcolg.economy.cohorts import GUESS, Cohorts, tiles_of
from hpcolg.economy.markets import prices_at
from hpcolg.economy.prices import Prices
from hpcolg.economy.region import Region
from hpcolg.economy.timeline import Timeline
from hpcolg.equilibrium import sequence_space, updates
from hpcolg.equilibrium.block_arrow import BlockArrow, Blocks, sweep
from hpcolg.equilibrium.failure import no_equilibrium
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.equilibrium.world import World
from hpcolg.parallel.team import Team

# Told the stage, the number of passes so far and the largest imbalance.
Progress = Callable[[str, int, float], None]

_RECORDING_TRIES = 3
# In tolerances: the imbalance expected of a pass that is recorded, and its households' error.
_MAY_BE_LAST, _FINAL_ERROR = 2.0, 1e-4


@dataclass(frozen=True)
class Stage:
    """A stretch of perfect foresight, which begins with a surprise."""

    name: str
    regions: Sequence[Region]
    timeline: Timeline
    start: int  # padded year
    is_open: bool

    @property
    def years(self) -> slice:
        """The padded years to solve."""
        return slice(self.start, self.timeline.solved.stop)


@dataclass
class Path:
    """What has happened, and what is expected to. Each stage overwrites it from its start on."""

    unknowns: Floats  # [region, row, year]
    prices: Floats  # [region, row of Prices, year]
    totals: Floats  # [region, Sum, year], on the root
    lives: Floats  # [region, type, Life, age, year], on the root
    guesses: list[Floats]  # for each region [type, GUESS, cohort], where this rank solved it
    history: list[tuple[str, float]] = field(default_factory=list)  # each pass's stage and size

    def prices_of(self, region: int) -> Prices:
        """One region's prices."""
        return Prices(*self.prices[region])


class _Share:
    """Some tiles of a region, along a path whose past and distant future are given."""

    def __init__(self, cohorts: Cohorts, unknowns: Floats, years: slice, record: Floats) -> None:
        self.cohorts, self.unknowns, self.years, self.record = cohorts, unknowns, years, record

    def totals(self, unknowns: Floats, precision: float, recording: bool) -> Floats:
        self.unknowns[:, self.years] = unknowns
        prices = prices_at(self.cohorts.region, self.unknowns)
        record = self.record if recording else None
        return self.cohorts.solve(prices, precision, record)[:, self.years]


class _Search:
    """The root's side of a stage."""

    def __init__(
        self,
        world: World,
        stage: Stage,
        tolerance: float,
        history: list[tuple[str, float]],
        progress: Progress | None,
    ) -> None:
        self.world, self.stage, self.tolerance = world, stage, tolerance
        self.history, self.progress = history, progress
        self.recorded: Floats | None = None
        self.expected = np.inf  # the next imbalance, at the recent rate of progress

    def system(self, unknowns: Floats, error: float) -> Floats | None:
        """A pass that may well be the last solves households exactly, and records them."""
        recording = error == 0.0 or self.expected <= _MAY_BE_LAST * self.tolerance
        error = _FINAL_ERROR * self.tolerance if recording else error
        residual = self.world(unknowns, error, recording)
        self.recorded = unknowns if recording else None
        size = np.nan if residual is None else float(np.abs(residual).max())
        self.history.append((self.stage.name, size))
        recent = [size for _, size in self.history[-min(self.world.passes, 4) :]]
        self.expected = size * (size / (recent[0] + 1e-300)) ** (1 / max(len(recent) - 1, 1))
        if self.progress:
            self.progress(self.stage.name, self.world.passes, size)
        return residual

    def run(self, guesses: Sequence[Floats], swept: Blocks, period: int | None) -> Floats:
        """The equilibrium, from the first guess at which households have a plan."""
        best, tolerance = None, self.tolerance
        point = next(filter(None, (updates.evaluate(self.system, x, 1e-3) for x in guesses)), None)
        inverse = BlockArrow(swept, self.world.shares if self.stage.is_open else None, period)
        method = functools.partial(updates.multi_secant if period else updates.broyden, inverse)
        for _ in range(_RECORDING_TRIES):
            if point is None:
                break
            point = best = updates.with_continuation(method, self.system, point, tolerance)
            if best.size > tolerance:
                point = best = updates.newton_krylov(inverse, self.system, best, tolerance)
            if best.size > tolerance:
                break
            if self.recorded is not best.unknowns:
                point = updates.evaluate(self.system, best.unknowns, 0.0)
            if point and point.size <= self.tolerance:
                return point.unknowns
            best, tolerance = point or best, tolerance / 3
        start, year_of = self.stage.start, self.stage.timeline.year
        raise no_equilibrium(self.world, best, "equilibrium", lambda year: year_of(start + year))


def deal_tiles(stage: Stage, ranks: int) -> list[dict[int, Ints]]:
    """For each rank, its tiles of each region: runs of whole lineages, of about equal length."""
    alive = range(stage.start - stage.timeline.ages + 1, stage.years.stop)
    tiles = [tiles_of(region, alive) for region in stage.regions]
    total, before = sum(map(len, tiles)), 0
    hands: list[dict[int, Ints]] = [{} for _ in range(ranks)]
    for n, own in enumerate(tiles):
        middles = np.searchsorted(own[:, 3], own[:, 3]) + np.searchsorted(own[:, 3], own[:, 3] + 1)
        owners = (2 * before + middles) * ranks // (2 * total)
        for rank in set(owners.tolist()):
            hands[rank][n] = own[owners == rank]
        before += len(own)
    return hands


def solve_stage(
    stage: Stage,
    path: Path,
    states: Sequence[Floats],
    guesses: Sequence[Floats],
    final: SteadyState,
    settings: Solver,
    team: Team,
    progress: Progress | None,
) -> None:
    """Overwrite `path` from the stage's start on.

    `states[region]` is the cross-section `[type, Life, age]` at the start, and `guesses` are first
    guesses of the unknowns in the stage's years, tried in turn.
    """
    years, hands = stage.years, deal_tiles(stage, team.size)
    path.unknowns[..., years.stop :] = final.unknowns
    brent = settings.household == "brent"
    mine = {}
    for n, tiles in hands[team.rank].items():
        region = stage.regions[n]
        cohorts = Cohorts(region, tiles, stage.start, states[n], path.guesses[n], brent)
        mine[n] = _Share(cohorts, path.unknowns[n], years, path.lives[n, : len(region.types)])
    world = World(team, stage.regions, mine, years, stage.is_open)
    jacobian = _jacobian(stage, final, settings, team)

    search = _Search(world, stage, settings.tolerance, path.history, progress)
    if team.size > 1 and stage.start > stage.timeline.solved.start:
        path.lives[list(mine) if not team.is_root else slice(None), ..., stage.start :] = 0.0
    path.unknowns[..., years] = world.lead(lambda: search.run(guesses, *jacobian))
    path.history = team.share(path.history)
    path.totals[..., years] = world.totals
    for n, region in enumerate(stage.regions):
        prices = np.array(prices_at(region, path.unknowns[n]))
        path.prices[n, :, stage.start :] = prices[:, stage.start :]
    for n, share in mine.items():
        path.guesses[n] = share.cohorts.traits[:, GUESS]
    _collect_lives(path.lives, hands, stage.start, team)


def _jacobian(
    stage: Stage, final: SteadyState, settings: Solver, team: Team
) -> tuple[Blocks, int | None]:
    """Swept blocks for every region, and the period of their transform if they are by frequency."""
    period = sequence_space.period_for(stage.years.stop - stage.start, stage.timeline.ages)
    by_frequency = settings.jacobian == "sequence-space"

    def blocks(n: int) -> Blocks:
        whole = sequence_space.frequency_blocks(final, n, period)
        # Frequency zero is a permanent change, which is the steady state's own Jacobian.
        return sweep(whole if by_frequency else whole[..., :1].real, stage.is_open)

    return np.array(team.map(blocks, range(len(stage.regions)))), period if by_frequency else None


def _collect_lives(lives: Floats, hands: list[dict[int, Ints]], start: int, team: Team) -> None:
    """Add the other ranks' records to the root's. No two ranks have written the same cell."""
    if not team.is_root:
        for n in hands[team.rank]:
            team.send(lives[n])
        return
    received = np.empty_like(lives[0])
    for rank in range(1, team.size):
        for n in hands[rank]:
            team.receive(received, rank)
            lives[n, ..., start:] += received[..., start:]
