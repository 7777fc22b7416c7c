"""Whether the targets pin the parameters down."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.calibration.problem import CalibrationProblem
from hpcolg.calibration.search import Attempt

# A singular value of the Jacobian, with columns of unit length, counts as zero below this.
_FLAT = 1e-3
# A parameter is named if its weight in the singular vectors of those values is above this.
_INVOLVED = 0.02
# Shares of a range: a value this close to a bound is on it, and fits this far apart differ.
_ON_BOUND, _APART = 1e-4, 1e-2


def unidentified(jacobian: Floats) -> tuple[Bools, Bools]:
    """`[parameter]`: those that move no target, and those whose effect others can undo."""
    sizes = np.linalg.norm(jacobian, axis=0)
    idle, tied = sizes == 0, np.zeros(len(sizes), bool)
    if not idle.all():
        _, singular_values, vectors = np.linalg.svd(jacobian[:, ~idle] / sizes[~idle])
        tied[~idle] = np.linalg.norm(vectors[(singular_values > _FLAT).sum() :], axis=0) > _INVOLVED
    return idle, tied


def on_bounds(problem: CalibrationProblem, point: Floats) -> list[str]:
    """A phrase for each parameter that is at one of its bounds."""
    return [
        f"{key} is at its {'lower' if at < 0.5 else 'upper'} bound"
        for key, at in zip(problem.keys, point, strict=True)
        if min(at, 1 - at) < _ON_BOUND
    ]


def fit_warnings(
    problem: CalibrationProblem, chosen: Attempt, attempts: Sequence[Attempt]
) -> Iterator[str]:
    """Warn of parameters that are not identified or are at a bound, and of missed targets."""
    assert chosen.jacobian is not None
    keys, (idle, tied) = np.array(problem.keys), unidentified(chosen.jacobian)
    for key in keys[idle]:
        yield f"{key} is not identified: it moves no target. Fix its value, or add a target."
    if tied.any():
        yield (
            f"{', '.join(keys[tied])} are not identified: they can move together with almost no "
            "change in the targets, so other values fit as well. Fix one, or add a target."
        )
    rivals = [
        other.best.point
        for other in attempts
        if (other.is_met or other.best.distance <= 1.001 * chosen.best.distance)
        and np.abs(other.best.point - chosen.best.point)[~idle & ~tied].max(initial=0) > _APART
    ]
    if rivals:
        values = zip(keys, problem.parameters.values(rivals[0]), strict=True)
        yield (
            "The parameters are not identified: another start fits as well, at "
            f"{', '.join(f'{key} = {value:.4g}' for key, value in values)}. Narrow the bounds."
        )
    for phrase in on_bounds(problem, chosen.best.point):
        yield f"{phrase}, so the fit may be closer with wider bounds."
    if not chosen.is_met and problem.excess_moments <= 0:
        yield "The targets are not met. This is the closest fit found within the bounds."
