"""Piecewise polynomials through given values."""

import numpy as np
from scipy.interpolate import PPoly

from hpcolg.arrays import Floats


def interpolant(edges: Floats, nodes: Floats, values: Floats) -> PPoly:
    """On each panel, the polynomial through `values`, which are `[..., panel, node]`.

    `nodes` are measured from a panel's start, in widths of it. An edge belongs to the later panel.
    """
    # Fitting differences from the first node keeps a constant exact.
    terms = (values - values[..., :1]) @ np.linalg.inv(np.vander(nodes)).T
    terms[..., -1] += values[..., 0]
    terms /= np.vander(np.diff(edges), len(nodes))
    return PPoly(np.moveaxis(terms, (-1, -2), (0, 1)), edges)
