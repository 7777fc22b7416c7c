"""The economies of Ludwig, Schelkle and Vogel (2010), as overrides of `us`."""

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

from hpcolg.replication.human_capital import HELD, TRAININGS
from hpcolg.replication.variants import LAST_YEAR_SHOWN, SolvedVariant

CALIBRATION_YEARS = 1960, 2004
BASE_YEAR = 2005
_WELFARE = {
    "plain": {},
    "constant pensions": {"welfare.pensions": "constant"},
    "changing survival": {"welfare.survival": "changing"},
}


class LudwigCase(NamedTuple):
    """The paper's switches, by the words that label its cells."""

    held: str = "constant tau"
    training: str = "endogenous"
    welfare: str = "plain"

    @property
    def label(self) -> str:
        """The economy's switches. The measure of welfare is named by each table instead."""
        return f"{self.held}, {self.training}"

    def overrides(self) -> dict[str, Any]:
        """The overrides of `us` that set these switches."""
        overrides: dict[str, Any] = {"welfare.future_cohorts": LAST_YEAR_SHOWN - BASE_YEAR}
        if self.held == "constant rho":
            overrides["regions.us.pension.replacement_rate_held_at"] = 2004
        if self.training == "exogenous":
            overrides["regions.us.human_capital.fixed_at_average_of"] = CALIBRATION_YEARS
        else:
            overrides["welfare.value_of_training"] = True
        return overrides | _WELFARE[self.welfare]


Runs = Mapping[LudwigCase, SolvedVariant]
PLAIN = [LudwigCase(*words) for words in itertools.product(HELD, TRAININGS)]
CONSTANT_PENSIONS = [scenario._replace(welfare="constant pensions") for scenario in PLAIN[:2]]
CHANGING_SURVIVAL = [scenario._replace(welfare="changing survival") for scenario in PLAIN]
