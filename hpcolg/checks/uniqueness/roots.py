"""The scan of the whole feasible range of training.

For each level of human capital at retirement, one λ makes the training that leads to it optimal.
Along that curve the budget surplus is continuous, and its zeros are all the roots. It rises through
an optimum, so a plan is the only one if the surplus is positive above it and negative below.
"""

from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.checks.uniqueness.planners import Planners
from hpcolg.config.economy import Preferences
from hpcolg.households.shooting.bracketing import NO_SCHOOLING
from hpcolg.households.shooting.compiled import kernels
from hpcolg.households.shooting.layout import WIDTH, Trait
from hpcolg.households.shooting.scan import LITTLE_SCHOOLING

# The share of consumption by which another plan must win to count as better.
NOTICEABLE = 1e-7
# The difference in log human capital at retirement, or in log λ, that tells two roots apart.
APART = 1e-4
_COARSE_POINTS = 2


class Rivals(NamedTuple):
    """What the scan of one household finds."""

    roots: int  # its own included
    gain: float  # from the best other root, as a share of consumption; -inf if there is none


def chooses_training(head: Floats) -> Bools:
    """`[lane]`: whether there is training to choose. Without it, the problem is concave."""
    return np.asarray((head[Trait.RETIREMENT] - head[Trait.START] > 1) & (head[Trait.XI] > 0))


def may_have_rivals(tile: Floats, head: Floats, tastes: Preferences, points: int) -> Bools:
    """`[lane]`: whether the surplus has the wrong sign, or none, at any point on either side."""
    chooses = chooses_training(head)
    if not chooses.any():
        return chooses
    own, most = _schooling(head)
    little = np.minimum(own - 1.0, LITTLE_SCHOOLING)
    above = _towards(own, most, points // 2)
    below = np.vstack(
        [_towards(own, little, points // 2), _towards(little, NO_SCHOOLING, _COARSE_POINTS)]
    )
    scratch, head, doubtful = tile.copy(), head.copy(), np.zeros(WIDTH, bool)
    for sign, schooling in ((1, above), (-1, below.clip(min=NO_SCHOOLING))):
        budgets, premium = np.empty_like(schooling), np.zeros((len(tile), WIDTH))
        # The error of a surplus is the square of this precision, and must be far below its change.
        kernels().trace_budget(
            scratch, head, premium, tastes.sigma, tastes.phi, 1 / points, schooling, budgets
        )
        elsewhere = sign * (schooling - own) > 1e-3
        doubtful |= (elsewhere & ~(sign * budgets > 0)).any(axis=0)
    return doubtful & chooses


def rivals(planners: Planners, lane: int, points: int) -> Rivals:
    """Find every root of a lane of the tile in hand, and compare them with its plan."""
    solver, unknowns = planners.solver, [Trait.LOG_LAMBDA, Trait.LOG_RETIRING]

    def is_other(root: Floats) -> bool:
        return bool(np.abs(root - solver.head[unknowns, lane]).max() > APART)

    others = [root for root in solver.roots(lane, points) if is_other(root[:2])]
    utilities = [root[2] for root in others]
    if len(solver.setting.schedule) > 1:
        # The scan sees a bent benefit schedule as its tangent at the plan, which lies above it. No
        # better plan is missed that way, but each one found must hold under the schedule itself.
        utilities = []
        for root in others:
            starts = solver.head.copy()
            starts[unknowns, lane] = root[:2]
            head = planners.restarted(starts)
            if head is not None and is_other(head[unknowns, lane]):
                utilities.append(head[Trait.UTILITY, lane])
    gains = (planners.gain(utility, lane) for utility in utilities)
    return Rivals(len(others) + 1, max(gains, default=-np.inf))


def _towards(start: Floats, end: Floats | float, points: int) -> Floats:
    return start + np.arange(1, points + 1)[:, None] / points * (end - start)


def _schooling(head: Floats) -> tuple[Floats, Floats]:
    """`[lane]`: the plan's, and a bound on that of a life spent in training."""
    years = np.maximum(head[Trait.RETIREMENT] - head[Trait.START], 0.0)
    initial, kept, flat = (
        head[Trait.HUMAN_CAPITAL],
        1 - head[Trait.DEPRECIATION],
        1 - head[Trait.PSI],
    )
    with np.errstate(all="ignore"):
        untrained = np.log(initial) + years * np.log(kept)
        # By concavity, h^(1-ψ) depreciates and gains no more than (1-ψ)ξ/(1-δ) a year.
        gains = flat * head[Trait.XI] / kept * _annuity(kept**flat, years)
        most = np.log(initial**flat * kept ** (flat * years) + gains) / flat
        ends = np.log(np.expm1(np.array([head[Trait.LOG_RETIRING], most]) - untrained))
    own, highest = np.fmax(ends, NO_SCHOOLING)
    return own, highest


def _annuity(factor: Floats, years: Floats) -> Floats:
    return np.where(factor < 1, (1 - factor**years) / (1 - factor), years)
