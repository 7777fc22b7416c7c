"""An economy's whole history: its initial steady state, then a stage after each surprise."""

import contextlib
import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.build import Economy
from hpcolg.economy.fiscal.limits import Finances, finances, first_fault
from hpcolg.equilibrium.steady_state import SteadyState, steady_state
from hpcolg.equilibrium.transition import Progress, Stage, Trajectory, solve_stage
from hpcolg.errors import NoEquilibriumError
from hpcolg.households.contract import TOTALS, Assignment
from hpcolg.parallel.team import Team


@dataclass(frozen=True)
class Solution:
    """An equilibrium. Rules that refer to the economy's own outcomes are resolved into numbers."""

    economy: Economy
    path: Trajectory
    initial: SteadyState
    final: SteadyState
    last_surprise: int  # the padded year from which the path was foreseen
    # By each stage's start and market: the unknowns that were foreseen, and their steady state.
    expected: Mapping[tuple[int, str], tuple[Floats, SteadyState]]
    is_fallback: bool = False  # whether it took the Jacobian that the config did not choose
    fault: str = ""  # why it is no equilibrium, though it solves the equations
    surprise: "tuple[int, Solution] | None" = None  # a reform's year, and what held until then

    def profiles(self, n: int, years: slice = slice(None)) -> dict[str, Floats]:
        """Region n's `Households.profiles`, in some padded years. Only the root can call this."""
        if n not in self._profiles:
            self._profiles[n] = self.economy.regions[n].households.profiles(self.path.records[n])
        return {name: table[..., years] for name, table in self._profiles[n].items()}

    @cached_property
    def _profiles(self) -> dict[int, dict[str, Floats]]:
        return {}

    def judged(self, judge: Callable[[list[Finances]], str], start: int, team: Team) -> str:
        """What a function says of the public finances from a padded year on, on all ranks."""
        return _judged(judge, self.economy, self.path, start, team)

    def last_assignments(self, team: Team) -> dict[int, Assignment]:
        """This rank's cohorts of each region, as they planned from the last surprise on."""
        economy, start, path = self.economy, self.last_surprise, self.path
        stage = Stage(economy.regions, self.final.market, economy.timeline, start)
        states = path.states(start, team)
        return {
            n: replace(part, state=states[n], warm_start=path.warm_starts[n])
            for n, part in stage.partition(team.size)[team.rank].items()
        }


def solve_path(
    economy: Economy,
    team: Team,
    progress: Progress | None = None,
    warm_start: Solution | None = None,
    surprise: tuple[int, Solution] | None = None,
    for_neighbours: bool = False,
    thorough: bool = True,
) -> Solution:
    """Solve an economy whose rules are all given as numbers.

    `warm_start` is the solution of a similar economy. `surprise` is a year, and the solution that
    holds until then. `for_neighbours` makes the solution a better warm start, at some cost. Unless
    it is `thorough`, the search gives up once the plain iteration stalls.
    """
    timeline, settings = economy.timeline, economy.config.solver
    first, last = timeline.solved.start, timeline.solved.stop - 1
    if surprise:
        first_year, initial = surprise[0], surprise[1].initial
        path = copy.deepcopy(replace(surprise[1].path, history=[], corrections={}))
    else:
        first_year = timeline.first_year
        regions = [region.frozen_at(first, 0) for region in economy.regions]
        market = economy.markets[first_year].stationary(first)
        like = warm_start.initial if warm_start else None
        initial = steady_state(regions, market, first_year, settings, team, like, thorough)
        path = _at_rest(economy, initial)
    if warm_start:
        path.warm_starts = list(warm_start.path.warm_starts)
        path.corrections = dict(warm_start.path.corrections)

    final = warm_start.final if warm_start else surprise[1].final if surprise else initial
    lasting = [region.in_the_long_run(last) for region in economy.regions]

    def long_run(stage: Stage, prices: Sequence[Paths], thorough: bool) -> SteadyState:
        """The final steady state, with the stocks that rules leave at the end of any `prices`."""
        ending = lasting
        if prices:
            ending = [own.ending_as(v, last) for own, v in zip(lasting, prices, strict=True)]
        market = stage.market.stationary(last)
        return steady_state(ending, market, timeline.last_year, settings, team, final, thorough)

    expected, fault = {}, ""
    for year in (year for year in economy.markets if year >= first_year):
        stage = _stage(economy, year, path)
        key = stage.start, stage.market.name
        if warm_start and key in warm_start.expected:
            final = warm_start.expected[key][1]
        # Where the long run depends on the path, the nearest known path stands in for it.
        final = long_run(stage, warm_start.path.prices if warm_start else path.prices, thorough)
        if year == timeline.first_year:
            states = [own.state for own in initial.cross_sections]
            guesses = [initial.unknowns + _arrival(stage) * (final.unknowns - initial.unknowns)]
        else:
            states = path.states(stage.start, team)
            guesses = [path.unknowns[..., stage.years].copy()]
        if warm_start:
            guesses.insert(0, _like(warm_start, stage, initial, final))
        guesses += [np.broadcast_to(s.unknowns, guesses[0].shape) for s in (final, initial)]
        solve_stage(
            stage, path, states, guesses, final, settings, team, progress, for_neighbours, thorough
        )
        if economy.is_fiscal:
            fault = fault or _judged(first_fault, economy, path, stage.start, team)
        if any(region.rules for region in stage.regions):
            # This one only measures the distance that is left, which is large if it fails.
            with contextlib.suppress(NoEquilibriumError):
                final = long_run(stage, path.prices, thorough=False)
        expected[key] = path.unknowns[..., stage.years].copy(), final
    return Solution(
        economy, path, initial, final, stage.start, expected, fault=fault, surprise=surprise
    )


def _judged(
    judge: Callable[[list[Finances]], str],
    economy: Economy,
    path: Trajectory,
    start: int,
    team: Team,
) -> str:
    return team.on_root(lambda: judge(finances(economy, path.prices, path.totals, start)))


def _stage(economy: Economy, year: int, path: Trajectory) -> Stage:
    """The stage that begins in a calendar year, with the stocks that `path` has left by then."""
    regions, start = economy.regions, economy.timeline.index(year)
    if path.prices:
        pairs = zip(regions, path.prices, strict=True)
        regions = tuple(region.resumed(start, past) for region, past in pairs)
    return Stage(regions, economy.markets[year], economy.timeline, start)


def _at_rest(economy: Economy, initial: SteadyState) -> Trajectory:
    """The path on which the initial steady state lasts, with no lives recorded yet."""
    households, length = [region.households for region in economy.regions], economy.timeline.length
    # A result has one table for all regions, so all record incomes if any does.
    with_incomes = any(own.has_own_incomes for own in households)
    shapes = [own.record_shape(with_incomes) for own in households]
    # One array of 4 MB or more gets huge pages from numpy, which are far quicker to fill.
    space = np.zeros((len(shapes), max(2**19 // len(shapes) + 1, *map(math.prod, shapes))))
    return Trajectory(
        unknowns=np.repeat(initial.unknowns, length, axis=2),
        totals=np.zeros((len(households), len(TOTALS), length)),
        records=[space[n, : math.prod(shape)].reshape(shape) for n, shape in enumerate(shapes)],
        warm_starts=[own.warm_start for own in initial.cross_sections],
    )


def _arrival(stage: Stage) -> Floats:
    """`[region, 1, year]`: how far the population has aged, from 0 at the start to 1 at the end."""
    arrived = []
    for region in stage.regions:
        dependency = region.exogenous.dependency[stage.years]
        rise = dependency[-1] - dependency[0]
        if abs(rise) > 0.01:
            arrived.append(((dependency - dependency[0]) / rise).clip(0.0, 1.0))
        else:
            arrived.append(np.linspace(0.0, 1.0, len(dependency)))
    return np.array(arrived)[:, None]


def _like(neighbour: Solution, stage: Stage, initial: SteadyState, final: SteadyState) -> Floats:
    """A neighbour's path of the same stage, moved to start and end at these steady states."""
    realised = neighbour.path.unknowns[..., stage.years], neighbour.final
    unknowns, end = neighbour.expected.get((stage.start, stage.market.name), realised)
    arrived = _arrival(stage).repeat(unknowns.shape[1], axis=1)
    for n, pair in enumerate(zip(stage.regions, neighbour.economy.regions, strict=True)):
        # After a surprise that brings another kind of block, an unknown may have other units.
        kinds = [set(map(type, region.blocks)) for region in pair]
        if stage.start > stage.timeline.solved.start and kinds[0] != kinds[1]:
            arrived[n, [row.is_implied for row in pair[0].rows]] = 1.0
    return (
        unknowns
        + (1 - arrived) * (initial.unknowns - neighbour.initial.unknowns)
        + arrived * (final.unknowns - end.unknowns)
    )
