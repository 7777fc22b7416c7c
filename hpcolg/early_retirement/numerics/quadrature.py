"""Gauss rules and interpolation on panels, which are the intervals of a composite rule."""

import numpy as np
from numpy.polynomial import legendre
from scipy.interpolate import PPoly

from hpcolg.arrays import Floats


def _gauss(order: int) -> tuple[Floats, Floats]:
    nodes, weights = legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def _lobatto(order: int) -> tuple[Floats, Floats]:
    """Neither NumPy nor SciPy offers the Gauss-Lobatto rule."""
    highest = legendre.Legendre.basis(order - 1)
    nodes = np.concatenate([[-1.0], highest.deriv().roots(), [1.0]])
    return (nodes + 1) / 2, 1 / (order * (order - 1) * highest(nodes) ** 2)


# Nodes and weights on [0, 1]. Lobatto's include both ends, so they detect a jump near an edge.
GAUSS_3, GAUSS_5, LOBATTO_8 = _gauss(3), _gauss(5), _lobatto(8)


def on_panels(
    starts: Floats, ends: Floats, rule: tuple[Floats, Floats] = GAUSS_5
) -> tuple[Floats, Floats]:
    """Nodes and weights, each `[panel, node]`."""
    widths = (ends - starts)[:, None]
    return starts[:, None] + widths * rule[0], widths * rule[1]


def up_to(
    end: float, width: float, corners: Floats | tuple[float, ...] = ()
) -> tuple[Floats, Floats]:
    """Flat nodes and weights from 0 to `end`, on panels that straddle no corner."""
    edges = np.sort(np.concatenate([np.arange(0.0, end, width), np.clip(corners, 0, end), [end]]))
    nodes, weights = on_panels(edges[:-1], edges[1:])
    return nodes.ravel(), weights.ravel()


def interpolant(edges: Floats, nodes: Floats, values: Floats) -> PPoly:
    """On each panel, the polynomial through `values`, which are `[..., panel, node]`.

    `nodes` are measured from a panel's start, in widths of it. An edge belongs to the later panel.
    """
    # Fitting differences from the first node keeps a constant exact.
    terms = (values - values[..., :1]) @ np.linalg.inv(np.vander(nodes)).T
    terms[..., -1] += values[..., 0]
    terms /= np.vander(np.diff(edges), len(nodes))
    return PPoly(np.moveaxis(terms, (-1, -2), (0, 1)), edges)
