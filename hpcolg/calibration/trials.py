"""The transitions of one search: the root asks for them, and the team solves them."""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.calibration.model import Model
from hpcolg.parallel.team import Team

Value = TypeVar("Value")
# Told the number of transitions so far, and the largest miss of the last step.
Progress = Callable[[int, float], None]

_DIFFERENCE = 1e-5
# A parameter whose whole range moves no miss by more than this has no effect but rounding.
_NO_EFFECT = 1e-4


class Trial(NamedTuple):
    """One transition."""

    point: Floats
    moments: Floats
    misses: Floats
    is_step: bool  # or else a part of a derivative

    @property
    def largest_miss(self) -> float:
        """NaN where there is no equilibrium."""
        return float(np.abs(self.misses).max())

    @property
    def distance(self) -> float:
        """The length of the misses, which is infinite where there is no equilibrium."""
        return float(np.nan_to_num(np.linalg.norm(self.misses), nan=np.inf))


class SearchOver(Exception):
    """The targets are met, or the search has used all its transitions."""


def slopes_at(point: Floats, misses: Floats, measure: Callable[[Floats], Floats]) -> Floats:
    """`[moment, parameter]` by differences. `measure` takes rows of points to rows of misses."""
    steps = np.where(point < 0.5, _DIFFERENCE, -_DIFFERENCE)
    slopes = (measure(point + np.diag(steps)) - misses) / steps[:, None]
    # At the edge of the parameters that have an equilibrium, look the other way.
    if (failed := ~np.isfinite(slopes).all(axis=1)).any():
        slopes[failed] = (misses - measure((point - np.diag(steps))[failed])) / steps[failed, None]
    matters = np.isfinite(slopes).all(axis=1) & (np.abs(slopes).max(axis=1) > _NO_EFFECT)
    return np.where(matters, slopes.T, 0.0)


class Trials:
    """Every rank solves each step, to start its share of the derivatives from. The root logs."""

    def __init__(self, model: Model, team: Team, progress: Progress | None) -> None:
        self.model, self.plan, self.team, self.progress = model, model.plan, team, progress
        self.log: list[Trial] = []
        self.last_slopes: tuple[Floats, Floats] | None = None  # a point, and the slopes there

    @property
    def best(self) -> Trial:
        """The step that meets the targets, or else the closest."""
        steps = (trial for trial in self.log if trial.is_step)
        return min(steps, key=lambda trial: (not self.meets(trial), trial.distance))

    def meets(self, trial: Trial) -> bool:
        """Whether a trial is within the tolerance."""
        return trial.largest_miss <= self.plan.settings.tolerance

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
        """The misses at a point. Raises SearchOver when there is no call for another step."""
        # An optimiser begins by asking for its start again.
        known = [t for t in self.log if t.is_step and np.abs(t.point - point).max() < 1e-13]
        if known:
            return known[0].misses
        if len(self.log) >= self.plan.settings.max_transitions:
            raise SearchOver
        (misses,) = self._solve(point[None], is_step=True)
        if self.progress:
            self.progress(len(self.log), self.log[-1].largest_miss)
        if self.meets(self.log[-1]):
            raise SearchOver
        return np.asarray(misses)

    def slopes(self, point: Floats) -> Floats:
        """`[moment, parameter]` at a point that was a step."""
        slopes = slopes_at(point, self.step(point), lambda points: self._solve(points, False))
        self.last_slopes = point.copy(), slopes
        return slopes

    def _solve(self, points: Floats, is_step: bool) -> Floats:
        solved = self._serve((points, is_step))
        for point, moments in zip(points, solved, strict=True):
            self.log.append(Trial(point.copy(), moments, self.plan.misses(moments), is_step))
        return np.array([trial.misses for trial in self.log[-len(points) :]])

    def _serve(self, request: tuple[Floats, bool] | None) -> list[Floats]:
        request = self.team.share(request)
        if request is None:
            return []
        points, is_step = request
        if is_step:
            return [self.model.along_transition(points[0], keep=True)]
        return self.team.map(lambda point: self.model.along_transition(point, False), list(points))
