"""The Jacobian of a solved path, kept in a form that is cheap to apply for its neighbours.

A steady state's Jacobian is right about short swings, but misjudges the slow ones of an economy
whose population is changing. So the path's own response to slow cosine waves is measured once, and
the inverse is corrected to be exact for them. A full banded Jacobian would save no more passes, and
would cost as much to apply as a pass does.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hpcolg.arrays import Floats
from hpcolg.economy.prices import Unknown
from hpcolg.equilibrium.updates import Inverse, System

# Half the period of the shortest wave, in years.
_HALF_PERIOD = 8
# Regions multiply both the waves and the cost of each, so large worlds go without.
_MOST_WAVES = 900
_DIFFERENCE = 1e-6


class Correction(NamedTuple):
    """Rows `[wave, flattened unknowns]`. Single precision halves the memory that a step reads."""

    responses: NDArray[np.float32]  # orthonormal
    errors: NDArray[np.float32]  # what the plain inverse misses for each

    def added_to(self, inverse: Inverse) -> Inverse:
        """The corrected inverse."""

        def corrected(residual: Floats) -> Floats:
            amounts = self.responses @ residual.ravel().astype(np.float32)
            return inverse(residual) + (amounts @ self.errors).reshape(residual.shape)

        return corrected


def measure_correction(
    system: System, inverse: Inverse, unknowns: Floats, is_open: bool
) -> Correction | None:
    """The correction at a solution, for a pass a wave; None if it is too large or a pass fails."""
    regions, _, years = unknowns.shape
    places: list[tuple[int | slice, int]] = [(n, row) for n in range(regions) for row in Unknown]
    if is_open:
        places = [(slice(None), 0), *(place for place in places if place[1] != Unknown.LOG_CAPITAL)]
    count = years // _HALF_PERIOD
    base = system(unknowns, _DIFFERENCE**2) if count * len(places) <= _MOST_WAVES else None
    if base is None or not count:
        return None
    moves, responses = [], []
    for wave in np.cos(np.pi * np.outer(np.arange(count), np.arange(years) + 0.5) / years):
        for place in places:
            wanted = np.zeros_like(unknowns)
            wanted[place] = wave
            move = inverse(wanted)
            moved = system(unknowns + _DIFFERENCE * move, 100 * _DIFFERENCE**2)
            if moved is None:
                return None
            moves.append(move.ravel())
            responses.append((moved - base).ravel() / _DIFFERENCE)
    basis, triangle = np.linalg.qr(np.array(responses).T)
    exact = np.linalg.solve(triangle.T, np.array(moves))
    plain = np.array([inverse(row.reshape(unknowns.shape)).ravel() for row in basis.T])
    return Correction(basis.T.astype(np.float32, order="C"), (exact - plain).astype(np.float32))
