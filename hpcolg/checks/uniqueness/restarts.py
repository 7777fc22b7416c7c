"""Solve an economy again from price paths far from its equilibrium, to see where they lead."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks.uniqueness.survey import Surprise, survey
from hpcolg.equilibrium.stages import Solution, solve_path
from hpcolg.errors import NoEquilibriumError
from hpcolg.parallel.team import Team

# In logs: the largest shift of capital intensity, and the amplitude of a cycle in every unknown.
_SHIFT, _AMPLITUDE = 0.7, 0.15
_PERIODS = (30, 200)  # of a cycle, in years
# A start at which households have no plan is drawn halfway in, at most this often.
_RETREATS = 3


class Restart(NamedTuple):
    """Where one start leads."""

    # The largest relative difference of an unknown from the solution. NaN if no equilibrium came.
    distance: float
    # The same for the interest rate, in points, at the start and at the end.
    start_gap: float = np.nan
    end_gap: float = np.nan
    region: str = ""
    year: int = 0


def restart(
    solution: Solution, surprise: Surprise, count: int, allowed: float, team: Team
) -> list[Restart]:
    """`count` restarts, the same in every run, which spread from too little capital to too much."""
    random = np.random.default_rng(0)
    years, rows = np.arange(solution.economy.timeline.length), solution.economy.regions[0].rows
    found = []
    for shift in np.linspace(-_SHIFT, _SHIFT, count):
        periods = random.uniform(*_PERIODS, (len(rows), 1))
        change = _AMPLITUDE * np.sin(2 * np.pi * (years / periods + random.random(periods.shape)))
        change[0] += shift
        with np.errstate(all="ignore"):
            found.append(_from(solution, surprise, change, allowed, team))
    return found


def _from(
    solution: Solution, surprise: Surprise, change: Floats, allowed: float, team: Team
) -> Restart:
    economy, solved = solution.economy, solution.economy.timeline.solved
    for retreat in range(_RETREATS + 1):
        start = _moved(solution, change / 2**retreat)
        try:
            other = solve_path(economy, team, warm_start=start, surprise=surprise)
        except NoEquilibriumError:
            continue
        # After a first pass that fails, a stage falls back on its usual guess.
        if np.isfinite(list(dict(reversed(other.path.history)).values())).all():
            break
    else:
        return Restart(np.nan)
    own = solution.path.unknowns[..., solved]
    gaps = np.abs(other.path.unknowns[..., solved] - own) / np.maximum(np.abs(own), 1.0)
    # Prices that clear markets are no equilibrium if households would rather do something else.
    if gaps.max() > allowed and any(d.has_better for d in survey(other, surprise, "", team).doubts):
        return Restart(np.nan)
    n, _, year = map(int, np.unravel_index(gaps.argmax(), gaps.shape))
    rates = [
        economy.regions[n].prices(each.path.unknowns[n]).interest_rate[solved]
        for each in (solution, start, other)
    ]
    start_gap, end_gap = (100 * np.abs(rates[1:] - rates[0]).max(axis=1)).tolist()
    year += economy.timeline.first_year
    return Restart(float(gaps.max()), start_gap, end_gap, economy.regions[n].name, year)


def _moved(solution: Solution, change: Floats) -> Solution:
    """The solution with `change[row, year]` in the log of each unknown, and no plans remembered."""
    in_logs = np.array([[row.in_logs] for row in solution.economy.regions[0].rows])

    def moved(unknowns: Floats, by: Floats) -> Floats:
        return np.where(in_logs, unknowns + by, unknowns * np.exp(by))

    initial, final, path = solution.initial, solution.final, solution.path
    starts = [own.warm_start for own in initial.cross_sections]
    return replace(
        solution,
        path=replace(path, unknowns=moved(path.unknowns, change), warm_starts=starts),
        initial=replace(initial, unknowns=moved(initial.unknowns, change[:, :1])),
        final=replace(final, unknowns=moved(final.unknowns, change[:, -1:])),
    )
