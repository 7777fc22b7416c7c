"""Fit the Gompertz-Makeham law to a survival curve by least squares, as the paper does."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import Mortality
from hpcolg.errors import InputError

# The rising part is fitted by its level at this age, which is nearly independent of its growth.
_PIVOT = 70.0
_MOST_STEPS = 200
# Bounds on mu0, on the log of that level, and on mu2.
_LOW, _HIGH = np.array([0.0, -25.0, 0.01]), np.array([0.2, 2.0, 0.5])
_WORST_MISS = 0.5


def fit_mortality(ages: Floats, survival: Floats) -> tuple[Mortality, float]:
    """The law, and its largest miss. `survival` is from the first of the ages to each."""
    weights = np.sqrt(np.gradient(ages))

    def misses(point: Floats) -> tuple[Floats, Floats]:
        """Weighted, with their derivatives `[age, parameter]`."""
        mu0, level, mu2 = point
        rising = np.exp(level + mu2 * (ages - _PIVOT)) / mu2
        terms = np.array([ages, rising, rising * (ages - _PIVOT - 1 / mu2)])
        terms -= terms[:, :1]
        fitted = np.exp(-mu0 * terms[0] - terms[1])
        return weights * (fitted - survival), -(weights * fitted * terms).T

    # Levenberg and Marquardt's steps, with a parameter held while it presses on its bound.
    point, damping = np.array([1e-3, np.log(0.03), 0.1]), 1e-3
    miss, slopes = misses(point)
    for _ in range(_MOST_STEPS):
        descent = -miss @ slopes
        free = slopes * ~np.where(descent < 0, point <= _LOW, point >= _HIGH)
        normal = free.T @ free
        normal += np.diag(damping * np.diag(normal) + 1e-30)
        trial = (point - np.linalg.solve(normal, miss @ free)).clip(_LOW, _HIGH)
        if np.abs(trial - point).max() < 1e-12:
            break
        new = misses(trial)
        if new[0] @ new[0] < miss @ miss:
            point, (miss, slopes), damping = trial, new, damping / 10
        else:
            damping *= 10
    largest = float(np.abs(miss / weights).max())
    if not largest <= _WORST_MISS or point[2] in (_LOW[2], _HIGH[2]):
        raise InputError(
            "these death rates do not rise with age as the Gompertz-Makeham law has them (the best "
            f"fit misses survival by {largest:.2f}). Check what the table measures, and its unit."
        )
    mu0, level, mu2 = point.tolist()
    return Mortality(mu0, float(np.exp(level - mu2 * _PIVOT)), mu2), largest
