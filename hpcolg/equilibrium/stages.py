"""An economy's whole history: its initial steady state, then a stage after each surprise."""

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.build import Economy
from hpcolg.economy.cohorts import life_rows
from hpcolg.economy.markets import prices_at
from hpcolg.economy.prices import Unknown
from hpcolg.equilibrium.steady_state import SteadyState, steady_state
from hpcolg.equilibrium.transition import Path, Progress, Stage, solve_stage
from hpcolg.households.shooting.layout import Sum
from hpcolg.parallel.team import Team


@dataclass(frozen=True)
class Solution:
    """An equilibrium. The economy's held rates and fixed training are resolved into numbers."""

    economy: Economy
    path: Path
    initial: SteadyState
    final: SteadyState
    last_surprise: int  # the padded year from which the path was foreseen
    # By each stage's start and openness: the unknowns that were foreseen, and their steady state.
    expected: Mapping[tuple[int, bool], tuple[Floats, SteadyState]]
    is_fallback: bool = False  # whether it took the Jacobian that the config did not choose

    def states(self, year: int, team: Team) -> list[Floats]:
        """For each region, the cross-section `[type, Life, age]` of a padded year."""
        return cross_sections(self.economy, self.path, year, team)


def cross_sections(economy: Economy, path: Path, year: int, team: Team) -> list[Floats]:
    """As `Solution.states`. Only the root holds the lives, so it shares them."""
    states = team.share(path.lives[..., year].copy() if team.is_root else None)
    assert states is not None
    return [states[n, : len(region.types)] for n, region in enumerate(economy.regions)]


def solve_path(
    economy: Economy,
    team: Team,
    progress: Progress | None = None,
    near: Solution | None = None,
    surprise: tuple[int, Solution] | None = None,
    for_neighbours: bool = False,
    thorough: bool = True,
) -> Solution:
    """Solve an economy whose rates and training are all given.

    `near` is the solution of a like economy, to start from. `surprise` is a year, and the solution
    that holds until then. `for_neighbours` makes the solution a better `near`, at some cost.
    Unless it is `thorough`, the search gives up once the plain iteration stalls.
    """
    timeline, settings = economy.timeline, economy.config.solver
    first_year, opens = timeline.first_year, economy.opens
    if surprise:
        first_year, initial = surprise[0], surprise[1].initial
        path = copy.deepcopy(replace(surprise[1].path, history=[], corrections={}))
    else:
        regions = [region.initial(timeline) for region in economy.regions]
        like = near.initial if near else None
        initial = steady_state(
            regions, opens == first_year, first_year, settings, team, like, thorough
        )
        path = _at_rest(economy, initial)
    if near:
        path.guesses, path.corrections = list(near.path.guesses), dict(near.path.corrections)

    final = near.final if near else surprise[1].final if surprise else initial
    regions = [region.final(timeline) for region in economy.regions]
    expected = {}
    for year in [first_year, *([opens] if opens is not None and opens > first_year else [])]:
        is_open, start = opens is not None and year >= opens, timeline.index(year)
        name = "open" if is_open else "closed"
        stage = Stage(name, economy.regions, timeline, start, is_open)
        if near and (start, is_open) in near.expected:
            final = near.expected[start, is_open][1]
        final = steady_state(regions, is_open, timeline.last_year, settings, team, final, thorough)
        if year == timeline.first_year:
            states = [life.life for life in initial.lives]
            guesses = [initial.unknowns + _arrival(stage) * (final.unknowns - initial.unknowns)]
        else:
            states = cross_sections(economy, path, start, team)
            guesses = [path.unknowns[..., stage.years].copy()]
        if near:
            guesses.insert(0, _like(near, stage, initial, final))
        guesses += [np.broadcast_to(s.unknowns, guesses[0].shape).copy() for s in (final, initial)]
        if is_open:
            _equalise_capital(guesses, stage)
        solve_stage(
            stage, path, states, guesses, final, settings, team, progress, for_neighbours, thorough
        )
        expected[start, is_open] = path.unknowns[..., stage.years].copy(), final
    return Solution(economy, path, initial, final, start, expected)


def _at_rest(economy: Economy, initial: SteadyState) -> Path:
    """The path on which the initial steady state lasts, with no lives recorded yet."""
    regions, timeline = economy.regions, economy.timeline
    unknowns = np.repeat(initial.unknowns, timeline.length, axis=2)
    prices = [
        np.array(prices_at(region, unknowns[n, :, : region.length]))[:, :1]
        for n, region in enumerate(initial.regions)
    ]
    types, rows = max(len(region.types) for region in regions), max(map(life_rows, regions))
    return Path(
        unknowns=unknowns,
        prices=np.repeat(prices, timeline.length, axis=2),
        totals=np.zeros((len(regions), len(Sum), timeline.length)),
        lives=np.zeros((len(regions), types, rows, timeline.ages, timeline.length)),
        guesses=[life.guess for life in initial.lives],
    )


def _arrival(stage: Stage) -> Floats:
    """`[region, 1, year]`: how far the population has aged, from 0 at the start to 1 at the end."""
    arrived = []
    for region in stage.regions:
        dependency = region.dependency[stage.years]
        rise = dependency[-1] - dependency[0]
        if abs(rise) > 0.01:
            arrived.append(((dependency - dependency[0]) / rise).clip(0.0, 1.0))
        else:
            arrived.append(np.linspace(0.0, 1.0, len(dependency)))
    return np.array(arrived)[:, None]


def _like(near: Solution, stage: Stage, initial: SteadyState, final: SteadyState) -> Floats:
    """A neighbour's path of the same stage, moved to start and end at these steady states."""
    realised = near.path.unknowns[..., stage.years], near.final
    unknowns, end = near.expected.get((stage.start, stage.is_open), realised)
    arrived = _arrival(stage)
    return (
        unknowns
        + (1 - arrived) * (initial.unknowns - near.initial.unknowns)
        + arrived * (final.unknowns - end.unknowns)
    )


def _equalise_capital(guesses: Sequence[Floats], stage: Stage) -> None:
    sizes = np.array([(r.productivity * r.adults)[stage.years] for r in stage.regions])
    for guess in guesses:
        guess[:, Unknown.LOG_CAPITAL] = np.average(guess[:, Unknown.LOG_CAPITAL], 0, sizes)
