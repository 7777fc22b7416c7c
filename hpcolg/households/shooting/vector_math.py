"""`exp` and `log` on lanes, since numba has no vector maths library.

Both are within four units in the last place and treat NaN and infinity as IEEE does. Numbers too
small to matter are flushed: exp is 0 below -707, and log takes subnormal numbers for 0. The series
are summed pairwise (Estrin's scheme), because a shot waits on each result before it can go on.
"""

import math
import sys

from hpcolg.households.shooting.jit import inlined
from hpcolg.households.shooting.lanes import (
    Lanes,
    binary_exponent,
    low_bits_as_exponent,
    significand,
    where,
)

# log 2 in two parts; the first has few enough bits that its multiples are exact.
_LN2_HIGH = math.floor(math.log(2) * 2**32) / 2**32
_LN2_LOW = 1.9082149292705877e-10
# Adding this rounds to an integer n and leaves the biased exponent of 2^(n-1) in the low bits.
_ROUNDER = 1.5 * 2**52 + 1022
_LOG2_E = 1 / math.log(2)
_OVERFLOW = math.log(sys.float_info.max)
_SMALLEST = sys.float_info.min
_E = tuple(2 / math.factorial(n) for n in range(13))
_L = tuple(2 / (2 * n + 1) for n in range(10))


@inlined
def exp(x: Lanes) -> Lanes:
    """2^n · exp(r) with |r| ≤ ½ log 2, by Taylor's series."""
    rounded = x * _LOG2_E + _ROUNDER
    n = rounded - _ROUNDER
    r = (x - n * _LN2_HIGH) - n * _LN2_LOW
    r2 = r * r
    r4 = r2 * r2
    low = (_E[1] + _E[2] * r) + r2 * (_E[3] + _E[4] * r)
    middle = (_E[5] + _E[6] * r) + r2 * (_E[7] + _E[8] * r)
    high = (_E[9] + _E[10] * r) + r2 * (_E[11] + _E[12] * r)
    doubled = _E[0] + r * (low + r4 * (middle + r4 * high))
    result = doubled * low_bits_as_exponent(rounded)
    return where(x < -707.0, 0.0, where(x > _OVERFLOW, math.inf, result))


@inlined
def log(x: Lanes) -> Lanes:
    """k · log 2 + 2 artanh((m - 1)/(m + 1)), where x = 2^k · m and m is near 1."""
    k = binary_exponent(x)
    m = significand(x)
    s = (m - 1.0) / (m + 1.0)
    s2 = s * s
    s4 = s2 * s2
    s8 = s4 * s4
    low = (_L[0] + _L[1] * s2) + s4 * (_L[2] + _L[3] * s2)
    middle = (_L[4] + _L[5] * s2) + s4 * (_L[6] + _L[7] * s2)
    series = low + s8 * (middle + s8 * (_L[8] + _L[9] * s2))
    result = k * _LN2_HIGH + (s * series + k * _LN2_LOW)
    special = where(x < 0.0, math.nan, where(x < _SMALLEST, -math.inf, x))
    return where((x >= _SMALLEST) & (x < math.inf), result, special)
