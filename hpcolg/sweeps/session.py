"""What the ranks set up once, for a sweep or for its estimate."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from hpcolg import models
from hpcolg.parallel.signals import Alarm
from hpcolg.parallel.team import Team
from hpcolg.sweeps import validation
from hpcolg.sweeps.inputs import Inputs
from hpcolg.sweeps.plan import Plan
from hpcolg.sweeps.solving import ScenarioSolver


@dataclass(frozen=True)
class Session:
    """All ranks must ask for the same things in the same order."""

    plan: Plan
    job: Team  # all ranks
    team: Team  # those that solve a scenario with this one
    alarm: Alarm
    say: Callable[[str], None]  # speaks on the job's root only

    @functools.cached_property
    def inputs(self) -> Inputs:
        """The digests of what the results depend on."""
        return Inputs(self.plan, self.job)

    @functools.cached_property
    def base_config(self) -> models.AnyConfig:
        """The base, validated."""
        return models.parse(validation.without_calibration(self.plan.base))

    def check_quickly(self) -> None:
        """Refuse what can be refused without visiting every scenario."""
        self.job.together(lambda: self.base_config)
        validation.check_quickly(self.plan, self.job, self.alarm.check)

    @functools.cached_property
    def solver(self) -> ScenarioSolver:
        """Each team solves the base for itself, which is quicker than waiting to be sent it."""
        job, inputs = self.job, self.inputs
        base = models.load_on_team(validation.without_calibration(self.plan.base), job, self.say)
        solver = job.together(
            lambda: ScenarioSolver(self.plan, inputs, base, self.team, self.alarm)
        )
        if solver.base_failure:
            self.say(f"Note: scenarios start cold, as the base fails. {solver.base_failure}")
        job.together(solver.check_keep)
        return solver
