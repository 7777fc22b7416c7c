"""The equilibrium of an economy whose rules refer to its own outcomes."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np
from threadpoolctl import ThreadpoolController

from hpcolg.arrays import Floats
from hpcolg.config.reform import keeps_held_rate
from hpcolg.economy.build import Economy
from hpcolg.equilibrium.attempts import Attempts
from hpcolg.equilibrium.stages import Solution, solve_path
from hpcolg.equilibrium.transition import Progress
from hpcolg.errors import NoEquilibriumError
from hpcolg.households.shooting.layout import Life
from hpcolg.parallel.team import SOLO, Team

_MOST_ROUNDS = 30

Solve = Callable[[Economy, Solution], Solution | None]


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

    attempts, years = Attempts(team, progress), _years_held_at(economy)
    with _one_thread_and_no_warnings():
        solution = _with_rates_held(economy, years, attempts, near)
        if fixed := _with_training_fixed(economy, solution, team):
            solution = _with_rates_held(fixed, years, attempts, solution)
    return solution


def with_own_jacobian(solution: Solution, team: Team = SOLO) -> Solution:
    """The solution as a better `near`. It costs some hundred passes, and saves about four a use."""
    with _one_thread_and_no_warnings():
        return solve_path(solution.economy, team, near=solution, for_neighbours=True)


def solve_reform(
    baseline: Solution, team: Team = SOLO, progress: Progress | None = None
) -> Solution:
    """Solve the reform of a solved economy.

    Training that was fixed stays as it was, and so does a held rate that the reform leaves alone.
    """
    config, economy = baseline.economy.config, baseline.economy.reformed
    assert config.reform and economy
    surprise = (config.reform.announced, baseline) if config.reform.announced else None
    years, regions = _years_held_at(economy), []
    for n, (new, old) in enumerate(zip(economy.regions, baseline.economy.regions, strict=True)):
        pension = new.pension
        if keeps_held_rate(config, economy.config, new.name):
            # The baseline pays that rate in the year itself, so the reform does too.
            after = max(years.pop(n) - 1, economy.timeline.solved.start)
            pension = pension.holding_benefits(old.pension.held_rate[-1], after)
        regions.append(replace(new, pension=pension, fixed_training=old.fixed_training))
    economy = replace(economy, regions=tuple(regions))
    try:
        with _one_thread_and_no_warnings():
            return _with_rates_held(economy, years, Attempts(team, progress, surprise), baseline)
    except NoEquilibriumError as error:
        raise NoEquilibriumError(f"The baseline solves, but [reform] does not. {error}") from None


def _is_alike(one: Economy, other: Economy) -> bool:
    shapes = [[(r.types, type(r.pension)) for r in each.regions] for each in (one, other)]
    return one.timeline == other.timeline and shapes[0] == shapes[1]


def _years_held_at(economy: Economy) -> dict[int, int]:
    """By region, the padded year whose replacement rate is held afterwards."""
    return {
        n: economy.timeline.index(region.pension.replacement_rate_held_at)
        for n, region in enumerate(economy.config.regions.values())
        if region.pension.replacement_rate_held_at is not None
    }


def _with_rates_held(
    economy: Economy, years: Mapping[int, int], attempts: Attempts, near: Solution | None
) -> Solution:
    """Find the replacement rates that, held after their year, are also the outcome in that year."""
    if not years:
        return attempts.solve(economy, near)
    # A neighbour's rates may be beyond this economy's means, which says nothing of its own.
    solution = near and _fixed_point(economy, years, attempts.quickly, near)
    solution = solution or _fixed_point(economy, years, attempts.solve, attempts.solve(economy))
    if solution is None:
        n, year = next(iter(years.items()))
        place = f"region {economy.regions[n].name}" + " or another" * (len(years) > 1)
        raise NoEquilibriumError(
            f"No equilibrium found: the pension budget of {place} gives no settled replacement "
            f"rate for {economy.timeline.year(year)}. Give replacement_rate and "
            "replacement_rate_from in place of replacement_rate_held_at."
        )
    return solution


def _fixed_point(
    economy: Economy, years: Mapping[int, int], solve: Solve, start: Solution
) -> Solution | None:
    """By the secant method, from the rates of `start`. None if a solve or the method gives up."""

    def outcome(solution: Solution) -> Floats:
        return np.array([solution.path.prices_of(n).benefit_rate[t] for n, t in years.items()])

    rates, slope = outcome(start), np.full(len(years), -1.0)
    earlier: tuple[Floats, Floats] | None = None
    for _ in range(_MOST_ROUNDS):
        regions = list(economy.regions)
        for rate, (n, year) in zip(rates, years.items(), strict=True):
            regions[n] = replace(
                regions[n], pension=regions[n].pension.holding_benefits(rate, year)
            )
        if (solution := solve(replace(economy, regions=tuple(regions)), start)) is None:
            break
        start = replace(solution, is_fallback=solution.is_fallback or start.is_fallback)
        miss = outcome(solution) - rates
        if np.abs(miss).max() <= economy.config.solver.tolerance:
            return start
        if earlier:
            secant = (miss - earlier[1]) / (rates - earlier[0])
            slope = np.where((secant > -2.0) & (secant < -0.5), secant, slope)
        earlier, rates = (rates, miss), rates - miss / slope
    return None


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
