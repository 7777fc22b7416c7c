"""Tail integrals, from any age to the end of life, tabulated once as piecewise cubics."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import OLD, Mortality
from hpcolg.early_retirement.numerics.piecewise import interpolant
from hpcolg.early_retirement.numerics.quadrature import GAUSS_3, on_panels

# Whole ages are edges of panels, so no panel straddles a corner of an age profile.
_PANELS_A_YEAR = 8


class TailIntegral:
    """Of survival times a function of age, which may give several rows to integrate together."""

    def __init__(
        self, laws: Sequence[Mortality], last_age: float, function: Callable[[Floats], Any]
    ) -> None:
        # Integrating over minus the age sums the small values first, and so keeps their precision.
        edges = np.arange(-int(last_age * _PANELS_A_YEAR), 1) / _PANELS_A_YEAR
        ages = -on_panels(edges[:-1], edges[1:], GAUSS_3)[0]
        survival = np.array([law.survival(ages) for law in laws])
        values = np.asarray(function(ages))[..., None, :, :] * survival
        self._integral = interpolant(edges, GAUSS_3[0], values).antiderivative()
        self._start = edges[0]

    def __call__(self, age: Any, law: Any) -> Floats:
        """From `age` on, under the mortality OLD or NEW. Any rows are the first axis."""
        # PPoly puts the axes of rows and laws last, and the two transposes bring them to the front.
        old, new = self._integral(np.maximum(-age, self._start).T).T
        return np.where(law == OLD, old, new)
