"""The transitions of one search: the root asks for them, and the team solves them."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.calibration.solving import MomentSolver
from hpcolg.parallel.team import Team

Value = TypeVar("Value")
# Is told the number of transitions so far, and the largest residual of the last step.
OnStep = Callable[[int, float], None]

_DIFFERENCE = 1e-5
# If a parameter's whole range moves no residual by more than this, its effect is only rounding.
_NO_EFFECT = 1e-4


class Trial(NamedTuple):
    """One transition."""

    point: Floats
    moments: Floats
    residuals: Floats
    is_step: bool  # or else a part of a derivative

    @property
    def largest_residual(self) -> float:
        """NaN where there is no equilibrium."""
        return float(np.abs(self.residuals).max())

    @property
    def distance(self) -> float:
        """The length of the residuals, which is infinite where there is no equilibrium."""
        return float(np.nan_to_num(np.linalg.norm(self.residuals), nan=np.inf))


class SearchOver(Exception):
    """The targets are met, or the search has used all its transitions."""


def jacobian_at(point: Floats, residuals: Floats, measure: Callable[[Floats], Floats]) -> Floats:
    """`[moment, parameter]` by differences. `measure` takes rows of points to rows of residuals."""
    steps = np.where(point < 0.5, _DIFFERENCE, -_DIFFERENCE)
    jacobian = (measure(point + np.diag(steps)) - residuals) / steps[:, None]
    # At the edge of the parameters that have an equilibrium, step in the other direction.
    if (failed := ~np.isfinite(jacobian).all(axis=1)).any():
        behind = measure((point - np.diag(steps))[failed])
        jacobian[failed] = (residuals - behind) / steps[failed, None]
    matters = np.isfinite(jacobian).all(axis=1) & (np.abs(jacobian).max(axis=1) > _NO_EFFECT)
    return np.where(matters, jacobian.T, 0.0)


class Trials:
    """Every rank solves each step, as the warm start of its derivatives. The root keeps a log."""

    def __init__(self, solver: MomentSolver, team: Team, progress: OnStep | None) -> None:
        self.solver, self.problem, self.team, self.progress = solver, solver.problem, team, progress
        self.log: list[Trial] = []
        self.last_jacobian: tuple[Floats, Floats] | None = None  # a point, and the Jacobian there

    @property
    def best(self) -> Trial:
        """The step that meets the targets, or else the closest."""
        steps = (trial for trial in self.log if trial.is_step)
        return min(steps, key=lambda trial: (not self.meets(trial), trial.distance))

    def meets(self, trial: Trial) -> bool:
        """Whether a trial is within the tolerance."""
        return trial.largest_residual <= self.problem.settings.tolerance

    def lead(self, search: Callable[[], Value]) -> Value | None:
        """Run a search on the root, which gets its value, while the other ranks serve it."""
        if self.team.is_root:
            value = search()
            self._serve(None)
            return value
        while self._serve(None):
            pass
        return None

    def step(self, point: Floats) -> Floats:
        """The residuals at a point. Raises SearchOver when the search must end."""
        # An optimiser begins by asking for its start again.
        known = [t for t in self.log if t.is_step and np.abs(t.point - point).max() < 1e-13]
        if known:
            return known[0].residuals
        if len(self.log) >= self.problem.settings.max_transitions:
            raise SearchOver
        (residuals,) = self._solve(point[None], is_step=True)
        if self.progress:
            self.progress(len(self.log), self.log[-1].largest_residual)
        if self.meets(self.log[-1]):
            raise SearchOver
        return np.asarray(residuals)

    def jacobian(self, point: Floats) -> Floats:
        """`[moment, parameter]` at a point that was a step."""
        jacobian = jacobian_at(point, self.step(point), lambda points: self._solve(points, False))
        self.last_jacobian = point.copy(), jacobian
        return jacobian

    def _solve(self, points: Floats, is_step: bool) -> Floats:
        solved = self._serve((points, is_step))
        for point, moments in zip(points, solved, strict=True):
            self.log.append(Trial(point.copy(), moments, self.problem.residuals(moments), is_step))
        return np.array([trial.residuals for trial in self.log[-len(points) :]])

    def _serve(self, request: tuple[Floats, bool] | None) -> list[Floats]:
        request = self.team.share(request)
        if request is None:
            return []
        points, is_step = request
        if is_step:
            return [self.solver.along_transition(points[0], keep=True)]
        return self.team.map(lambda point: self.solver.along_transition(point, False), list(points))
