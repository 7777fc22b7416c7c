"""The moments of the economy at a point of the parameter box."""

from collections.abc import Mapping, Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.calibration.problem import CalibrationProblem
from hpcolg.calibration.samples import Sample, along_transition, in_steady_state, steady_state_of
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.parsing import parse_economy
from hpcolg.demography.regions.build import build_demographies
from hpcolg.demography.tables import Demography
from hpcolg.economy.build import Economy, build_economy
from hpcolg.equilibrium.solve import solve_equilibrium
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.errors import HpcolgError
from hpcolg.parallel.team import SOLO

# Derivatives are differences between equilibria, so those must be this exact at least.
_LOOSEST = 1e-10


class MomentSolver:
    """Solves on this rank. Without an equilibrium, moments are NaN and `last_failure` says why."""

    def __init__(self, problem: CalibrationProblem, demographies: Mapping[str, Demography]) -> None:
        self.problem, self.demographies = problem, demographies
        self.warm_start: Solution | None = None
        self.steady: SteadyState | None = None
        self.last_failure = ""
        self._regions = {target.group.region for target in problem.targets}

    def along_transition(self, point: Floats, keep: bool) -> Floats:
        """`[moment]`. With `keep`, later solves start from this one."""
        try:
            solution = solve_equilibrium(self._economy(point), SOLO, None, self.warm_start)
        except HpcolgError as error:
            return self._failed(error)
        if keep:
            self.warm_start = solution
        return self._moments({n: along_transition(solution, n) for n in self._regions})

    def in_steady_state(self, point: Floats) -> Floats:
        """`[moment]` in the steady state of the scaling iteration."""
        settings, entry_age = self.problem.settings, self.problem.config.ages.entry
        year = settings.steady_state_year or sum(settings.years) // 2
        try:
            self.steady = state = steady_state_of(self._economy(point), year, self.steady)
        except HpcolgError as error:
            return self._failed(error)
        return self._moments({n: in_steady_state(state, n, entry_age) for n in self._regions})

    def _economy(self, point: Floats) -> Economy:
        config = parse_economy(self.problem.parameters.document_at(point))
        tolerance = min(config.solver.tolerance, _LOOSEST, self.problem.settings.tolerance / 100)
        solver = config.solver.model_copy(update={"tolerance": tolerance})
        # Targets are those of the baseline.
        config = config.model_copy(update={"solver": solver, "reform": None})
        same = _demographic(config) == _demographic(self.problem.config)
        return build_economy(config, self.demographies if same else build_demographies(config))

    def _moments(self, samples: Mapping[int, Sample]) -> Floats:
        with np.errstate(all="ignore"):
            moments = [each.measure(samples[each.group.region]) for each in self.problem.targets]
        return np.concatenate(moments)

    def _failed(self, error: HpcolgError) -> Floats:
        self.last_failure = str(error)
        return np.full(len(self.problem.labels), np.nan)


def _demographic(config: EconomyConfig) -> Sequence[object]:
    return [config.projection, *(region.demography for region in config.regions.values())]
