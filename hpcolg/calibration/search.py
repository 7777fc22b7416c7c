"""Searches from one or several starts, dealt out among the ranks."""

import contextlib
import functools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.calibration import methods
from hpcolg.calibration.model import Model
from hpcolg.calibration.plan import Plan
from hpcolg.calibration.trials import Progress, SearchOver, Trial, Trials
from hpcolg.demography.tables import Demography
from hpcolg.parallel.team import SOLO, Team

# A start without an equilibrium is moved halfway to the config's own, at most this often.
_RETREATS = 3
# Slopes measured within this share of the box still show whether the fit is identified.
_NEARBY = 1e-3


@dataclass(frozen=True)
class Attempt:
    """The search from one start."""

    log: list[Trial]
    best: Trial
    is_met: bool
    is_minimum: bool  # whether least squares ended for want of anywhere closer
    slopes: Floats | None  # [moment, parameter] at the best point, if the search got anywhere
    trouble: str  # why the last economy without an equilibrium had none


def search(
    plan: Plan, demographies: Mapping[str, Demography], team: Team, progress: Progress | None
) -> list[Attempt]:
    """Every start's attempt, on all ranks. Ranks beyond one a start share its derivatives."""
    starts = list(enumerate(_starts(plan)))
    crews = min(team.size, len(starts))
    crew = team if crews == 1 else SOLO if crews == team.size else _split(team, crews)
    mine = {}
    for n, start in starts[team.rank % crews :: crews]:
        trials = Trials(Model(plan, demographies), crew, progress if team.is_root else None)
        mine[n] = trials.lead(functools.partial(_attempt, trials, start))
    found = {n: one for own in team.all_gather(mine) for n, one in own.items() if one}
    return [found[n] for n, _ in starts]


@functools.cache
def _split(team: Team, crews: int) -> Team:
    """Kept, since a sweep calibrates many times and MPI has few communicators to give."""
    return team.split(team.rank % crews)


def _starts(plan: Plan) -> Floats:
    """The config's own values, then a Latin hypercube that is the same in every run."""
    others = plan.settings.starts - 1
    centres = np.tile((np.arange(others) + 0.5) / max(others, 1), (len(plan.keys), 1))
    return np.vstack([plan.parameters.start, np.random.default_rng(0).permuted(centres, axis=1).T])


def _attempt(trials: Trials, start: Floats) -> Attempt:
    plan, is_minimum = trials.plan, False
    with contextlib.suppress(SearchOver):
        for _ in range(_RETREATS + 1):
            if np.isfinite(trials.step(start)).all():
                if plan.scales:
                    methods.scaling(trials)
                if plan.settings.method != "scaling":
                    methods.least_squares(trials)
                    is_minimum = True
                break
            start = (start + plan.parameters.start) / 2
    best, slopes = trials.best, None
    if trials.meets(best) or is_minimum:
        at, slopes = trials.last_slopes or (np.inf, None)
        if np.abs(at - best.point).max() > _NEARBY:
            slopes = trials.slopes(best.point)
    return Attempt(trials.log, best, trials.meets(best), is_minimum, slopes, trials.model.trouble)
