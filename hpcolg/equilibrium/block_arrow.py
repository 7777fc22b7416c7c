"""Solve with a Jacobian in which regions meet only in the capital market.

Each region has a 4×4 block from its own unknowns to its own imbalances: real for a steady state,
and one for each frequency for a path. Sweeping out the three local unknowns leaves one equation
for capital, which an open world averages over regions. The cost is linear in regions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpcolg.arrays import Floats
from hpcolg.economy.prices import Unknown

Blocks = NDArray[Any]  # real or complex


def sweep(blocks: Blocks, is_open: bool) -> Blocks:
    """Exchange unknown and imbalance in `blocks[..., market, unknown, frequency]`.

    All four exchanges give the inverse. An open region keeps capital as an input, and its own
    imbalance of capital as an output.
    """
    swept = blocks.copy()
    for n in range(len(Unknown) - 1, 0 if is_open else -1, -1):
        pivot = 1.0 / swept[..., n, n, :]
        row = swept[..., n, :, :] * pivot[..., None, :]
        column = swept[..., :, n, :].copy()
        swept -= column[..., :, None, :] * row[..., None, :, :]
        swept[..., n, :, :], swept[..., :, n, :] = -row, column * pivot[..., None, :]
        swept[..., n, n, :] = pivot
    return swept


def solve_each_year(blocks: Floats, shares: Floats | None, imbalances: Floats) -> Floats:
    """As `BlockArrow`, once, for real `blocks[region, market, unknown]` that are not yet swept."""
    if shares is not None:
        return BlockArrow(sweep(blocks[..., None], is_open=True), shares)(imbalances)
    try:
        return np.linalg.solve(blocks, imbalances).astype(float)
    except np.linalg.LinAlgError:
        return imbalances * np.nan


def _times(blocks: Blocks, vectors: Blocks) -> Blocks:
    """`[region, market, frequency]`. On complex numbers this is quicker than einsum."""
    product = blocks[:, :, 0] * vectors[:, None, 0]
    for n in range(1, vectors.shape[1]):
        product += blocks[:, :, n] * vectors[:, None, n]
    return product


class BlockArrow:
    """Maps `imbalances[region, market, year]` to the change of the unknowns that causes them.

    `shares[region, year]` weigh regions in an open capital market, and are None in closed ones.
    With a `period`, the blocks are the Fourier transform of a Toeplitz Jacobian over that many
    years; without one, each year is solved by itself.
    """

    def __init__(self, swept: Blocks, shares: Floats | None, period: int | None = None) -> None:
        self.swept, self.shares, self.period = swept, shares, period
        if shares is not None:
            self.per_capital = 1.0 / (shares.mean(axis=1) @ swept[:, 0, 0])

    def __call__(self, imbalances: Floats) -> Floats:
        years = imbalances.shape[-1]

        def forth(paths: Floats) -> Blocks:
            return np.fft.rfft(paths, self.period) if self.period else paths

        def back(spectra: Blocks) -> Floats:
            return np.fft.irfft(spectra, self.period)[..., :years] if self.period else spectra.real

        if self.shares is None:
            return back(_times(self.swept, forth(imbalances)))
        local = _times(self.swept[:, :, 1:], forth(imbalances[:, 1:]))
        unexplained = imbalances[0, 0] - (self.shares * back(local[:, 0])).sum(axis=0)
        capital = self.per_capital * forth(unexplained)
        change = np.empty_like(imbalances)
        change[:, 0] = back(capital)
        change[:, 1:] = back(local[:, 1:] + self.swept[:, 1:, 0] * capital)
        return change
