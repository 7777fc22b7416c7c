"""Brent's root finder for an increasing function, compiled around that function."""

import math
from collections.abc import Callable
from typing import Any

from hpcolg.households.shooting.jit import kernel

_EXPANSIONS = 40
_ITERATIONS = 200


def brent_between(function: Callable[..., float]) -> Any:
    """A kernel that finds a root of `function(x, problem)` between two points of unlike sign."""

    @kernel
    def between(a: float, fa: float, b: float, fb: float, tolerance: float, problem: Any) -> float:
        # b is the best point, a the one before it, and the root lies between b and c.
        c, fc = a, fa
        step = earlier_step = b - a
        for _ in range(_ITERATIONS):
            if abs(fc) < abs(fb):
                a, fa, b, fb, c, fc = b, fb, c, fc, b, fb
            least, half = 0.5 * tolerance + 4e-16 * abs(b), 0.5 * (c - b)
            if fb == 0.0 or abs(half) <= least:
                return b
            trial = math.inf
            if abs(earlier_step) > least and abs(fb) < abs(fa):
                trial = -fb * (b - a) / (fb - fa)
                if a != c and fa != fc:
                    slope_a, slope_c = (fa - fb) / (a - b), (fc - fb) / (c - b)
                    trial = -fb * (fc * slope_c - fa * slope_a) / (slope_a * slope_c * (fc - fa))
            if trial * half >= 0.0 and 2 * abs(trial) < min(
                abs(earlier_step), 3 * abs(half) - least
            ):
                earlier_step, step = step, trial
            else:
                earlier_step = step = half
            a, fa = b, fb
            b += step if abs(step) > least else math.copysign(least, half)
            fb = function(b, problem)
            if math.isnan(fb):
                break
            if (fb > 0.0) == (fc > 0.0):
                c, fc = a, fa
                step = earlier_step = b - a
        return math.nan

    return between


def brent_near(function: Callable[..., float], between: Any = None) -> Any:
    """A kernel that widens a bracket from a guess, then finds the root in it.

    It returns -inf or +inf when the root is beyond that limit, and NaN if the function does.
    """
    refine = between or brent_between(function)

    @kernel
    def near(
        x: float, step: float, low: float, high: float, tolerance: float, problem: Any
    ) -> float:
        fx = function(x, problem)
        step = -step if fx > 0.0 else step
        for _ in range(_EXPANSIONS):
            y = min(max(x + step, low), high)
            if fx == 0.0:
                return x
            if math.isnan(fx) or y == x:
                break
            fy = function(y, problem)
            if fx * fy <= 0.0:
                return refine(x, fx, y, fy, tolerance, problem)
            x, fx, step = y, fy, 3.0 * step
        return math.nan if math.isnan(fx) else math.copysign(math.inf, step)

    return near
