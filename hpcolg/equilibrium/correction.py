"""The Jacobian of a solved path, kept in a form that is cheap to apply for its neighbours.

A steady state's Jacobian is right about short swings, but misjudges the slow ones of an economy
whose population is changing. So the path's own response to a low-frequency basis of cosines is
measured once, and the inverse is corrected to be exact on that basis.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hpcolg.arrays import Floats
from hpcolg.equilibrium.updates import Inverse
from hpcolg.equilibrium.world import World

# Half the period of the basis's highest frequency, in years.
_HALF_PERIOD = 8
# The basis and the cost of each vector both grow with regions, so large worlds go without.
_LARGEST_BASIS = 900
_DIFFERENCE = 1e-6


class Correction(NamedTuple):
    """Rows `[basis vector, flattened unknowns]`. Single precision halves what a step reads."""

    responses: NDArray[np.float32]  # orthonormal
    errors: NDArray[np.float32]  # the error of the plain inverse on each

    def added_to(self, inverse: Inverse) -> Inverse:
        """The corrected inverse."""

        def corrected(residual: Floats) -> Floats:
            amounts = self.responses @ residual.ravel().astype(np.float32)
            return inverse(residual) + (amounts @ self.errors).reshape(residual.shape)

        return corrected


def measure_correction(world: World, inverse: Inverse, unknowns: Floats) -> Correction | None:
    """The correction at a solution, at one pass for each vector. None if too large, or it fails."""
    regions, rows, years = unknowns.shape
    local = range(world.market.is_pooled, rows)
    places: list[tuple[int | slice, int]] = [(slice(None), 0)] * world.market.is_pooled
    places += [(n, row) for n in range(regions) for row in local]
    count = years // _HALF_PERIOD
    base = world(unknowns, _DIFFERENCE**2) if count * len(places) <= _LARGEST_BASIS else None
    if base is None or not count:
        return None
    moves, responses = [], []
    for cosine in np.cos(np.pi * np.outer(np.arange(count), np.arange(years) + 0.5) / years):
        for place in places:
            wanted = np.zeros_like(unknowns)
            wanted[place] = cosine
            move = inverse(wanted)
            moved = world(unknowns + _DIFFERENCE * move, 100 * _DIFFERENCE**2)
            if moved is None:
                return None
            moves.append(move.ravel())
            responses.append((moved - base).ravel() / _DIFFERENCE)
    basis, triangle = np.linalg.qr(np.array(responses).T)
    exact = np.linalg.solve(triangle.T, np.array(moves))
    plain = np.array([inverse(row.reshape(unknowns.shape)).ravel() for row in basis.T])
    return Correction(basis.T.astype(np.float32, order="C"), (exact - plain).astype(np.float32))
