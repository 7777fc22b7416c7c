"""Fit the Gompertz-Makeham law to a survival curve by least squares, as the paper does."""

import numpy as np
from scipy.optimize import least_squares

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import Mortality
from hpcolg.errors import InputError

# The rising part is fitted by its level at this age, which is nearly independent of its growth.
_PIVOT = 70.0
# Bounds on mu0, on the log of that level, and on mu2.
_LOW, _HIGH = (0.0, -25.0, 0.01), (0.2, 2.0, 0.5)
_LARGEST_ERROR = 0.5


def fit_mortality(ages: Floats, survival: Floats) -> tuple[Mortality, float]:
    """The law and its largest error. `survival` is from the first of the ages to each."""
    weights = np.sqrt(np.gradient(ages))

    def residuals_and_jacobian(point: Floats) -> tuple[Floats, Floats]:
        mu0, level, mu2 = point
        rising = np.exp(level + mu2 * (ages - _PIVOT)) / mu2
        terms = np.array([ages, rising, rising * (ages - _PIVOT - 1 / mu2)])
        terms -= terms[:, :1]
        fitted = np.exp(-mu0 * terms[0] - terms[1])
        return weights * (fitted - survival), -(weights * fitted * terms).T

    # Unlike the default method, dogbox can end exactly on a bound, such as mu0 = 0.
    fit = least_squares(
        lambda point: residuals_and_jacobian(point)[0],
        [1e-3, np.log(0.03), 0.1],
        lambda point: residuals_and_jacobian(point)[1],
        bounds=(_LOW, _HIGH),
        method="dogbox",
        ftol=None,
        xtol=1e-12,
        gtol=None,
    )
    mu0, level, mu2 = fit.x.tolist()
    largest = float(np.abs(fit.fun / weights).max())
    if not largest <= _LARGEST_ERROR or mu2 in (_LOW[2], _HIGH[2]):
        raise InputError(
            "these death rates do not rise with age as the Gompertz-Makeham law requires "
            f"(the best fit has an error in survival of {largest:.2f}). Check what the table "
            "measures, and its unit."
        )
    return Mortality(mu0, float(np.exp(level - mu2 * _PIVOT)), mu2), largest
