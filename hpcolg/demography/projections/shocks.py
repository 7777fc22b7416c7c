"""The random numbers of a draw, and the processes that they drive."""

import hashlib
import itertools

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.projection import Projection

_LONGEST_MEMORY = 0.95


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
