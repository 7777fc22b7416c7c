"""Integrals from any age to the end of life, tabulated once as piecewise cubics."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.early_retirement.mortality import Mortality
from hpcolg.early_retirement.quadrature import GAUSS_3

# Whole ages are cell edges, so no cell straddles a corner of an age profile.
_CELLS_A_YEAR = 8
# From a cell's three samples to the coefficients of x, x² and x³ in the integral over [0, x].
_INTEGRATE = np.linalg.inv(np.vander(GAUSS_3[0], increasing=True)) / np.array([[1], [2], [3]])

Place = tuple[Ints, Floats]


class AgeGrid:
    """The cells of all tails. Each mortality law has its own run of them."""

    def __init__(self, laws: Sequence[Mortality], last_age: float) -> None:
        self.cells = int(last_age * _CELLS_A_YEAR)
        self.ages = (np.arange(self.cells) + GAUSS_3[0][:, None]) / _CELLS_A_YEAR
        self._survival = np.array([law.survival(self.ages) for law in laws])

    def tail(self, discount: float, profile: Floats | float = 1.0) -> "Tail":
        """Of survival times a profile, which is given at `ages`, discounted to birth."""
        samples = self._survival * (profile * np.exp(-discount * self.ages))
        # A last, empty cell answers for all later ages.
        terms = np.zeros((4, len(samples), self.cells + 1))
        terms[1:, :, :-1] = (_INTEGRATE @ samples).transpose(1, 0, 2) / -_CELLS_A_YEAR
        terms[0] = -np.cumsum(terms.sum(axis=0)[:, ::-1], axis=1)[:, ::-1]
        return Tail(terms.reshape(4, -1))

    def place(self, age: Any, law: Any) -> Place:
        """The cell of an age under a law, given by its index, and the position in that cell."""
        scaled = np.minimum(age * _CELLS_A_YEAR, self.cells)
        cell = scaled.astype(np.int64)
        return cell + law * (self.cells + 1), scaled - cell


class Tail:
    """One such integral. Call it with a `place`."""

    def __init__(self, terms: Floats) -> None:
        self._terms = list(terms)

    def __call__(self, place: Place) -> Floats:
        cell, x = place
        c0, c1, c2, c3 = self._terms
        return ((c3[cell] * x + c2[cell]) * x + c1[cell]) * x + c0[cell]
