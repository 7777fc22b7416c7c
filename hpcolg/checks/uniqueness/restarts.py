"""Solve an economy again from price paths far from its equilibrium, to see where they lead."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks.uniqueness.survey import Surprise, survey
from hpcolg.equilibrium.stages import Solution, solve_path
from hpcolg.equilibrium.steady_state import steady_state
from hpcolg.errors import NoEquilibriumError
from hpcolg.outcomes.laffer import require_below_peak
from hpcolg.parallel.team import Team

# In logs: the largest shift of capital intensity, and the amplitude of a cycle in every unknown.
_SHIFT, _AMPLITUDE = 0.7, 0.15
# An unknown nearer to zero, such as a tax or a debt, is moved as if it had this size.
_SMALL = 0.2
_PERIODS = (30, 200)  # of a cycle, in years
# A start at which households have no plan is drawn halfway in, at most this often.
_RETREATS = 3


class Restart(NamedTuple):
    """Where one start leads."""

    # The largest relative difference of an unknown from the solution. NaN if no equilibrium came.
    distance: float
    imbalance: float = np.nan  # the largest in any market, at the start
    rate_gap: float = np.nan  # the largest difference of the interest rate at the end, in points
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
        try:
            start = _moved(solution, change / 2**retreat, team)
            other = solve_path(economy, team, warm_start=start, surprise=surprise)
        except NoEquilibriumError:
            continue
        # After a first pass that fails, a stage falls back on its usual guess.
        first_passes = list(dict(reversed(other.path.history)).values())
        if np.isfinite(first_passes).all():
            break
    else:
        return Restart(np.nan)
    own = solution.path.unknowns[..., solved]
    gaps = np.abs(other.path.unknowns[..., solved] - own) / np.maximum(np.abs(own), 1.0)
    if gaps.max() > allowed and not _is_equilibrium(other, surprise, team):
        return Restart(np.nan)
    n, _, year = map(int, np.unravel_index(gaps.argmax(), gaps.shape))
    rates = [each.path.prices[n].interest_rate[solved] for each in (solution, other)]
    rate_gap = float(100 * np.abs(rates[1] - rates[0]).max())
    year += economy.timeline.first_year
    return Restart(float(gaps.max()), max(first_passes), rate_gap, economy.regions[n].name, year)


def _is_equilibrium(found: Solution, surprise: Surprise, team: Team) -> bool:
    """Prices that clear markets are none if a run would refuse them, or a household its plan."""
    if found.fault:
        return False
    if found.economy.is_fiscal:
        try:
            team.on_root(lambda: require_below_peak(found))
        except NoEquilibriumError:
            return False
    return not any(doubt.has_better for doubt in survey(found, surprise, "", team).doubts)


def _moved(solution: Solution, change: Floats, team: Team) -> Solution:
    """The solution with `change[row, year]` in the log of each unknown, and no plans remembered."""
    economy, timeline = solution.economy, solution.economy.timeline
    in_logs = np.array([[row.in_logs] for row in economy.regions[0].rows])

    def moved(unknowns: Floats, by: Floats) -> Floats:
        return unknowns + np.where(in_logs, by, np.expm1(by) * np.maximum(abs(unknowns), _SMALL))

    # The final steady states stay. A path can be made to end at one that it never approaches.
    expected = {
        key: (moved(unknowns, change[:, key[0] : timeline.solved.stop]), final)
        for key, (unknowns, final) in solution.expected.items()
    }
    initial, first = solution.initial, timeline.solved.start
    # A warm start is shifted to meet the initial steady state, so that is restarted first. A
    # surprise takes it as it is.
    if min(expected)[0] == first:
        start = replace(initial, unknowns=moved(initial.unknowns, change[:, first, None]))
        initial = steady_state(
            initial.regions, initial.market, timeline.first_year, economy.config.solver, team, start
        )
    path = replace(solution.path, warm_starts=[own.warm_start for own in initial.cross_sections])
    return replace(solution, path=path, initial=initial, expected=expected)
