"""The equilibrium of an economy whose rules refer to its own outcomes."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import ThreadpoolController

from hpcolg.arrays import Floats
from hpcolg.economy import causes
from hpcolg.economy.build import Economy
from hpcolg.economy.old_rights import has_old_rights, with_old_rights
from hpcolg.equilibrium.attempts import Attempts
from hpcolg.equilibrium.compensation import compensated_economy
from hpcolg.equilibrium.stages import Solution, solve_path
from hpcolg.equilibrium.transition import Progress
from hpcolg.errors import NoEquilibriumError
from hpcolg.parallel.team import SOLO, Team

_MOST_ROUNDS = 30

Solve = Callable[[Economy, Solution], Solution | None]


class Sides(NamedTuple):
    """The solutions of a config."""

    baseline: Solution
    reform: Solution | None
    compensated: Solution | None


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
    warm_start: Solution | None = None,
) -> Solution:
    """Solve an economy, leaving its reform aside. `warm_start` solves a similar economy."""
    if warm_start and not _is_alike(warm_start.economy, economy):
        warm_start = None

    attempts = Attempts(team, progress)
    with _one_thread_and_no_warnings():
        solution = _solved(economy, attempts, warm_start)
        if fixed := _with_training_fixed(economy, solution, team):
            solution = _solved(fixed, attempts, solution)
    return solution


def with_own_jacobian(solution: Solution, team: Team = SOLO) -> Solution:
    """The solution as a better warm start. It costs some 100 passes, and each use saves 4."""
    with _one_thread_and_no_warnings():
        return solve_path(solution.economy, team, warm_start=solution, for_neighbours=True)


def solve_reform(
    baseline: Solution, team: Team = SOLO, progress: Progress | None = None
) -> Solution:
    """Solve the reform of a solved economy.

    Training that was fixed stays as it was, and each block may take something over as well.
    """
    config, economy = baseline.economy.config, baseline.economy.reformed
    assert config.reform and economy
    surprise = (config.reform.announced, baseline) if config.reform.announced else None
    regions = []
    for n, (new, old) in enumerate(zip(economy.regions, baseline.economy.regions, strict=True)):
        region = replace(new.following(old), learning=old.learning)
        if has_old_rights(region):
            past = baseline.path.prices[n], baseline.path.records[n]
            region = team.on_root(functools.partial(with_old_rights, region, old, *past))
        regions.append(region)
    economy = replace(economy, regions=tuple(regions))
    try:
        with _one_thread_and_no_warnings():
            return _solved(economy, Attempts(team, progress, surprise), baseline)
    except NoEquilibriumError as error:
        raise NoEquilibriumError(f"The baseline solves, but [reform] does not. {error}") from None


def solve_compensated(
    baseline: Solution, reform: Solution, team: Team = SOLO, progress: Progress | None = None
) -> Solution | None:
    """The solved reform again, with lump sums that share out its gains, if the config asks."""
    options = baseline.economy.config.reform
    if not (options and options.compensate and options.announced):
        return None
    attempts = Attempts(team, progress, (options.announced, baseline))
    try:
        with _one_thread_and_no_warnings():
            economy = compensated_economy(reform, baseline, team)
            return _solved(economy, attempts, reform)
    except NoEquilibriumError as error:
        raise NoEquilibriumError(
            f"The reform solves, but not with reform.compensate = true. {error}"
        ) from None


def solve_sides(
    economy: Economy,
    team: Team = SOLO,
    progress: Progress | None = None,
    warm_start: Solution | None = None,
) -> Sides:
    """Solve all the economies that a config describes."""
    baseline = solve_equilibrium(economy, team, progress, warm_start)
    reform = solve_reform(baseline, team, progress) if economy.reformed else None
    return Sides(baseline, reform, reform and solve_compensated(baseline, reform, team, progress))


def _is_alike(one: Economy, other: Economy) -> bool:
    shapes = [[region.shape for region in each.regions] for each in (one, other)]
    return one.timeline == other.timeline and shapes[0] == shapes[1]


def _references(economy: Economy) -> dict[tuple[int, int], int]:
    """The reference year of each block that has one, by its region and its position there."""
    return {
        (n, position): block.reference_year
        for n, region in enumerate(economy.regions)
        for position, block in enumerate(region.blocks)
        if block.reference_year is not None
    }


def _solved(economy: Economy, attempts: Attempts, warm_start: Solution | None) -> Solution:
    """The equilibrium, unless a solution of the equations passes one of the economy's limits."""
    solution = _with_references(economy, attempts, warm_start)
    if solution.fault:
        raise NoEquilibriumError(solution.fault)
    return solution


def _with_references(economy: Economy, attempts: Attempts, warm_start: Solution | None) -> Solution:
    """Find the reference values that, once blocks follow them, are also their years' outcomes."""
    if not (references := _references(economy)):
        return attempts.solve(economy, warm_start)
    # A neighbour's values may be beyond this economy's means, which says nothing of its own.
    solution = warm_start and _fixed_point(economy, attempts.quickly, warm_start)
    solution = solution or _fixed_point(economy, attempts.solve, attempts.solve(economy))
    if solution is None:
        (n, _), year = next(iter(references.items()))
        raise NoEquilibriumError(causes.unsettled(economy, n, year, len(references) > 1))
    return solution


def _fixed_point(economy: Economy, solve: Solve, start: Solution) -> Solution | None:
    """By the secant method, from the values of `start`. None if a solve or the method gives up."""
    blocks = [(n, economy.regions[n].blocks[k]) for n, k in _references(economy)]

    def outcome(solution: Solution) -> Floats:
        return np.array([block.reference_value(solution.path.prices[n]) for n, block in blocks])

    values, slope = outcome(start), np.full(len(blocks), -1.0)
    earlier: tuple[Floats, Floats] | None = None
    for _ in range(_MOST_ROUNDS):
        regions = list(economy.regions)
        for value, (n, block) in zip(values, blocks, strict=True):
            regions[n] = regions[n].with_own(block.with_reference_value(value))
        if (solution := solve(replace(economy, regions=tuple(regions)), start)) is None:
            break
        start = replace(solution, is_fallback=solution.is_fallback or start.is_fallback)
        residual = outcome(solution) - values
        if np.abs(residual).max() <= economy.config.solver.tolerance:
            return start
        if earlier:
            secant = (residual - earlier[1]) / (values - earlier[0])
            slope = np.where((secant > -2.0) & (secant < -0.5), secant, slope)
        earlier, values = (values, residual), values - residual / slope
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
            training = chosen.profiles(n, slice(first, last + 1))["training"]
            average = team.share(training.mean(axis=-1, keepdims=True))
            learning = replace(regions[n].learning, fixed_training=average)
            regions[n] = replace(regions[n], learning=learning)
    return replace(economy, regions=tuple(regions))
