"""The root's side of a transition: from a first guess to a recorded equilibrium."""

import functools
from collections.abc import Callable, Iterable

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.equilibrium import updates
from hpcolg.equilibrium.correction import Correction
from hpcolg.equilibrium.failure import no_equilibrium
from hpcolg.equilibrium.rules import RuledInverse
from hpcolg.equilibrium.schur import InverseJacobian, Matrices
from hpcolg.equilibrium.world import World

_RECORDING_TRIES = 3
# In tolerances: the residual expected of a pass that is recorded, and its households' error.
_MAY_BE_LAST, _FINAL_ERROR = 2.0, 1e-4
_FIRST_ERROR = 1e-5


class Search:
    """`pivoted` and `period` are as for `InverseJacobian`; `report` is told each pass's residual.

    Only a `thorough` search goes on to continuation and Newton-Krylov where the iteration stalls.
    """

    def __init__(
        self,
        world: World,
        pivoted: Matrices,
        period: int | None,
        tolerance: float,
        report: Callable[[float], None],
        thorough: bool,
    ) -> None:
        self.world, self.pivoted, self.period = world, pivoted, period
        self.tolerance, self.report, self.thorough = tolerance, report, thorough
        self.sizes: list[float] = []
        self.recorded: Floats | None = None

    def plain_inverse(self) -> updates.Inverse:
        """The steady state's inverse Jacobian, with regions weighed as in the last pass."""
        world = self.world
        if world.holds_last and self.period:
            return RuledInverse(self.pivoted, world.shares, self.period, world.regions, world.years)
        return InverseJacobian(self.pivoted, world.shares, self.period)

    def run(
        self,
        guesses: Iterable[Floats],
        correction: Correction | None,
        year_of: Callable[[int], int],
    ) -> Floats:
        """The equilibrium, from the first guess at which households have a plan."""
        best, tolerance = None, self.tolerance
        starts = (updates.evaluate(self._pass, guess, _FIRST_ERROR) for guess in guesses)
        point, inverse = next(filter(None, starts), None), self.plain_inverse()
        if correction and self.period:
            inverse = correction.added_to(inverse)
        method: updates.Method = functools.partial(
            updates.multi_secant if self.period else updates.broyden, inverse
        )
        if self.thorough:
            method = functools.partial(updates.with_continuation, method)
        for _ in range(_RECORDING_TRIES):
            if point is None:
                break
            point = best = method(self._pass, point, tolerance)
            if best.size > tolerance and self.thorough:
                point = best = updates.newton_krylov(inverse, self._pass, best, tolerance)
            if best.size > tolerance:
                break
            if self.recorded is not best.unknowns:
                point = updates.evaluate(self._pass, best.unknowns, 0.0)
            if point and point.size <= self.tolerance:
                return point.unknowns
            best, tolerance = point or best, tolerance / 3
        raise no_equilibrium(self.world, best, "equilibrium", year_of)

    def _pass(self, unknowns: Floats, error: float) -> Floats | None:
        """A pass that may well be the last solves households exactly, and records them."""
        recent = self.sizes[-4:] or [np.inf]
        progress = (recent[-1] / (recent[0] + 1e-300)) ** (1 / max(len(recent) - 1, 1))
        recording = error == 0.0 or recent[-1] * progress <= _MAY_BE_LAST * self.tolerance
        residual = self.world(
            unknowns, _FINAL_ERROR * self.tolerance if recording else error, recording
        )
        self.recorded = unknowns if recording else None
        self.sizes.append(np.nan if residual is None else float(np.abs(residual).max()))
        self.report(self.sizes[-1])
        return residual
