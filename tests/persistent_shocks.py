"""Who changes plans when each keeps their Gumbel shocks, by quadrature.

`before[plan]` are the values by which people first chose, and `after[old, new]` those that the
people on each old plan now see, or -inf. Both are in units of the shocks' scale.

Someone moves from i to k if d = ε_k - ε_i was too small to choose k and is now large enough, and
every other shock j is below ε_i + m_j(d), where m_j is the tighter of the two choices' bounds.
Integrating over ε_i leaves the density exp(-d) / (1 + exp(-d) + Σ exp(-m_j))² for d.
"""

from itertools import pairwise

import numpy as np
from scipy.special import logsumexp

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


def _nodes(low, high, kinks):
    """Gauss-Legendre nodes and weights, on pieces that are smooth and at most 1 wide."""
    edges = np.unique([*np.arange(low, high), high, *kinks[(low < kinks) & (kinks < high)]])
    middle, half = np.array([[(a + b) / 2, (b - a) / 2] for a, b in pairwise(edges)]).T[..., None]
    return (middle + half * _NODES).ravel(), (half * _WEIGHTS).ravel()


def movers(before, after):
    """The share `[old, new]` of all people, and the change in the mean shock."""
    plans = np.arange(len(before))
    moves, change = np.zeros(after.shape), 0.0
    for i, now in enumerate(after):
        moves[i, i] = np.exp(-logsumexp(np.maximum(before - before[i], now - now[i])))
        for k in plans[now - now[i] > before - before[i]]:
            others = plans[(plans != i) & (plans != k)]
            first, second = before[i] - before[others], now[k] - now[others]
            d, weights = _nodes(now[i] - now[k], before[i] - before[k], first - second)
            bounds = np.column_stack([0 * d, d, np.minimum(first, d[:, None] + second)])
            mass = weights * np.exp(-d - 2 * logsumexp(-bounds, axis=1))
            moves[i, k] = mass.sum()
            change += mass @ d
    return moves, change
