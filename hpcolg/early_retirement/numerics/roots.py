"""Root finders: for a budget that may jump or be undefined, and for many cohorts at once."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from hpcolg.arrays import Floats

_SECANT_STEPS, _SCAN_POINTS, _REFINEMENTS, _FALSE_POSITION_STEPS = 12, 30, 12, 60
# A bracket this much narrower than the range holds a jump, not a root.
_COLLAPSED = 1e-12


class RootSearch(NamedTuple):
    """The value with the smallest gap. Unless `found`, `jumps` tells if the gap jumps over zero."""

    value: float
    gap: float
    found: bool
    jumps: bool = False


def close_gap(
    gap: Callable[[float], float],
    start: float,
    derivative: float,
    bounds: tuple[float, float],
    tolerance: float,
) -> RootSearch:
    """A root near `start`, where `derivative` is a guess. The gap is NaN where it is undefined.

    Secant steps, and then a scan of the bounds, look for a change of sign for Brent's method.
    """
    low, high = bounds
    tried: dict[float, float] = {}
    jumps: list[float] = []

    def at(value: float) -> float:
        if value not in tried:
            tried[value] = gap(value)
        return tried[value]

    def beyond_tolerance(value: float) -> float:
        """Zero stops Brent's method, where the gap is small enough or is undefined."""
        return at(value) if abs(at(value)) > tolerance else 0.0

    def closest() -> float:
        return min(tried, key=lambda value: np.nan_to_num(abs(tried[value]), nan=np.inf))

    def root_among_tried() -> RootSearch | None:
        points = sorted(value for value in tried if math.isfinite(tried[value]))
        pairs = sorted(itertools.pairwise(points), key=lambda pair: abs(sum(pair) / 2 - start))
        for a, b in pairs:
            if tried[a] * tried[b] < 0 and not any(a <= jump <= b for jump in jumps):
                value = brentq(beyond_tolerance, a, b, xtol=_COLLAPSED * (high - low), disp=False)
                if abs(at(value)) <= tolerance:
                    return RootSearch(value, at(value), True)
                jumps.append(value)
        return None

    value = start
    for _ in range(_SECANT_STEPS):
        if abs(at(value)) <= tolerance:
            return RootSearch(value, at(value), True)
        if not math.isfinite(at(value)) or derivative == 0:
            break
        trial = min(max(value - at(value) / derivative, low), high)
        if trial == value or (abs(at(trial)) > tolerance and not at(trial) * at(value) > 0):
            break
        value, derivative = trial, (at(trial) - at(value)) / (trial - value)
    if root := root_among_tried():
        return root

    for share in np.linspace(0, 1, _SCAN_POINTS + 1)[1:] ** 2:
        for end in (high, low):
            at(float(start + share * (end - start)))
        if root := root_among_tried():
            return root
    # The gap may dip through zero between two points of the scan.
    for _ in range(_REFINEMENTS):
        points = sorted(tried)
        n = points.index(closest())
        for neighbour in points[max(n - 1, 0) : n + 2]:
            at((points[n] + neighbour) / 2)
        if root := root_among_tried():
            return root
    value = jumps[0] if jumps else closest()
    return RootSearch(value, at(value), abs(at(value)) <= tolerance, bool(jumps))


def false_position(
    function: Callable[[Floats], Floats], a: Floats, b: Floats, at_a: Floats, at_b: Floats
) -> Floats:
    """The roots in arrays of brackets from `a` to `b`, by the method of Anderson and Björck."""
    # With SciPy's elementwise find_root, a solve with interior retirement takes 2.2 times as long.
    for _ in range(_FALSE_POSITION_STEPS):
        step = np.where(at_b == at_a, 0.0, at_b * (a - b) / (at_b - at_a))
        c = b + step
        if not np.abs(step).max(initial=0.0) > 1e-10:
            break
        at_c = function(c)
        crossed, weight = at_c * at_b < 0, 1.0 - at_c / at_b
        a = np.where(crossed, b, a)
        at_a = np.where(crossed, at_b, at_a * np.fmax(weight, 0.5))
        b, at_b = c, at_c
    return np.asarray(c)
