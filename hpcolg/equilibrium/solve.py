"""The equilibrium of an economy whose rules refer to its own outcomes."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from threadpoolctl import ThreadpoolController

from hpcolg.arrays import Floats
from hpcolg.economy.build import Economy
from hpcolg.equilibrium.stages import Solution, solve_path
from hpcolg.equilibrium.transition import Progress
from hpcolg.errors import NoEquilibriumError
from hpcolg.household.layout import Life
from hpcolg.parallel.team import SOLO, Team

_MOST_ROUNDS = 30

Solve = Callable[[Economy, Solution | None], Solution]


@functools.cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


@contextlib.contextmanager
def _one_thread_and_no_warnings() -> Iterator[None]:
    """The products are too small to gain from threads, and failed steps are handled."""
    with _libraries().limit(limits=1), np.errstate(all="ignore"):
        yield


def solve_equilibrium(
    economy: Economy,
    team: Team = SOLO,
    progress: Progress | None = None,
    near: Solution | None = None,
) -> Solution:
    """Solve an economy, leaving its reform aside. `near` is a like solution to start from."""
    if near and not _is_alike(near.economy, economy):
        near = None

    def solve(given: Economy, start: Solution | None) -> Solution:
        if start:
            # A start that misleads must not cost an equilibrium that a cold one finds.
            with contextlib.suppress(NoEquilibriumError):
                return solve_path(given, team, progress, start)
        return solve_path(given, team, progress)

    with _one_thread_and_no_warnings():
        solution = _with_rates_held(economy, solve, near)
        if fixed := _with_training_fixed(economy, solution, team):
            solution = _with_rates_held(fixed, solve, solution)
    return solution


def with_own_jacobian(solution: Solution, team: Team = SOLO) -> Solution:
    """The solution as a better `near`. It costs some hundred passes, and saves about four a use."""
    with _one_thread_and_no_warnings():
        return solve_path(solution.economy, team, near=solution, for_neighbours=True)


def solve_reform(
    baseline: Solution, team: Team = SOLO, progress: Progress | None = None
) -> Solution:
    """Solve the reform of a solved economy. Training that was fixed stays as it was."""
    reform, economy = baseline.economy.config.reform, baseline.economy.reformed
    assert reform and economy
    surprise = (reform.announced, baseline) if reform.announced else None
    pairs = zip(economy.regions, baseline.economy.regions, strict=True)
    regions = tuple(replace(new, fixed_training=old.fixed_training) for new, old in pairs)

    def solve(given: Economy, start: Solution | None) -> Solution:
        return solve_path(given, team, progress, start, surprise)

    with _one_thread_and_no_warnings():
        return _with_rates_held(replace(economy, regions=regions), solve, baseline)


def _is_alike(one: Economy, other: Economy) -> bool:
    shapes = [[(r.types, type(r.pension)) for r in each.regions] for each in (one, other)]
    return one.timeline == other.timeline and shapes[0] == shapes[1]


def _with_rates_held(economy: Economy, solve: Solve, near: Solution | None) -> Solution:
    """Find the replacement rates that, held after their year, are also the outcome in that year."""
    years = {
        n: economy.timeline.index(region.pension.replacement_rate_held_at)
        for n, region in enumerate(economy.config.regions.values())
        if region.pension.replacement_rate_held_at is not None
    }
    if not years:
        return solve(economy, near)

    def outcome(solution: Solution) -> Floats:
        return np.array([solution.path.prices_of(n).benefit_rate[t] for n, t in years.items()])

    solution = near or solve(economy, None)
    rates, slope = outcome(solution), np.full(len(years), -1.0)
    earlier: tuple[Floats, Floats] | None = None
    for _ in range(_MOST_ROUNDS):
        regions = list(economy.regions)
        for rate, (n, year) in zip(rates, years.items(), strict=True):
            regions[n] = replace(
                regions[n], pension=regions[n].pension.holding_benefits(rate, year)
            )
        solution = solve(replace(economy, regions=tuple(regions)), solution)
        miss = outcome(solution) - rates
        if np.abs(miss).max() <= economy.config.solver.tolerance:
            return solution
        if earlier:
            secant = (miss - earlier[1]) / (rates - earlier[0])
            slope = np.where((secant > -2.0) & (secant < -0.5), secant, slope)
        earlier, rates = (rates, miss), rates - miss / slope
    worst = list(years)[int(np.abs(miss).argmax())]
    raise NoEquilibriumError(
        f"No equilibrium found: the pension budget of region {economy.regions[worst].name} gives "
        f"no settled replacement rate for {economy.timeline.year(years[worst])}. Give "
        "replacement_rate and replacement_rate_from in place of replacement_rate_held_at."
    )


def _with_training_fixed(economy: Economy, chosen: Solution, team: Team) -> Economy | None:
    """The economy with training at its past average, if any region asks for that."""
    spans = [region.human_capital.fixed_at_average_of for region in economy.config.regions.values()]
    if not any(spans):
        return None
    regions = list(economy.regions)
    for n, span in enumerate(spans):
        if span:
            first, last = map(economy.timeline.index, span)
            training = chosen.path.lives[n, : len(regions[n].types), Life.TRAINING]
            average = team.share(training[..., first : last + 1].mean(axis=-1))
            regions[n] = replace(regions[n], fixed_training=average)
    return replace(economy, regions=tuple(regions))
