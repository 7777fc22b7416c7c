"""Put every plan of a solution to the papers' two checks and to the scan of the whole range."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpcolg.checks.uniqueness import papers
from hpcolg.checks.uniqueness.planners import Outlook, Planners, last_outlooks
from hpcolg.checks.uniqueness.roots import (
    NOTICEABLE,
    Rivals,
    chooses_training,
    may_have_rivals,
    rivals,
)
from hpcolg.config.economy import CapitalMarket
from hpcolg.economy.cohorts import tiles_of
from hpcolg.economy.markets import prices_at
from hpcolg.equilibrium.attempts import Attempts
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.parallel.team import Team

POINTS = 200

# The year of a surprise, and the solution that held until then.
Surprise = tuple[int, Solution] | None


class Doubt(NamedTuple):
    """A plan that is not the only root."""

    setting: str  # what the household expected when it planned
    region: str
    kind: str
    entry_year: int | None  # None in a steady state
    roots: int
    gain: float  # from the best other root, as a share of consumption
    in_box: bool  # whether a start in the papers' box leads to another root
    ambiguous_ages: int  # at which the papers' grid has several roots

    @property
    def has_better(self) -> bool:
        """Whether the household would rather follow another plan."""
        return self.gain > NOTICEABLE


class Survey(NamedTuple):
    """How many plans have training to choose, and those of them that are in doubt."""

    plans: int
    doubts: list[Doubt]


def survey(solution: Solution, surprise: Surprise, prefix: str, team: Team) -> Survey:
    """The plans of every stage and steady state, on all ranks. `prefix` begins each setting."""
    economy, timeline = solution.economy, solution.economy.timeline
    first = surprise[0] if surprise else timeline.first_year
    work: list[tuple[str, Outlook, int | None]] = []  # with the end of the cohorts that count
    if not surprise:
        work += [("initial steady state", o, None) for o in _stationary(solution.initial, team)]
    if economy.opens is not None and economy.opens > first:
        # A solution keeps only what came to pass, and these cohorts had expected something else.
        closed = economy.config.model_copy(update={"capital_market": CapitalMarket()})
        with np.errstate(all="ignore"):
            before = Attempts(team, surprise=surprise).solve(replace(economy, config=closed))
        end = timeline.index(economy.opens)
        work += [(f"planned from {first}", o, end) for o in last_outlooks(before, team)]
    setting, end = f"planned from {timeline.year(solution.last_surprise)}", timeline.solved.stop
    work += [(setting, outlook, end) for outlook in last_outlooks(solution, team)]
    work += [("final steady state", o, None) for o in _stationary(solution.final, team)]

    mine = [_examine(prefix + name, outlook, end, timeline.year(0)) for name, outlook, end in work]
    parts = [part for own in team.all_gather(mine) for part in own]
    doubts = (doubt for part in parts for doubt in part.doubts)
    return Survey(
        sum(part.plans for part in parts), sorted(doubts, key=lambda d: (*d[:3], d[3] or 0))
    )


def _stationary(state: SteadyState, team: Team) -> Iterator[Outlook]:
    for n in range(team.rank, len(state.regions), team.size):
        region, life = state.regions[n], state.lives[n]
        if region.fixed_training is None:
            prices = prices_at(region, np.repeat(state.unknowns[n], region.length, axis=1))
            tiles = tiles_of(region, range(1))
            yield Outlook(region, tiles, prices, life.guess, inherited=life.estates[..., None])


def _examine(setting: str, outlook: Outlook, end: int | None, year_zero: int) -> Survey:
    planners, region = Planners(outlook), outlook.region
    solver, plans, doubts = planners.solver, 0, []
    positions = np.flatnonzero(outlook.tiles[:, 1] < (end or 1)).tolist()
    for kind, first, count, _ in planners.visit(positions):
        lanes = np.flatnonzero(chooses_training(solver.head)[: min(count, (end or 1) - first)])
        if not lanes.size:
            continue
        plans += len(lanes)
        ambiguous = (papers.training_crossings(planners)[0] > 1).sum(axis=0)
        doubtful = may_have_rivals(solver.tile, solver.head, region.preferences, POINTS)
        boxed = papers.best_in_box(planners)
        for lane in lanes.tolist():
            found = rivals(planners, lane, POINTS) if doubtful[lane] else Rivals(1, -np.inf)
            if in_box := bool(np.isfinite(boxed[lane])):
                found = Rivals(
                    max(found.roots, 2), max(found.gain, planners.gain(boxed[lane], lane))
                )
            if found.roots > 1 or ambiguous[lane]:
                year = None if end is None else int(year_zero + first + lane)
                place = (setting, region.name, region.types[kind], year)
                doubts.append(Doubt(*place, *found, in_box, int(ambiguous[lane])))
    return Survey(plans, doubts)
