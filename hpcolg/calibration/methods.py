"""Two methods of fitting. Each runs until `Trials` ends the search, or it gets no closer.

The scaling iteration is that of Ludwig, Schelkle and Vogel (2010), appendix D.3. A steady state is
fitted to the targets, each corrected by the gap between the transition's moment and the steady
state's own. The gaps hardly depend on the parameters, so few transitions settle them.
"""

from collections.abc import Callable

import numpy as np
from scipy import optimize

from hpcolg.arrays import Floats
from hpcolg.calibration.parameters import MARGIN
from hpcolg.calibration.solving import MomentSolver
from hpcolg.calibration.trials import Trials, jacobian_at

_PATIENCE = 3
_STEADY_STEPS = 30
# The steady state's Jacobian is computed again after a move of this share of a range.
_STALE = 0.01
_FIRST_RADIUS = 0.1


def least_squares(trials: Trials) -> None:
    """A trust-region search within the bounds, from the best step so far."""
    settings = trials.problem.settings
    # This limit is never reached, since `trials` raises SearchOver first.
    steps = 10 * settings.max_transitions
    _minimise(trials.step, trials.jacobian, trials.best.point, settings.tolerance, steps)


def scaling(trials: Trials) -> None:
    """The papers' iteration, with Anderson's mixing of the gaps."""
    steady, trial = _SteadyFit(trials.solver), trials.best
    point, residuals, closest, stalled = trial.point, trial.residuals, trial.distance, 0
    assumed: list[Floats] = []
    found: list[Floats] = []
    while stalled < _PATIENCE:
        gap = residuals - steady.residuals(point)
        if not np.isfinite(gap).all():
            return
        if assumed:
            found.append(gap)
            gap = _mixed(np.array(assumed[: len(found)]), np.array(found))
        assumed.append(gap)
        point = steady.fit(point, gap, max(1e-4 * closest, 1e-10))
        residuals = trials.step(point)
        distance = float(np.linalg.norm(residuals))
        closest, stalled = (distance, 0) if distance < 0.9 * closest else (closest, stalled + 1)


def _mixed(assumed: Floats, found: Floats) -> Floats:
    """The mix of `found[round, moment]` whose difference from `assumed` is least."""
    recent = slice(-found.shape[1] - 1, None)
    errors, found = (found - assumed)[recent], found[recent]
    weights = np.linalg.lstsq((errors[:-1] - errors[-1]).T, -errors[-1], rcond=1e-8)[0]
    return np.asarray(found[-1] + weights @ (found[:-1] - found[-1]))


class _CloseEnough(Exception):
    """Carries the point at which a steady state is close enough."""


class _SteadyFit:
    """Fits the steady state repeatedly, and keeps its Jacobian while the point moves little."""

    def __init__(self, solver: MomentSolver) -> None:
        self.solver = solver
        self.kept: tuple[Floats, Floats] | None = None  # a point, and the Jacobian there

    def residuals(self, point: Floats) -> Floats:
        return self.solver.problem.residuals(self.solver.in_steady_state(point))

    def jacobian(self, point: Floats) -> Floats:
        if self.kept is None or np.abs(point - self.kept[0]).max() > _STALE:
            here = self.residuals(point)
            rows = jacobian_at(point, here, lambda at: np.array([*map(self.residuals, at)]))
            self.kept = point.copy(), rows
        return self.kept[1]

    def fit(self, start: Floats, gap: Floats, tolerance: float) -> Floats:
        def corrected(point: Floats) -> Floats:
            residuals = self.residuals(point) + gap
            if np.abs(residuals).max() <= tolerance:
                raise _CloseEnough(point.copy())
            return residuals

        try:
            return _minimise(corrected, self.jacobian, start, 1e-10, _STEADY_STEPS)
        except _CloseEnough as close:
            return np.asarray(close.args[0])


def _minimise(
    residuals: Callable[[Floats], Floats],
    jacobian: Callable[[Floats], Floats],
    start: Floats,
    tolerance: float,
    steps: int,
) -> Floats:
    # SciPy's first trust region is as large as the start, and so vanishes at the lower bounds.
    shift = _FIRST_RADIUS if start.max() < _FIRST_RADIUS / 10 else 0.0
    with np.errstate(all="ignore"):
        found = optimize.least_squares(
            lambda point: residuals(point - shift),
            start + shift,
            lambda point: jacobian(point - shift),
            bounds=(shift, 1.0 + shift),
            # The default method converges slowly where there are more parameters than moments.
            method="dogbox",
            ftol=tolerance,
            xtol=min(tolerance, 1e-7),
            gtol=1e-15,
            max_nfev=steps,
        )
    return np.asarray((found.x - shift).clip(MARGIN, 1 - MARGIN))
