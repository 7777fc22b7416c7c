"""The random numbers of a draw, and the processes that they drive.

Fertility and migration follow autoregressions. Mortality follows Lee and Carter (1992):

    log m[t, a] = level[a] + loading[a]·index[t],    index[t] = index[t-1] + drift + shock[t].

The loadings add up to one, and the index to zero.
"""

import hashlib
import itertools
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.projection import Projection

_LONGEST_MEMORY = 0.95
# Rates that were interpolated between decades vary too little from one year to the next.
_LAG = 10


def standard_shocks(projection: Projection, region: str, years: int) -> Floats:
    """`[fertility | mortality | migration, year]`: standard normal, by seed, draw and region."""
    own = _normals(f"{projection.seed} {projection.draw} {region}", years)
    if not (shared := projection.uncertainty.correlation):
        return own
    common = _normals(f"{projection.seed} {projection.draw}", years)
    return np.asarray(np.sqrt(shared) * common + np.sqrt(1 - shared) * own)


def _normals(key: str, years: int) -> Floats:
    seed = int.from_bytes(hashlib.sha256(key.encode()).digest())
    # Unlike Generator's, this class's stream is the same in every numpy release.
    return np.random.RandomState(np.random.PCG64(seed)).standard_normal((years, 3)).T


def autoregression(shocks: Floats, persistence: float) -> Floats:
    """x[t] = persistence·x[t-1] + shocks[t], from zero."""
    return np.array(list(itertools.accumulate(shocks.tolist(), lambda x, e: persistence * x + e)))


def fit_autoregression(series: Floats) -> tuple[float, float]:
    """The persistence of a series around its mean, and the standard deviation of its shocks."""
    gaps = series - series.mean()
    slope = gaps[1:] @ gaps[:-1] / (gaps[:-1] @ gaps[:-1] or 1.0)
    persistence = float(np.clip(slope, 0.0, _LONGEST_MEMORY))
    return persistence, float(np.std(gaps[1:] - persistence * gaps[:-1]))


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
