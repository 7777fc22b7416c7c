"""The searches for other solutions, where a cohort has several plans."""

from collections import Counter

import pytest
from several_roots import with_two_optima
from support import made_up_economy

from hpcolg.checks.findings import Findings
from hpcolg.checks.uniqueness.restarts import restart
from hpcolg.checks.uniqueness.survey import survey
from hpcolg.equilibrium.solve import solve_equilibrium, solve_sides
from hpcolg.parallel.team import SOLO

AGE, CHOICE = "regions.home.pension.retirement_age", "regions.home.retirement_choice"
SMALL = {"time.last_year": 1960, "ages": {"entry": 45, "last": 74}, "welfare": None}


@pytest.mark.parametrize(
    ("keys", "ages"),
    [
        ({AGE: 64.5}, [64, 65]),
        ({CHOICE: {"ages": [63, 65], "work_cost": 0.3}, "bequests.rule": "heirs"}, [63, 64, 65]),
    ],
)
def test_every_plan_with_training_to_choose_is_surveyed(keys, ages):
    heirs = {"bequests.generation_gap": 12} if "bequests.rule" in keys else {}
    found = survey(solve_equilibrium(made_up_economy(SMALL | keys | heirs)), None, "", SOLO)
    # The entrants of 61 years, two steady states, and those with two years of work left in 1900.
    assert found == (sum(61 + 2 + (age - 45 - 2) for age in ages), [])


@pytest.mark.slow
def test_rivals_are_found_on_every_plan_and_a_cohort_is_listed_once():
    keys = {CHOICE: {"ages": [64, 66], "work_cost": 0.1, "taste_scale": 0.1}}
    doubts = survey(solve_equilibrium(with_two_optima(keys)), None, "", SOLO).doubts
    better = Counter(doubt.entry_year for doubt in doubts if doubt.has_better)
    assert max(better.values()) == 3
    rows = Findings(doubts=[(None, doubt) for doubt in doubts]).as_text().splitlines()
    spans = [row.split()[5].split("-") for row in rows if "planned from" in row]
    listed = [year for span in spans for year in range(int(span[0]), int(span[-1]) + 1)]
    assert listed == sorted({doubt.entry_year for doubt in doubts} - {None})


@pytest.mark.slow
@pytest.mark.parametrize("formula", ["notional-accounts", "none"])
def test_restarts_move_the_unknowns_of_a_basic_pension_and_of_old_rights_and_return(formula):
    pension = {"formula": "earnings-points", "contribution_rate": 0.11, "retirement_age": 64.5}
    pension |= {"basic_pension": 0.05, "balancing": {"base_year": 1980, "weight": 0.25}}
    keys = {"time.last_year": 2100, "regions.home.pension": pension, "reform.announced": 1990}
    economy = made_up_economy(keys | {"reform.regions.home.pension.formula": formula})
    baseline, reform, _ = solve_sides(economy)
    assert {"relative_claimants", "transition_cost"} < {row.name for row in economy.regions[0].rows}
    for solution, surprise in (baseline, None), (reform, (1990, baseline)):
        for found in restart(solution, surprise, 2, 2e-6, SOLO):
            assert found.imbalance > 0.1
            assert found.distance < 2e-6
