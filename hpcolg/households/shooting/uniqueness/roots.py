"""The scan of the whole feasible range of training.

For each level of human capital at retirement, one λ makes the training that leads to it optimal.
Along that curve the budget surplus is continuous, and its zeros are all the roots. It rises through
an optimum, so a plan is the only one if the surplus is positive above it and negative below.
"""

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.config.economy import Preferences
from hpcolg.households.shooting.bracketing import NO_SCHOOLING
from hpcolg.households.shooting.compiled import kernels
from hpcolg.households.shooting.layout import WIDTH, Trait
from hpcolg.households.shooting.scan import LITTLE_SCHOOLING
from hpcolg.households.shooting.uniqueness.replanning import Replanner

# The difference in log human capital at retirement, or in log λ, that tells two roots apart.
APART = 1e-4
_COARSE_POINTS = 2


def chooses_training(state: Floats) -> Bools:
    """`[lane]`: whether there is training to choose. Without it, the problem is concave."""
    return np.asarray((state[Trait.RETIREMENT] - state[Trait.START] > 1) & (state[Trait.XI] > 0))


def may_have_rivals(tile: Floats, state: Floats, tastes: Preferences, points: int) -> Bools:
    """`[lane]`: whether the surplus has the wrong sign, or none, at any point on either side."""
    chooses = chooses_training(state)
    if not chooses.any():
        return chooses
    own, most = _schooling(state)
    little = np.minimum(own - 1.0, LITTLE_SCHOOLING)
    above = _towards(own, most, points // 2)
    below = np.vstack(
        [_towards(own, little, points // 2), _towards(little, NO_SCHOOLING, _COARSE_POINTS)]
    )
    scratch, state, doubtful = tile.copy(), state.copy(), np.zeros(WIDTH, bool)
    for sign, schooling in ((1, above), (-1, below.clip(min=NO_SCHOOLING))):
        budgets, premium = np.empty_like(schooling), np.zeros((len(tile), WIDTH))
        # The error of a surplus is the square of this precision, and must be far below its change.
        kernels().trace_budget(
            scratch, state, premium, tastes.sigma, tastes.phi, 1 / points, schooling, budgets
        )
        elsewhere = sign * (schooling - own) > 1e-3
        doubtful |= (elsewhere & ~(sign * budgets > 0)).any(axis=0)
    return doubtful & chooses


def rivals(replanner: Replanner, lane: int, points: int) -> tuple[int, float]:
    """How many roots a lane of the current tile has, and the gain from the best other, or -inf."""
    solver, unknowns = replanner.solver, [Trait.LOG_LAMBDA, Trait.LOG_RETIRING]

    def is_other(root: Floats) -> bool:
        return bool(np.abs(root - solver.state[unknowns, lane]).max() > APART)

    others = [root for root in solver.roots(lane, points) if is_other(root[:2])]
    utilities = [root[2] for root in others]
    if len(solver.parameters.schedule) > 1:
        # The scan sees a bent benefit schedule as its tangent at the plan, which lies above it. No
        # better plan is missed that way, but each one found must hold under the schedule itself.
        utilities = []
        for root in others:
            starts = solver.state.copy()
            starts[unknowns, lane] = root[:2]
            state = replanner.restarted(starts)
            if state is not None and is_other(state[unknowns, lane]):
                utilities.append(state[Trait.UTILITY, lane])
    gains = (replanner.gain(utility, lane) for utility in utilities)
    return len(others) + 1, max(gains, default=-np.inf)


def _towards(start: Floats, end: Floats | float, points: int) -> Floats:
    return start + np.arange(1, points + 1)[:, None] / points * (end - start)


def _schooling(state: Floats) -> tuple[Floats, Floats]:
    """`[lane]`: the plan's, and a bound on that of a life spent in training."""
    years = np.maximum(state[Trait.RETIREMENT] - state[Trait.START], 0.0)
    initial, kept, flat = (
        state[Trait.HUMAN_CAPITAL],
        1 - state[Trait.DEPRECIATION],
        1 - state[Trait.PSI],
    )
    with np.errstate(all="ignore"):
        untrained = np.log(initial) + years * np.log(kept)
        # By concavity, h^(1-ψ) depreciates and gains no more than (1-ψ)ξ/(1-δ) a year.
        gains = flat * state[Trait.XI] / kept * _annuity(kept**flat, years)
        most = np.log(initial**flat * kept ** (flat * years) + gains) / flat
        ends = np.log(np.expm1(np.array([state[Trait.LOG_RETIRING], most]) - untrained))
    own, highest = np.fmax(ends, NO_SCHOOLING)
    return own, highest


def _annuity(factor: Floats, years: Floats) -> Floats:
    return np.where(factor < 1, (1 - factor**years) / (1 - factor), years)
