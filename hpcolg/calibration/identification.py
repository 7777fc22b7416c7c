"""Whether the targets pin the parameters down."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.calibration.plan import Plan
from hpcolg.calibration.search import Attempt

# A joint move that changes the misses this much less than each parameter's own move is flat.
_FLAT = 1e-3
# The part that a parameter must have in such a move to be named.
_INVOLVED = 0.02
# Shares of the box: the distance from a bound that counts as on it, and between two fits as apart.
_ON_BOUND, _APART = 1e-4, 1e-2


def unidentified(slopes: Floats) -> tuple[Bools, Bools]:
    """`[parameter]`: those that move no target, and those whose effect others can undo."""
    sizes = np.linalg.norm(slopes, axis=0)
    idle, tied = sizes == 0, np.zeros(len(sizes), bool)
    if not idle.all():
        _, strengths, moves = np.linalg.svd(slopes[:, ~idle] / sizes[~idle])
        tied[~idle] = np.linalg.norm(moves[(strengths > _FLAT).sum() :], axis=0) > _INVOLVED
    return idle, tied


def on_bounds(plan: Plan, point: Floats) -> list[str]:
    """A phrase for each parameter that is at one of its bounds."""
    return [
        f"{key} is at its {'lower' if at < 0.5 else 'upper'} bound"
        for key, at in zip(plan.keys, point, strict=True)
        if min(at, 1 - at) < _ON_BOUND
    ]


def doubts(plan: Plan, chosen: Attempt, attempts: Sequence[Attempt]) -> Iterator[str]:
    """Warnings about a fit."""
    assert chosen.slopes is not None
    keys, (idle, tied) = np.array(plan.keys), unidentified(chosen.slopes)
    for key in keys[idle]:
        yield f"{key} is not identified: it moves no target. Fix its value, or add a target."
    if tied.any():
        yield (
            f"{', '.join(keys[tied])} are not identified: they can move together with next to no "
            "change in the targets, so other values fit as well. Fix one, or add a target."
        )
    rivals = [
        other.best.point
        for other in attempts
        if (other.is_met or other.best.distance <= 1.001 * chosen.best.distance)
        and np.abs(other.best.point - chosen.best.point)[~idle & ~tied].max(initial=0) > _APART
    ]
    if rivals:
        values = zip(keys, plan.parameters.values(rivals[0]), strict=True)
        yield (
            "The parameters are not identified: another start fits as well, at "
            f"{', '.join(f'{key} = {value:.4g}' for key, value in values)}. Narrow the bounds."
        )
    for phrase in on_bounds(plan, chosen.best.point):
        yield f"{phrase}, so the fit may be closer with wider bounds."
    if not chosen.is_met and plan.spare_moments <= 0:
        yield "The targets are not met. This is the closest fit found within the bounds."
