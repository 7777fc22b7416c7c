"""Lee and Carter's (1992) model of mortality:

    log m[t, a] = level[a] + loading[a]·index[t],    index[t] = index[t-1] + drift + shock[t].

The loadings add up to one, and the index to zero.
"""

from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats

# Rates that were interpolated between decades vary too little from one year to the next.
_LAG = 10


class LeeCarter(NamedTuple):
    """A fitted model."""

    level: Floats  # [age]
    loading: Floats  # [age]
    path: Floats  # [year], the index
    drift: float
    volatility: float  # the standard deviation of a year's shock


def fit_lee_carter(log_rates: Floats) -> LeeCarter:
    """Least squares on log death rates `[year, age]` of at least three years."""
    level = log_rates.mean(axis=0)
    left, sizes, right = np.linalg.svd(log_rates - level, full_matrices=False)
    total = right[0].sum() or 1.0
    index = left[:, 0] * sizes[0] * total
    steps = len(index) - 1
    drift = (index[-1] - index[0]) / steps
    lag = min(_LAG, steps // 2)
    surprises = index[lag:] - index[:-lag] - lag * drift
    # The last factor makes up for the estimated drift.
    variance = np.mean(surprises**2) / lag / (1 - lag / steps)
    return LeeCarter(level, right[0] / total, index, float(drift), float(np.sqrt(variance)))
