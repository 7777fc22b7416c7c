"""Solve a scenario on one team, and make its record."""

import traceback
from collections.abc import Mapping

import numpy as np

from hpcolg import models
from hpcolg.errors import HpcolgError, NoEquilibriumError
from hpcolg.parallel.signals import Alarm, StoppedError
from hpcolg.parallel.team import Team
from hpcolg.results.result import Result
from hpcolg.results.shards import ScenarioRecord
from hpcolg.results.stacking import Flattener
from hpcolg.results.tables import Table
from hpcolg.sweeps.inputs import InputChangedError, InputDigests
from hpcolg.sweeps.keeping import AvailableNames, kept_tables
from hpcolg.sweeps.plan import SweepPlan
from hpcolg.sweeps.validation import along_axes, is_calibrated

# How many levels of an axis are tried in search of a table that the base lacks.
_TRIED_LEVELS = 4
# With fewer scenarios in the job, the base's Jacobian would cost more than it saves.
WARM_FROM = 50


class ScenarioSolver:
    """Every scenario starts from the base's solution, which never changes. So a scenario's result
    does not depend on which team solves it, or on what that team solved before."""

    def __init__(
        self,
        plan: SweepPlan,
        inputs: InputDigests,
        base: models.AnyEconomy,
        team: Team,
        alarm: Alarm,
    ) -> None:
        self._plan, self._inputs, self._base, self._team = plan, inputs, base, team
        # The ranks of a team get signals at different moments, so only a lone one can break off.
        self._progress = alarm.check if team.size == 1 else None
        self._flatten = Flattener()
        self._warm_start, self.base_failure = None, ""
        try:
            if plan.count >= WARM_FROM:
                self._warm_start = models.model_of(plan.base).warm_start(base, team)
        except NoEquilibriumError as error:
            self.base_failure = str(error)

    def record(self, scenario: int) -> ScenarioRecord | None:
        """Solve a scenario. The team's root gets its record, even if it failed."""
        try:
            result, fitted = self._solve(scenario)
            if result is None:
                return None
            shape, values = self._flatten(kept_tables(result.tables, self._plan.job.keep))
        except (StoppedError, InputChangedError, MemoryError):
            raise
        except HpcolgError as error:
            return self._failure(scenario, str(error))
        except Exception as error:
            if self._team.size > 1:
                # The others may be waiting for this rank, so the job must end.
                raise
            place = traceback.extract_tb(error.__traceback__)[-1].name
            return self._failure(scenario, f"A fault in hpcolg, in {place}: {error!r}. Report it.")
        passes = len(result.tables["history"].coords["pass"]) if "history" in result.tables else 0
        notes = {"warnings": result.warnings, "fitted": fitted}
        return ScenarioRecord(
            scenario, shape, values, passes, {k: v for k, v in notes.items() if v}
        )

    def check_keep(self) -> None:
        """Refuse names in `[keep]` that the results will not have. The base often settles it."""
        available = AvailableNames(self._plan.job.keep)
        for scenario in [None, *dict.fromkeys(along_axes(self._plan, _TRIED_LEVELS))]:
            if self._team.share(available.suffices):
                return
            if tables := self._tables(scenario):
                available.add(tables)
        self._team.on_root(lambda: available.require(self._plan.origin))

    def _tables(self, scenario: int | None) -> Mapping[str, Table] | None:
        try:
            if scenario is not None:
                result = self._solve(scenario)[0]
            elif self.base_failure:
                return None
            else:
                result = models.solve(self._base, self._team, warm_start=self._warm_start)
        except NoEquilibriumError:
            return None
        return result.tables if result else None

    def _solve(self, scenario: int) -> tuple[Result | None, Mapping[str, float]]:
        team, overrides, fit = self._team, self._plan.overrides(scenario), None
        document = self._plan.document(scenario, overrides)
        try:
            if is_calibrated(document):
                from hpcolg.calibration.fit import calibrate

                fit = calibrate(document, team, self._progress)
            economy = team.together(lambda: models.load(fit.document if fit else document))
        except HpcolgError:
            team.together(lambda: self._inputs.require_unchanged(overrides))
            raise
        team.together(lambda: self._inputs.require_unchanged(overrides))
        result = models.solve(economy, team, self._progress, self._warm_start, scan=True)
        return (fit.added_to(result), fit.values) if result and fit else (result, {})

    def _failure(self, scenario: int, reason: str) -> ScenarioRecord | None:
        # The table already says which scenario this is.
        reason = reason.replace(f"{self._plan.document(scenario).origin}: ", "")
        record = ScenarioRecord(scenario, "", np.empty(0), 0, {"reason": reason})
        return record if self._team.is_root else None
