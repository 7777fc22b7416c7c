"""Who changes plans at a surprise, when everyone keeps the taste shocks that they entered with.

Someone on plan i chose it, so their Gumbel shocks favour it, and they have saved and trained for
it. Let z_k be the amount by which the news has improved plan k against plan i, for such a person.
The chance that their best new plan gains them no more than z is then 1/Ω(z), where

    Ω(z) = Σ share_k · exp(max(z_k - z, 0))

and those who gain about z move to the plans with z_k above it, in proportion to their terms of Ω
(de Palma and Kilani 2011). Without news no z_k is positive, and nobody moves.
"""

import numpy as np

from hpcolg.arrays import Floats


def transitions(log_shares: Floats, gains: Floats) -> tuple[Floats, Floats]:
    """The log of the share `[..., old plan, new plan]` that moves, and the change in mean shock.

    `log_shares[..., plan]` are logit shares. `gains[..., old, new]` is the value of the new plan
    less that of the old, for those on the old one, or -inf where it is barred. All values are in
    units of the shocks' scale.
    """
    own, other = log_shares[..., None], log_shares[..., None, :]
    improved = np.maximum(gains - (other - own), 0.0)
    order = improved.argsort(axis=-1)
    z, shares = (
        np.take_along_axis(each, order, -1) for each in np.broadcast_arrays(improved, other)
    )
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        # Between two neighbours in that order, Ω = below + above · exp(-z). These are logs.
        below = np.logaddexp.accumulate(shares, axis=-1)[..., :-1]
        above = np.logaddexp.accumulate((shares + z)[..., ::-1], axis=-1)[..., -2::-1]
        low, high = z[..., :-1], z[..., 1:]
        at_low, at_high = np.logaddexp(below, above - low), np.logaddexp(below, above - high)
        leaving = np.log(-np.expm1(low - high)) - low - at_low - at_high
        arriving = np.full(z.shape, -np.inf)
        arriving[..., 1:] = (shares + z)[..., 1:] + np.logaddexp.accumulate(leaving, axis=-1)
        # The mean gain is the integral of 1 - 1/Ω.
        width = high - low
        slices = np.exp(own) * width - np.exp(own - below) * (width + at_high - at_low)
        gain = np.where(width > 0, slices, 0.0).sum(axis=(-2, -1))

    moves, plans = np.empty(z.shape), np.arange(z.shape[-1])
    np.put_along_axis(moves, order, own + arriving, -1)
    moves[..., plans, plans] = log_shares - at_low[..., 0]
    in_values = (np.exp(moves) * np.where(gains > -np.inf, gains, 0.0)).sum(axis=(-2, -1))
    return moves, gain - in_values
