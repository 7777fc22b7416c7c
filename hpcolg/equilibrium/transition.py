"""The perfect-foresight path from a given year's state to the final steady state."""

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
from hpcolg.equilibrium import sequence_space
from hpcolg.equilibrium.block_arrow import Blocks, sweep
from hpcolg.equilibrium.correction import Correction, measure_correction
from hpcolg.equilibrium.search import Search
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.equilibrium.world import World
from hpcolg.parallel.team import Team

# Told the stage, the number of passes so far and the largest imbalance.
Progress = Callable[[str, int, float], None]


@dataclass(frozen=True)
class Stage:
    """A stretch of perfect foresight, which begins with a surprise."""

    name: str
    regions: Sequence[Region]
    timeline: Timeline
    start: int  # padded year
    is_open: bool

    @property
    def kind(self) -> tuple[object, ...]:
        """Stages of one kind can share a Jacobian."""
        return self.start, self.is_open, *(r.fixed_training is None for r in self.regions)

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
    guesses: list[Floats]  # for each region [type, GUESS, cohort]
    history: list[tuple[str, float]] = field(default_factory=list)  # each pass's stage and size
    corrections: dict[object, Correction | None] = field(default_factory=dict)  # on the root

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
    for_neighbours: bool,
    thorough: bool,
) -> None:
    """Overwrite `path` from the stage's start on.

    `states[region]` is the cross-section `[type, Life, age]` at the start, and `guesses` are first
    guesses of the unknowns in the stage's years, tried in turn. `for_neighbours` also measures the
    Jacobian of the solved path. `thorough` is as for `Search`.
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
    swept, period = _jacobian(stage, final, settings, team)

    def report(size: float) -> None:
        path.history.append((stage.name, size))
        if progress:
            progress(stage.name, world.passes, size)

    def lead() -> Floats:
        search = Search(world, swept, period, settings.tolerance, report, thorough)
        correction = path.corrections.get(stage.kind)
        solved = search.run(
            guesses, correction, lambda year: stage.timeline.year(stage.start + year)
        )
        path.totals[..., years] = world.totals
        if for_neighbours and period:
            correction = measure_correction(world, search.plain_inverse(), solved, stage.is_open)
            path.corrections[stage.kind] = correction
        return solved

    if team.size > 1 and stage.start > stage.timeline.solved.start:
        path.lives[list(mine) if not team.is_root else slice(None), ..., stage.start :] = 0.0
    path.unknowns[..., years] = world.lead(lead)
    path.history = team.share(path.history)
    for n, region in enumerate(stage.regions):
        prices = np.array(prices_at(region, path.unknowns[n]))
        path.prices[n, :, stage.start :] = prices[:, stage.start :]
    _pool_guesses(
        path, {n: share.cohorts.traits[:, GUESS] for n, share in mine.items()}, hands, team
    )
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


def _pool_guesses(
    path: Path, mine: dict[int, Floats], hands: list[dict[int, Ints]], team: Team
) -> None:
    """Give every rank each cohort's root: where there are several, a later solve must find it."""
    pooled: dict[int, Floats] = {}
    for hand, guesses in zip(hands, team.all_gather(mine), strict=True):
        for n, guess in guesses.items():
            if pooled.setdefault(n, guess) is not guess:
                for kind, first, count, _ in hand[n].tolist():
                    pooled[n][kind, :, first : first + count] = guess[
                        kind, :, first : first + count
                    ]
    path.guesses = [pooled[n] for n in range(len(pooled))]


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
