"""Each rule of a pension law passes `check`: alone under every formula, and in drawn company."""

import pytest
from drawn_pensions import FORMULAS, drawn_economy
from support import made_up_economy

from hpcolg import models
from hpcolg.checks.runs import check_run
from hpcolg.errors import NoEquilibriumError
from hpcolg.parallel.team import SOLO

SMALL = {"time.last_year": 2030, "ages": {"entry": 35, "last": 79}, "welfare.base_year": 1950}
CHOICE = {"ages": [63, 66], "work_cost": 0.2, "taste_scale": 0.05}
LINK = {"from_birth_year": 1920, "between": "linear"}
EARNED, WITH_FACTORS, NOTIONAL = FORMULAS[1:], FORMULAS[:3], FORMULAS[3:]
# The keys of the pension's table, and the formulas under which they have a meaning.
RULES = {
    "a fraction": ({"retirement_age": 64.75}, FORMULAS),
    "a rise by birth": (
        {"retirement_age": {"1900": 64, "1912": 66, "between": "linear", "by": "birth"}},
        FORMULAS,
    ),
    "a gradual link": ({"life_expectancy_link": LINK}, FORMULAS),
    "a penalty": ({"retirement_age": 64.5, "normal_age": 66}, WITH_FACTORS),
    "indexation": ({"indexation": 0.4, "indexation_margin": -0.004}, FORMULAS),
    "revaluation": ({"revaluation": "prices"}, EARNED),
    "balancing": ({"balancing": {"base_year": 1960, "weight": 0.25}}, FORMULAS),
    "a ceiling": (
        {"balancing": {"base_year": 1960, "weight": 0, "contribution_ceiling": 0.115}},
        FORMULAS,
    ),
    "a basic pension": ({"basic_pension": 0.08}, EARNED),
    "coverage": ({"contributing_share": 0.8, "drawing_share": {"1900": 1, "1980": 0.9}}, FORMULAS),
    "the wage bill's return": ({"notional_return": "wage-bill"}, NOTIONAL),
    "a fixed return": ({"notional_return": 0.02, "divisor_discount_rate": 0.016}, NOTIONAL),
}
# Seeds, chosen for their short solves. The last two once failed.
QUICK, SLOW = (2, 3, 22), (1, 6, 7, 8, 10, 12, 13, 43, 51)


def assert_passes(economy):
    findings = check_run(models.solve(economy), 0, SOLO, lambda _: None)
    assert findings.passed, str(findings)
    assert findings.by_check["choice of saving"].verdict == "ok"
    return {check for check, found in findings.by_check.items() if found.verdict == "ok"}


def small_economy(formula, keys, more):
    table = {"formula": formula, "retirement_age": 65, "contribution_rate": 0.11} | keys
    return made_up_economy(SMALL | {"regions.home.pension": table} | more)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "formula"), [(rule, formula) for rule in RULES for formula in RULES[rule][1]]
)
def test_each_rule_under_each_formula(rule, formula):
    made = assert_passes(small_economy(formula, RULES[rule][0], {}))
    assert {"first pensions", "pensions in payment", "pension rates"} <= made
    assert ("balancing" in made) == ("balancing" in RULES[rule][0])


@pytest.mark.slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_a_choice_under_each_formula(formula):
    reform = {"reform.announced": 1980, "reform.regions.home.pension.retirement_age": 66}
    more = {"regions.home.retirement_choice": CHOICE} | reform
    assert "choice of retirement" in assert_passes(
        small_economy(formula, {"earliest_age": 63.5}, more)
    )


@pytest.mark.slow
@pytest.mark.parametrize("new", [*FORMULAS, "none"])
@pytest.mark.parametrize("old", FORMULAS)
def test_each_switch_of_formula(old, new):
    change = {"accrued_rights": 0.9} if new == old else {"formula": new}
    reform = {"reform.announced": 1960, "reform.regions.home.pension": change}
    assert "accrued rights" in assert_passes(small_economy(old, {}, reform))


@pytest.mark.slow
def test_a_surprise_for_a_cohort_that_is_half_retired_leaves_last_years_wage_bill_alone():
    keys = {"retirement_age": 64.5, "notional_return": "wage-bill", "basic_pension": 0.05}
    reform = {"reform.announced": 1980, "reform.regions.home.pension.retirement_age": 66.5}
    assert_passes(small_economy("notional-accounts", keys, reform))


@pytest.mark.parametrize(
    "seed", [*QUICK, *(pytest.param(seed, marks=pytest.mark.slow) for seed in SLOW)]
)
def test_a_drawn_economy(seed):
    assert_passes(drawn_economy(seed))


@pytest.mark.slow
def test_a_drawn_reform_that_leaves_a_fund_in_surplus_is_refused_for_that():
    with pytest.raises(NoEquilibriumError, match="fund of region home never runs out"):
        models.solve(drawn_economy(11))
