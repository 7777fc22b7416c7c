"""What the ranks set up once, for a sweep or for its estimate."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from hpcolg import models
from hpcolg.parallel.signals import Alarm
from hpcolg.parallel.team import Team
from hpcolg.sweeps import validation
from hpcolg.sweeps.inputs import InputDigests
from hpcolg.sweeps.plan import SweepPlan
from hpcolg.sweeps.solving import ScenarioSolver


@dataclass(frozen=True)
class SweepSession:
    """All ranks must ask for the same things in the same order."""

    plan: SweepPlan
    ranks: Team  # all that were launched
    team: Team  # those that solve a scenario with this one
    alarm: Alarm
    say: Callable[[str], None]  # prints on the root only
    shows_progress: bool

    @functools.cached_property
    def inputs(self) -> InputDigests:
        """The digests of what the results depend on."""
        return InputDigests(self.plan, self.ranks)

    @functools.cached_property
    def base_config(self) -> models.AnyConfig:
        """The base, validated."""
        return models.parse(validation.without_calibration(self.plan.base))

    def check_quickly(self) -> None:
        """Refuse what can be refused without visiting every scenario."""
        self.ranks.together(lambda: self.base_config)
        validation.check_quickly(self.plan, self.ranks, self.alarm.check)

    @functools.cached_property
    def solver(self) -> ScenarioSolver:
        """Each team solves the base for itself, which is quicker than waiting to be sent it."""
        ranks, inputs = self.ranks, self.inputs
        base = models.load_on_team(validation.without_calibration(self.plan.base), ranks, self.say)
        solver = ranks.together(
            lambda: ScenarioSolver(self.plan, inputs, base, self.team, self.alarm)
        )
        if solver.base_failure:
            self.say(f"Note: scenarios start cold, as the base fails. {solver.base_failure}")
        ranks.together(solver.check_keep)
        return solver
