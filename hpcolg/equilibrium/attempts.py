"""The ways to an equilibrium at given rules, from the cheapest to the most robust."""

import contextlib
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hpcolg.economy import causes
from hpcolg.economy.build import Economy
from hpcolg.equilibrium.failure import StuckError
from hpcolg.equilibrium.stages import Solution, solve_path
from hpcolg.equilibrium.transition import Progress
from hpcolg.errors import NoEquilibriumError
from hpcolg.parallel.team import Team

_OTHER_JACOBIAN = {"sequence-space": "steady-state", "steady-state": "sequence-space"}
# The tolerance of a trial that only asks whether there is an equilibrium.
_ROUGH = 1e-5
# The highest payable promise is bracketed to within this factor.
_BRACKET = 1.03
# The slow methods reach only a little beyond the promise at which the quick one gives up.
_WITHIN_REACH = 0.9
# Promises below this share of the wage bill cannot be what fails.
_NEGLIGIBLE = 0.02
_SHARES_OF_PSI = (0.9, 0.8)


@dataclass(frozen=True)
class Attempts:
    """Solves economies whose rules are given as numbers. `surprise` is as for `solve_path`."""

    team: Team
    progress: Progress | None = None
    surprise: tuple[int, Solution] | None = None

    def solve(self, economy: Economy, warm_start: Solution | None = None) -> Solution:
        """The equilibrium, or a NoEquilibriumError that gives the economic cause."""
        # A start that misleads must not cost an equilibrium that a cold one finds.
        starts: list[Solution | None] = [warm_start, None] if warm_start else [None]
        chooses = any(region.households.retirement.choice for region in economy.regions)
        if (economy.is_fiscal or chooses) and (found := self._by_relaxing(economy, starts)):
            return found
        if not (promised := self._promised(economy)):
            return self._thoroughly(economy, starts)
        # A start with about these promises has done what the bisection would do.
        ratio = self._promised(warm_start.economy) / promised if warm_start else 0.0
        is_close = _WITHIN_REACH <= ratio <= 1 / _WITHIN_REACH
        for own in starts:
            with contextlib.suppress(StuckError):
                return self._path(economy, own, thorough=is_close and own is warm_start)
        share, lower = self._highest_payable(economy, warm_start)
        if lower is None or not causes.is_costly(
            lower.economy, lower.path.prices, lower.last_surprise
        ):
            return self._thoroughly(economy, [lower, *starts] if lower else starts)
        if share >= _WITHIN_REACH and not is_close:
            with contextlib.suppress(StuckError):
                return self._path(economy, lower, thorough=True)
        with contextlib.suppress(StuckError):
            return self._with_other_jacobian(economy, lower, thorough=False)
        start = self._start(economy)
        raise NoEquilibriumError(causes.unpayable(economy, lower.path.prices, share, start))

    def quickly(self, economy: Economy, warm_start: Solution | None) -> Solution | None:
        """The equilibrium, if the plain iteration finds it from one start."""
        return self._attempt(economy, warm_start, thorough=False)

    def _attempt(self, economy: Economy, start: Solution | None, thorough: bool) -> Solution | None:
        try:
            return self._path(economy, start, thorough)
        except StuckError:
            return None

    def _by_relaxing(self, economy: Economy, starts: list[Solution | None]) -> Solution | None:
        for own in starts:
            if found := self.quickly(economy, own):
                return found
        # Imported here, since few solves get this far.
        from hpcolg.equilibrium.relaxing import by_relaxing, by_wider_tastes

        rough = _rough(economy)
        found = by_wider_tastes(economy, rough, self._attempt, starts[0])
        if found or not economy.is_fiscal:
            return found
        start, past = self._start(economy), self.surprise[1].path.prices if self.surprise else []
        return by_relaxing(economy, rough, self._attempt, start, past, starts[0], self.team)

    def _path(self, economy: Economy, warm_start: Solution | None, thorough: bool) -> Solution:
        return solve_path(
            economy, self.team, self.progress, warm_start, self.surprise, thorough=thorough
        )

    def _thoroughly(self, economy: Economy, starts: list[Solution | None]) -> Solution:
        for start in starts:
            try:
                return self._path(economy, start, thorough=True)
            except StuckError as error:
                failure = error
        # Steady states, and paths under rules, have one Jacobian.
        if not (failure.is_steady or any(region.rules for region in economy.regions)):
            with contextlib.suppress(StuckError):
                return self._with_other_jacobian(economy, None, thorough=True)
        impasse = failure.impasse
        cause = causes.of_policy(economy, impasse) or causes.of_market(economy, impasse)
        cause = cause or causes.of_households(economy, impasse, self._lower_psi(economy))
        early = causes.before_the_data(economy, economy.regions[impasse.region].name, impasse.year)
        raise NoEquilibriumError(f"{failure} {cause}{early}")

    def _with_other_jacobian(
        self, economy: Economy, warm_start: Solution | None, thorough: bool
    ) -> Solution:
        other = _with_solver(economy, jacobian=_OTHER_JACOBIAN[economy.config.solver.jacobian])
        return replace(self._path(other, warm_start, thorough), economy=economy, is_fallback=True)

    def _start(self, economy: Economy) -> int:
        """The first padded year that is solved."""
        return economy.timeline.index(
            self.surprise[0] if self.surprise else economy.timeline.first_year
        )

    def _promised(self, economy: Economy) -> float:
        """The most that a region's blocks have promised for any year that is solved."""
        promises = np.zeros((len(economy.regions), economy.timeline.length))
        for own, region in zip(promises, economy.regions, strict=True):
            if causes.pays_its_promises(region):
                own += sum(block.promises(region.exogenous) for block in region.blocks)
        return float(promises[:, self._start(economy) : economy.timeline.solved.stop].max())

    def _highest_payable(
        self, economy: Economy, warm_start: Solution | None
    ) -> tuple[float, Solution | None]:
        """About the largest share of the promises that solves, and its solution.

        Each trial of the bisection starts from the last that solved, so it is also a continuation.
        """
        rough, least = _rough(economy), _NEGLIGIBLE / self._promised(economy)
        low, high, solution = 0.0, 1.0, None
        while high > max(_BRACKET * low, least):
            share = float(np.sqrt(low * high)) if low else high / 2
            regions = tuple(region.scaled(share, only_promises=True) for region in rough.regions)
            if found := self.quickly(replace(rough, regions=regions), solution or warm_start):
                low, solution = share, found
            else:
                high = share
        return low, solution

    def _lower_psi(self, economy: Economy) -> float | None:
        """A factor on the curvature of learning at which the economy solves, if one is found."""
        if self.surprise or not any(region.learning.is_chosen for region in economy.regions):
            return None
        for share in _SHARES_OF_PSI:
            regions = tuple(
                replace(own, learning=replace(own.learning, psi=share * own.learning.psi))
                for own in economy.regions
            )
            if self.quickly(replace(_rough(economy), regions=regions), None):
                return share
        return None


def _rough(economy: Economy) -> Economy:
    return _with_solver(economy, tolerance=max(economy.config.solver.tolerance, _ROUGH))


def _with_solver(economy: Economy, **settings: Any) -> Economy:
    solver = economy.config.solver.model_copy(update=settings)
    return replace(economy, config=economy.config.model_copy(update={"solver": solver}))
