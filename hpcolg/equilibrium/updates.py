"""Quasi-Newton iterations on a system whose evaluation is costly and may fail."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from hpcolg.arrays import Floats

# The residual at a point, to within a given error; None if there is none.
System: TypeAlias = Callable[[Floats, float], Floats | None]
# An approximate inverse of the Jacobian.
Inverse: TypeAlias = Callable[[Floats], Floats]

# The share of the current residual that the next evaluation may be wrong by.
_SLACK = 1e-4
_LONGEST_STEP = 0.5
_MEMORY = 24
_MOST_PASSES = 120
_PATIENCE = 12
_NEWTON_STEPS, _PROBES, _DIFFERENCE = 15, 100, 1e-6
_MOST_WEAK_STEPS = 3
_SMALLEST_STRIDE = 0.02
_MOST_STRIDES = 24


class Point(NamedTuple):
    """Unknowns, their residual, and its largest entry."""

    unknowns: Floats
    residual: Floats
    size: float


# Improves a point until its size is below a tolerance, or returns the best that it reached.
Method: TypeAlias = Callable[[System, Point, float], Point]


def evaluate(system: System, unknowns: Floats, error: float) -> Point | None:
    """The point at some unknowns, if the system has a residual there."""
    residual = system(unknowns, error)
    return None if residual is None else Point(unknowns, residual, float(np.abs(residual).max()))


def step_from(
    system: System,
    point: Point,
    step: Floats,
    allowed: float,
    slack: float = _SLACK,
    tries: int = 5,
) -> Point | None:
    """Take a step, shorter while it fails or multiplies the residual by more than `allowed`."""
    length = float(np.abs(step).max())
    if not length < np.inf:
        return None
    scale = min(1.0, _LONGEST_STEP / max(length, 1e-300))
    limit = allowed**2 * np.vdot(point.residual, point.residual)
    for _ in range(tries):
        trial = evaluate(system, point.unknowns + scale * step, slack * point.size)
        if trial and np.vdot(trial.residual, trial.residual) <= limit:
            return trial
        scale *= 0.4
    return None


def multi_secant(inverse: Inverse, system: System, point: Point, tolerance: float) -> Point:
    """Anderson's method: the mix of recent points whose Newton step is least, plus that step."""
    if point.size <= tolerance:
        return point
    moves = np.empty((_MEMORY, point.unknowns.size))  # changes of where a plain step leads
    changes = np.empty_like(moves)  # changes of the plain step
    gram, overlap = np.zeros((_MEMORY, _MEMORY)), np.zeros(_MEMORY)
    best, stalled, count = point, 0, 0
    plain = step = -inverse(point.residual)
    for _ in range(_MOST_PASSES):
        trial = step_from(system, point, step, allowed=2.0)
        if trial is None and count:
            step, count = plain, 0
            continue
        if trial is None or trial.size <= tolerance:
            return trial or best
        best, stalled = (trial, 0) if trial.size < 0.9 * best.size else (best, stalled + 1)
        if stalled == _PATIENCE:
            break
        earlier, plain = plain, -inverse(trial.residual)
        slot, count = count % _MEMORY, count + 1
        used = min(count, _MEMORY)
        change = (plain - earlier).ravel()
        scale = 1.0 / max(float(change @ change) ** 0.5, 1e-300)
        np.multiply(change, scale, out=changes[slot])
        np.multiply(change + (trial.unknowns - point.unknowns).ravel(), scale, out=moves[slot])
        gram[slot, :used] = gram[:used, slot] = changes[:used] @ changes[slot]
        gram[slot, slot] += 1e-10
        # The step moved by `change`, so the old overlaps need no second sweep through memory.
        overlap[:used] += gram[slot, :used] / scale
        overlap[slot] = changes[slot] @ plain.ravel()
        weights = np.linalg.solve(gram[:used, :used], overlap[:used])
        point, step = trial, plain - (weights @ moves[:used]).reshape(plain.shape)
    return best


def broyden(inverse: Inverse, system: System, point: Point, tolerance: float) -> Point:
    """Broyden's rank-one updates of `inverse`, with a backtracking line search."""
    updates: list[tuple[Floats, Floats]] = []

    def updated(residual: Floats) -> Floats:
        change = inverse(residual)
        for direction, correction in updates:
            change += correction * np.vdot(direction, change)
        return change

    best, stalled = point, 0
    for _ in range(3 * _MOST_PASSES):
        if point.size <= tolerance:
            return point
        # Broyden's step need not lead downhill, so the search allows a moderate rise.
        trial = step_from(system, point, -updated(point.residual), allowed=1.5)
        if trial is None and updates:
            updates.clear()
            continue
        if trial is None or stalled == 3 * _PATIENCE:
            break
        best, stalled = (trial, 0) if trial.size < 0.9 * best.size else (best, stalled + 1)
        move, expected = trial.unknowns - point.unknowns, updated(trial.residual - point.residual)
        updates.append((move, (move - expected) / np.vdot(move, expected)))
        point = trial
    return best


def with_continuation(method: Method, system: System, start: Point, tolerance: float) -> Point:
    """Try the whole way at once. Failing that, remove the first residual a part at a time."""
    best = method(system, start, tolerance)
    point, left, stride = start, 1.0, 0.25
    for _ in range(_MOST_STRIDES):
        if best.size <= tolerance or stride < _SMALLEST_STRIDE:
            break
        goal = max(left - stride, 0.0)
        kept = goal * start.residual

        def eased(unknowns: Floats, error: float, kept: Floats = kept) -> Floats | None:
            residual = system(unknowns, error)
            return None if residual is None else residual - kept

        enough = 0.05 * stride * start.size if goal else tolerance
        reached = method(eased, _shifted(point, -kept), enough)
        if reached.size <= enough:
            point, left, stride = _shifted(reached, kept), goal, 1.5 * stride
            best = min(best, point, key=lambda candidate: candidate.size)
        else:
            stride = min(stride, left) / 3
    return best


def _shifted(point: Point, shift: Floats) -> Point:
    residual = point.residual + shift
    return Point(point.unknowns, residual, float(np.abs(residual).max()))


def newton_krylov(inverse: Inverse, system: System, point: Point, tolerance: float) -> Point:
    """Newton's method on the true Jacobian, which GMRES probes by differences. Slow, and sturdy."""
    from scipy.sparse.linalg import LinearOperator, gmres

    shape, size, weak_steps = point.unknowns.shape, point.unknowns.size, 0
    for _ in range(_NEWTON_STEPS):
        base = evaluate(system, point.unknowns, 0.0)
        if base is None or base.size <= tolerance:
            return base or point

        def response(direction: Floats, base: Point = base) -> Floats:
            move = inverse(direction.reshape(shape))
            scale = _DIFFERENCE / max(np.abs(move).max(), 1e-300)
            moved = system(base.unknowns + scale * move, _DIFFERENCE**2)
            return direction if moved is None else (moved - base.residual).ravel() / scale

        jacobian = LinearOperator((size, size), response, dtype=float)
        wanted, _ = gmres(jacobian, -base.residual.ravel(), rtol=0.02, restart=_PROBES, maxiter=1)
        trial = step_from(system, base, inverse(wanted.reshape(shape)), allowed=0.98, slack=1e-4)
        if trial is None:
            break
        point, weak_steps = trial, weak_steps + (trial.size > 0.8 * base.size)
        if weak_steps == _MOST_WEAK_STEPS:
            break
    return point
