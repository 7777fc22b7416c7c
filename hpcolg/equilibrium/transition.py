"""The perfect-foresight path from a given year's state to the final steady state."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Solver
from hpcolg.economy.block import Paths
from hpcolg.economy.capital_market import CapitalMarket
from hpcolg.economy.region import Region
from hpcolg.economy.timeline import Timeline
from hpcolg.equilibrium import sequence_space
from hpcolg.equilibrium.correction import Correction, measure_correction
from hpcolg.equilibrium.rules import years_held
from hpcolg.equilibrium.schur import Matrices, schur_complement
from hpcolg.equilibrium.search import Search
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.equilibrium.world import World
from hpcolg.households.contract import Assignment
from hpcolg.parallel.team import Team

# Told the stage, the number of passes so far and the largest residual.
Progress = Callable[[str, int, float], None]


@dataclass(frozen=True)
class Stage:
    """A stretch of perfect foresight, which begins with a surprise."""

    regions: Sequence[Region]
    market: CapitalMarket
    timeline: Timeline
    start: int  # padded year

    @property
    def kind(self) -> tuple[object, ...]:
        """Stages of one kind can share a Jacobian."""
        return self.start, self.market.name, *(r.learning.is_chosen for r in self.regions)

    @property
    def years(self) -> slice:
        """The padded years to solve."""
        return slice(self.start, self.timeline.solved.stop)

    def partition(self, ranks: int) -> list[dict[int, Assignment]]:
        """For each rank, its cohorts of each region. Ranks get runs of about equal cost."""
        alive = range(self.start - self.timeline.ages + 1, self.years.stop)
        if ranks == 1:  # which spares listing the pieces
            return [dict.fromkeys(range(len(self.regions)), Assignment(alive, self.start))]
        costs = [region.households.pieces(alive) for region in self.regions]
        total, before = sum(int(own.sum()) for own in costs), 0
        parts: list[dict[int, Assignment]] = [{} for _ in range(ranks)]
        for n, own in enumerate(costs):
            owners = (2 * (before + own.cumsum()) - own) * ranks // (2 * total)
            for rank in set(owners.tolist()):
                pieces = range(*owners.searchsorted([rank, rank + 1]))
                parts[rank][n] = Assignment(alive, self.start, pieces=pieces)
            before += own.sum()
        return parts


@dataclass
class Trajectory:
    """What has happened, and what is expected to. Each stage overwrites it from its start on."""

    unknowns: Floats  # [region, row, year]
    totals: Floats  # [region, row of TOTALS, year], on the root
    records: list[Floats]  # by region, on the root
    warm_starts: list[Floats]  # by region
    prices: list[Paths] = field(default_factory=list)  # by region
    history: list[tuple[str, float]] = field(default_factory=list)  # each pass's stage and size
    corrections: dict[object, Correction | None] = field(default_factory=dict)  # on the root

    def states(self, year: int, team: Team) -> list[Floats]:
        """Each region's state in a padded year, from the root's records."""
        return team.on_root(lambda: [record[..., year].copy() for record in self.records])


def solve_stage(
    stage: Stage,
    path: Trajectory,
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

    `states[region]` holds at the start, and `guesses` are first guesses of the unknowns in the
    stage's years, tried in turn. `for_neighbours` also measures the Jacobian of the solved path.
    `thorough` is as for `Search`.
    """
    years, regions, parts = stage.years, stage.regions, stage.partition(team.size)
    path.unknowns[..., years.stop :] = final.unknowns
    planners = {
        n: regions[n].households.planner(
            replace(part, state=states[n], warm_start=path.warm_starts[n]), settings.household
        )
        for n, part in parts[team.rank].items()
    }
    mine = {n: (planner, path.records[n]) for n, planner in planners.items()}
    world = World(team, regions, stage.market, mine, (path.unknowns, years))
    jacobian, period = _jacobian(stage, final, settings, team)

    def report(size: float) -> None:
        path.history.append((stage.market.name, size))
        if progress:
            progress(stage.market.name, world.passes, size)

    def lead() -> Floats:
        search = Search(world, jacobian, period, settings.tolerance, report, thorough)
        sizes = np.array([(r.productivity * r.exogenous.adults)[years] for r in regions])
        points = (world.point_at(guess, sizes) for guess in guesses)
        solved = search.run(points, path.corrections.get(stage.kind), stage.timeline.year)
        path.totals[..., years] = world.totals[..., years]
        if for_neighbours and period:
            path.corrections[stage.kind] = measure_correction(world, search.plain_inverse(), solved)
        return world.unknowns_at(solved)

    if team.size > 1 and stage.start > stage.timeline.solved.start:
        for n in range(len(regions)) if team.is_root else mine:
            path.records[n][..., stage.start :] = 0.0
    path.unknowns[..., years] = world.lead(lead)
    if world.holds_last:
        path.unknowns[..., years.stop :] = path.unknowns[..., years.stop - 1, None]
    path.history = team.share(path.history)
    prices = [region.prices(own.copy()) for region, own in zip(regions, path.unknowns, strict=True)]
    if path.prices:
        prices = [old.until(stage.start, new) for old, new in zip(path.prices, prices, strict=True)]
    path.prices = prices
    # Every rank learns each cohort's root: where there are several, a later solve must find it.
    ended = team.all_gather({n: planner.warm_start for n, planner in planners.items()})
    path.warm_starts = [
        region.households.pooled([(parts[k][n], own[n]) for k, own in enumerate(ended) if n in own])
        for n, region in enumerate(regions)
    ]
    _collect_records(path.records, parts, stage.start, team)


def _jacobian(
    stage: Stage, final: SteadyState, settings: Solver, team: Team
) -> tuple[Matrices, int | None]:
    """Every region's Schur complement, and the period of their transform if they have one."""
    years = stage.years.stop - stage.start + years_held(stage.regions)
    period = sequence_space.period_for(years, stage.timeline.ages)
    # A rule ties the years together, which a steady state's own Jacobian cannot follow.
    by_frequency = settings.jacobian == "sequence-space" or any(r.rules for r in stage.regions)
    capital_response = sequence_space.capital_response(final)

    def complement(n: int) -> Matrices:
        whole = sequence_space.by_frequency(final, n, period)
        whole[:, 0] *= capital_response[n]
        # Frequency zero is a permanent change, which is the steady state's own Jacobian.
        kept = whole if by_frequency else whole[..., :1].real
        return schur_complement(kept, stage.market.is_pooled)

    complements = team.map(complement, range(len(stage.regions)))
    return np.array(complements), period if by_frequency else None


def _collect_records(
    records: list[Floats], parts: list[dict[int, Assignment]], start: int, team: Team
) -> None:
    """Add the other ranks' records to the root's. No two ranks have written the same entry."""
    if not team.is_root:
        for n in parts[team.rank]:
            team.send(records[n])
        return
    space = np.empty(max(record.size for record in records))
    for rank in range(1, team.size):
        for n in parts[rank]:
            received = space[: records[n].size].reshape(records[n].shape)
            team.receive(received, rank)
            records[n][..., start:] += received[..., start:]
