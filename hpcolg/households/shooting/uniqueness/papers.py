"""The two checks of Ludwig, Schelkle and Vogel (2010), appendix D.1, on the current tile."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.households.contract import BOX, GRID_POINTS
from hpcolg.households.shooting.compiled import kernels
from hpcolg.households.shooting.layout import WIDTH, Trait
from hpcolg.households.shooting.uniqueness.replanning import Replanner
from hpcolg.households.shooting.uniqueness.roots import APART


def training_crossings(replanner: Replanner) -> Floats:
    """`[row, age, lane]`: how many roots the condition for training has on a grid, and the last.

    There is none where training is below the grid's first point.
    """
    solver, tastes = replanner.solver, replanner.tastes
    crossings = np.zeros((len(solver.tile), 2, WIDTH))
    kernels().count_training_roots(
        solver.tile, solver.state, tastes.sigma, tastes.phi, GRID_POINTS, crossings
    )
    return crossings.swapaxes(0, 1)


def best_in_box(replanner: Replanner) -> Floats:
    """`[lane]`: the utility of the best other root that a start in the box leads to, or -inf."""
    own, tastes = replanner.solver.state.copy(), replanner.tastes
    unknowns, best = [Trait.LOG_LAMBDA, Trait.LOG_RETIRING], np.full(WIDTH, -np.inf)
    # Consumption in retirement is a power of λ.
    powers = np.array([[tastes.phi * (1 - tastes.sigma) - 1], [1.0]])
    for factors in BOX:
        starts = own.copy()
        starts[unknowns] += powers * np.log(factors)[:, None]
        if (state := replanner.restarted(starts)) is not None:
            elsewhere = (np.abs(state[unknowns] - own[unknowns]) > APART).any(axis=0)
            best = np.where(elsewhere, np.maximum(best, state[Trait.UTILITY]), best)
    return best
