"""Output and its growth, the average retirement age, and pension liabilities."""

import functools

import numpy as np
import pytest
from support import made_up_economy

from hpcolg.equilibrium.solve import solve_sides
from hpcolg.outcomes.aggregates import steady_aggregates
from hpcolg.outcomes.outcome import build_result
from hpcolg.results.migration import ANALYSTS_COLUMNS

OWN, NEW = "regions.home.pension.", "reform.regions.home.pension."
SHORT = {"time.last_year": 2200, "solver.tolerance": 1e-10}
POINTS = {OWN + "formula": "earnings-points"}
PHASE_OUT = {"reform.announced": 2000, NEW + "formula": "none"}
CHOICE = {"regions.home.retirement_choice": {"ages": [62, 64], "work_cost": 0.12}}
TYPES = {"regions.home.types": {"a": {"share": 0.3, "frailty": 0.4}, "b": {"share": 0.7}}}
TAXES = {"regions.home.government": {"pension_tax": 0.2, "adjusts": "transfer"}}
CASES = {
    "flat": {},
    "points": POINTS,
    "half": POINTS | {OWN + "retirement_age": 65.5},
    "later": POINTS | {"reform.announced": 2000, NEW + "retirement_age": 66.25},
    "phase-out": POINTS | PHASE_OUT,
    "flat, indexed": PHASE_OUT | {OWN + "indexation": 0.5, OWN + "retirement_age": 64.25},
    "linked, types": PHASE_OUT | TYPES | {OWN + "formula": "earnings-linked"},
    "notional, taxed": PHASE_OUT | TAXES | {OWN + "formula": "notional-accounts"},
    "choice, phased out": POINTS | CHOICE | PHASE_OUT | {OWN + "retirement_age": 63},
    "choice": POINTS | CHOICE | {OWN + "retirement_age": 63, OWN + "earliest_age": 62.5},
}
SLOW = pytest.mark.slow


@functools.cache
def solved(case):
    sides = solve_sides(made_up_economy(SHORT | CASES[case]))
    return sides, build_result(sides.baseline, sides.reform).tables


def column(case, name, table="aggregates"):
    return solved(case)[1][table][name][0]


def test_output_is_in_levels_and_grows_as_the_population_and_productivity_at_first():
    get = functools.partial(column, "flat")
    labour, capital = get("effective_labour"), get("capital_intensity") * get("effective_labour")
    output = get("productivity") * capital**0.33 * labour**0.67
    assert get("output") == pytest.approx(output, rel=1e-12)
    assert get("output_growth")[1:] == pytest.approx(output[1:] / output[:-1] - 1, abs=1e-12)
    assert get("output_growth")[0] == pytest.approx(1.018 * 1.01 - 1, abs=1e-12)
    assert list(solved("flat")[1]["aggregates"].variables)[-4:] == list(ANALYSTS_COLUMNS)


@pytest.mark.parametrize(("case", "age"), [("flat", 65), ("half", 65.5)])
def test_a_fixed_retirement_age_is_the_average(case, age):
    assert column(case, "average_retirement_age") == pytest.approx(age, abs=1e-12)
    steady = steady_aggregates(solved(case)[0].baseline.initial, 0, entry_age=16)
    assert steady["average_retirement_age"] == pytest.approx([age], abs=1e-12)


def test_the_average_age_follows_a_rise_a_year_at_a_time():
    ages = column("later", "average_retirement_age")[99:103]
    assert ages == pytest.approx([65, 66, 66.25, 66.25], abs=1e-12)


def test_before_a_surprise_the_columns_are_the_baselines():
    for name in ANALYSTS_COLUMNS:
        reform, baseline = column("later", name), column("later", name, "baseline")
        assert reform[:100] == pytest.approx(baseline[:100], rel=1e-13)
        assert reform[100] != pytest.approx(baseline[100], rel=1e-4)


@pytest.mark.parametrize("case", ["flat", "points", pytest.param("choice", marks=SLOW)])
def test_liabilities_are_the_earned_part_of_each_persons_later_pensions(case):
    (baseline, *_), _ = solved(case)
    region, v = baseline.economy.regions[0], baseline.path.prices[0]
    plans = {
        name: own[0] for name, own in region.households.plans(baseline.path.records[0]).items()
    }
    year, owed = baseline.economy.timeline.index(1990), 0.0
    for plan, age in np.ndindex(len(plans["share"]), 75):
        value, weight = 0.0, 1.0
        for later in range(age, 75):
            then = year + later - age
            weight /= 1 + v.interest_rate[then]
            if case == "flat":
                net_wage = (1 - v.contribution_rate[then]) * v.wage[then] * v.earnings_index[then]
                pension = (later >= 49) * v.benefit_rate[then] * net_wage
            else:
                pension = plans["pension"][plan, later, then]
            value += weight * pension * v.productivity[then]
            weight *= np.exp(region.population.log_survival[0, later, then])
        earned = min(age / 49, 1)
        if case != "flat":
            points = plans["pension_points"][plan]
            earned = points[age, year] / points[74, then]
        people = region.population.people[0, age, year] * plans["share"][plan, age, year]
        owed += people * earned * value
    stored = column(case, "pension_liabilities_output_ratio") * column(case, "output")
    assert stored[90] == pytest.approx(owed, rel=1e-9)


@pytest.mark.parametrize(
    "case",
    [
        "phase-out",
        *(
            pytest.param(c, marks=SLOW)
            for c in ("flat, indexed", "linked, types", "notional, taxed", "choice, phased out")
        ),
    ],
)
def test_under_a_phase_out_liabilities_are_the_value_of_all_later_pensions(case):
    output = column(case, "output")
    pensions, gross = (
        column(case, "pension_output_ratio") * output,
        1 + column(case, "interest_rate"),
    )
    values = [np.sum(pensions[t:] / np.cumprod(gross[t:])) for t in range(100, 200)]
    liabilities = column(case, "pension_liabilities_output_ratio")[100:200]
    assert liabilities == pytest.approx(values / output[100:200], abs=1e-10)
    assert liabilities[0] > 0.3
    assert liabilities[-1] == 0


@SLOW
def test_a_chosen_age_in_a_steady_state_is_the_mean_over_the_plans():
    state = solved("choice")[0].baseline.initial
    shares = state.regions[0].households.plans(state.cross_sections[0].state[..., None])["share"]
    average = steady_aggregates(state, 0, entry_age=16)["average_retirement_age"]
    assert average == pytest.approx([shares[0, :, 0, 0] @ [62, 63, 64]], abs=1e-10)
    assert column("choice", "average_retirement_age")[0] == pytest.approx(average[0], abs=0.01)
