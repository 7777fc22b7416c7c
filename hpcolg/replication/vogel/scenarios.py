"""The economies of Vogel, Ludwig and Börsch-Supan (2013), as overrides of `two-regions`."""

import itertools
from typing import Any, NamedTuple

import numpy as np

from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.labour_response import (
    labour_response_table,
    moved_cohorts,
    plans_around_reform,
)
from hpcolg.outcomes.life_cycles import region_lives
from hpcolg.parallel.team import Team
from hpcolg.replication.human_capital import HELD, TRAININGS
from hpcolg.replication.variants import SolvedVariant, solve_variants

CALIBRATION_YEARS = 1960, 2005
_PENSION = "regions.old.pension"
_LATER_RETIREMENT = {"from_entry_year": 1955}
_COHORT_OF_FIGURE_16 = 1954


class VogelCase(NamedTuple):
    """The paper's switches, by the words that label its cells. The defaults are its benchmark."""

    market: str = "open"
    retirement: str = "age 65"
    held: str = "constant tau"
    training: str = "endogenous"
    formula: str = "flat"

    @property
    def label(self) -> str:
        """All switches but the formula, which has tables of its own."""
        return ", ".join(self[:4])

    def overrides(self) -> dict[str, Any]:
        """What `hpcolg run two-regions --set ...` needs in order to solve it."""
        overrides: dict[str, Any] = {"welfare.future_cohorts": 40}
        if self.market == "closed":
            overrides["capital_market.opens"] = None
        if self.retirement == "reform":
            overrides[f"{_PENSION}.life_expectancy_link"] = _LATER_RETIREMENT
        if self.held == "constant rho":
            overrides[f"{_PENSION}.replacement_rate_held_at"] = 2000
        for region in ("old", "young"):
            overrides[f"regions.{region}.pension.formula"] = self.formula
            if self.training == "exogenous":
                overrides[f"regions.{region}.human_capital.fixed_at_average_of"] = CALIBRATION_YEARS
        return overrides


Runs = dict[VogelCase, SolvedVariant]
MARKETS, RETIREMENTS = ("open", "closed"), ("age 65", "reform")
MAIN = [VogelCase(*words) for words in itertools.product(MARKETS, RETIREMENTS, HELD, TRAININGS)]
APPENDIX = [s._replace(formula="earnings-points") for s in MAIN if s.held == "constant rho"]
BENCHMARK, REFORM = VogelCase(), VogelCase(retirement="reform")


def solve_scenarios(team: Team) -> Runs:
    """Every scenario. The details of BENCHMARK and REFORM are life cycles, by name."""
    variants = {scenario: scenario.overrides() for scenario in MAIN + APPENDIX}
    # Written as a foreseen [reform], this is the same economy, and its baseline is solved too.
    link = {f"reform.{_PENSION}.life_expectancy_link": _LATER_RETIREMENT}
    variants[REFORM] = BENCHMARK.overrides() | link
    return solve_variants("two-regions", variants, team, _life_cycles)


def _life_cycles(scenario: VogelCase, baseline: Solution, reform: Solution | None) -> Any:
    timeline = baseline.economy.timeline
    if reform:
        first = moved_cohorts(reform, baseline)[:1]
        before, after = plans_around_reform(reform, baseline, 0, first)
        return {"before": before, "after": after, "table": labour_response_table(reform, baseline)}
    if scenario != BENCHMARK:
        return None
    hours, ages = region_lives(baseline, 0)["hours"][0], np.arange(timeline.ages)
    first_year, last_year = (year - timeline.first_year for year in CALIBRATION_YEARS)
    return {
        "calibration average": hours[:, first_year : last_year + 1].mean(axis=1),
        "cohort of 1954": hours[ages, _COHORT_OF_FIGURE_16 - timeline.first_year + ages],
    }
