"""A function of the date of birth, as a polynomial through each panel's Lobatto nodes."""

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.early_retirement.numerics.quadrature import LOBATTO_8

# From the values at a panel's nodes to a polynomial on [-1, 1].
_POWERS = np.linalg.inv(np.vander(2 * LOBATTO_8[0] - 1, increasing=True))


def roughness(values: Floats) -> Floats:
    """By panel, an estimate of the polynomial's error from its two highest terms."""
    return np.asarray(np.abs(values @ _POWERS[-2:].T).max(axis=1) / 2**6)


class Piecewise:
    """From values `[panel, node]`. A date on an edge belongs to the later panel."""

    def __init__(self, edges: Floats, values: Floats) -> None:
        self._starts, self._scales = edges[:-1], 2.0 / np.diff(edges)
        # Differences keep a constant exact, and powers that are zero throughout are dropped.
        terms = _POWERS @ (values - values[:, :1]).T
        terms[0] += values[:, 0]
        self._terms = terms[: np.flatnonzero(terms.any(axis=1)).max(initial=0) + 1]

    def panel(self, dates: Floats) -> Ints:
        """The panel of each date."""
        return np.searchsorted(self._starts[1:], dates, side="right")

    def __call__(self, dates: Floats, panel: Ints | None = None) -> Floats:
        panel = self.panel(dates) if panel is None else panel
        value, *lower = self._terms.take(panel, axis=1, mode="clip")[::-1]
        if lower:
            x = (dates - self._starts[panel]) * self._scales[panel] - 1.0
            for term in lower:
                value *= x
                value += term
        return np.asarray(value)
