"""Solve with a Jacobian in which regions meet only in the capital market.

Each region has a small matrix from its own unknowns to its own residuals: a real one for a steady
state, and one for each frequency for a path. Eliminating the local unknowns leaves the Schur
complement, one equation for capital, which a pooled market averages over regions. So the cost is
linear in regions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hpcolg.arrays import Floats

Matrices = NDArray[Any]  # real or complex


def schur_complement(jacobian: Matrices, is_pooled: bool) -> Matrices:
    """Pivot on the local unknowns of `jacobian[..., residual, unknown, frequency]`, in turn.

    In a pooled market, the first entry is then the Schur complement, and the others give the local
    unknowns. Otherwise the first unknown is local too, and the result is the inverse.
    """
    pivoted = jacobian.copy()
    for n in reversed(range(is_pooled, jacobian.shape[-2])):
        pivot = 1.0 / pivoted[..., n, n, :]
        row = pivoted[..., n, :, :] * pivot[..., None, :]
        column = pivoted[..., :, n, :].copy()
        pivoted -= column[..., :, None, :] * row[..., None, :, :]
        pivoted[..., n, :, :], pivoted[..., :, n, :] = -row, column * pivot[..., None, :]
        pivoted[..., n, n, :] = pivot
    return pivoted


def solve_each_year(jacobian: Floats, shares: Floats | None, residuals: Floats) -> Floats:
    """As `InverseJacobian`, once, for a real `jacobian[region, residual, unknown]`."""
    try:
        if shares is None:
            return np.linalg.solve(jacobian, residuals).astype(float, copy=False)
        # What the local unknowns do for a unit of capital, and for their own residuals.
        local = np.linalg.solve(
            jacobian[:, 1:, 1:], np.dstack([jacobian[..., 0], residuals])[:, 1:]
        )
    except np.linalg.LinAlgError:
        return residuals * np.nan
    weighted = shares * jacobian[:, 0]
    via_capital, explained = np.einsum("ru,ruk->k", weighted[:, 1:], local)
    change = np.empty_like(residuals)
    change[:, 0] = capital = (residuals[0, 0] - explained) / (weighted[:, 0].sum() - via_capital)
    change[:, 1:, 0] = local[..., 1] - local[..., 0] * capital
    return change


def _times(matrices: Matrices, vectors: Matrices) -> Matrices:
    """`[region, row, frequency]`. On complex numbers this is quicker than einsum."""
    product = matrices[:, :, 0] * vectors[:, None, 0]
    for n in range(1, vectors.shape[1]):
        product += matrices[:, :, n] * vectors[:, None, n]
    return product


class InverseJacobian:
    """Maps `residuals[region, row, year]` to the change of the unknowns that causes them.

    `shares[region, year]` weigh regions in a pooled capital market, and are None in others.
    `pivoted` is from `schur_complement`. With a `period`, it is the Fourier transform of a Toeplitz
    Jacobian over that many years. Without one, each year is solved by itself.
    """

    def __init__(self, pivoted: Matrices, shares: Floats | None, period: int | None = None) -> None:
        self.pivoted, self.shares, self.period = pivoted, shares, period
        if shares is not None:
            self.per_capital = 1.0 / (shares.mean(axis=1) @ pivoted[:, 0, 0])

    def __call__(self, residuals: Floats) -> Floats:
        years = residuals.shape[-1]

        def forth(paths: Floats) -> Matrices:
            if not self.period:
                return paths
            # numpy transforms several rows at once only if they are already padded.
            padded = np.zeros((*paths.shape[:-1], self.period))
            padded[..., :years] = paths
            return np.fft.rfft(padded)

        def back(spectra: Matrices) -> Floats:
            return np.fft.irfft(spectra, self.period)[..., :years] if self.period else spectra.real

        if self.shares is None:
            return back(_times(self.pivoted, forth(residuals)))
        local = _times(self.pivoted[:, :, 1:], forth(residuals[:, 1:]))
        unexplained = residuals[0, 0] - (self.shares * back(local[:, 0])).sum(axis=0)
        capital = self.per_capital * forth(unexplained)
        change = np.empty_like(residuals)
        change[:, 0] = back(capital)
        change[:, 1:] = back(local[:, 1:] + self.pivoted[:, 1:, 0] * capital)
        return change
