"""Integrals from any age to the end of life, tabulated once as piecewise cubics."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import Mortality
from hpcolg.early_retirement.numerics.quadrature import GAUSS_3

# Whole ages are cell edges, so no cell straddles a corner of an age profile.
_CELLS_A_YEAR = 8
# From a cell's three samples to the coefficients of x, x² and x³ in the integral over [0, x].
_INTEGRATE = np.linalg.inv(np.vander(GAUSS_3[0], increasing=True)) / np.array([[1], [2], [3]])


class AgeGrid:
    """The ages at which integrands are sampled, and each law's survival to them."""

    def __init__(self, laws: Sequence[Mortality], last_age: float) -> None:
        self.ages = (np.arange(int(last_age * _CELLS_A_YEAR)) + GAUSS_3[0][:, None]) / _CELLS_A_YEAR
        self._survival = np.array([law.survival(self.ages) for law in laws])

    def tail(self, discount: float, profile: Floats | float = 1.0) -> "Tail":
        """Of survival times a profile, which is given at `ages`, discounted to birth."""
        samples = self._survival * (profile * np.exp(-discount * self.ages))
        # A last, empty cell answers for all later ages.
        terms = np.zeros((4, len(samples), samples.shape[-1] + 1))
        terms[1:, :, :-1] = (_INTEGRATE @ samples).transpose(1, 0, 2) / -_CELLS_A_YEAR
        terms[0] = -np.cumsum(terms.sum(axis=0)[:, ::-1], axis=1)[:, ::-1]
        return Tail(terms)


class Tail:
    """One such integral, or a stack of them that are looked up together."""

    def __init__(self, terms: Floats) -> None:
        """`terms` are `[power, law, cell]`, or `[power, integral, law, cell]`."""
        self._terms, self._cells = terms, terms.shape[-1]
        self._flat = terms.reshape(*terms.shape[:-2], -1)

    @classmethod
    def stack(cls, *tails: "Tail") -> "Tail":
        """A tail whose values have a first axis, with a row for each of these."""
        return cls(np.stack([tail._terms for tail in tails], axis=1))

    def __call__(self, age: Any, law: Any) -> Floats:
        """From an age on, under the law of this index."""
        scaled = np.minimum(age * _CELLS_A_YEAR, self._cells - 1)
        cell = scaled.astype(np.int64)
        x = scaled - cell
        terms = self._flat.take(cell + law * self._cells, axis=-1, mode="clip")
        value: Floats = terms[3] * x
        for power in (2, 1):
            value += terms[power]
            value *= x
        value += terms[0]
        return value
