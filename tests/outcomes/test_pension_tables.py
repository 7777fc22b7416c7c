"""Split cohorts' lives, their retirement ages, and the causes of pension spending."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq
from support import made_up_economy

import hpcolg
from hpcolg.outcomes import outcome

OWN, NEW = "regions.home.pension.", "reform.regions.home.pension."
COMMON = {"time.last_year": 2200, "solver.tolerance": 1e-10, OWN + "formula": "earnings-points"}
SURPRISE = {"reform.announced": 2010}
LINKED = {
    OWN + "formula": "earnings-linked",
    OWN + "bend_points": [0.3],
    OWN + "marginal_rates": [0.9, 0.3],
}
CASES = {
    "rise": SURPRISE | {OWN + "retirement_age": 64.25, NEW + "retirement_age": 66.5},
    "no reform": {OWN + "retirement_age": 64.25},
    "phase-out": SURPRISE | {NEW + "formula": "none", OWN + "drawing_share": 0.8},
    "choice": SURPRISE
    | {
        "regions.home.retirement_choice": {"ages": [62, 65], "work_cost": 0.12},
        "regions.home.government": {"pension_tax": 0.2, "adjusts": "transfer"},
        OWN + "retirement_age": 64,
        OWN + "earliest_age": 63.5,
        NEW + "late_credit": 0.1,
    },
    "basic": LINKED | {OWN + "basic_pension": 0.1, OWN + "retirement_age": 64.5},
    "switch": LINKED | SURPRISE | {NEW + "formula": "notional-accounts"},
    "unannounced": {NEW + "retirement_age": 67},
    "late entry": {"ages.entry": 25},
    "short lives": {"ages.last": 62, OWN + "retirement_age": 55},
    "no pension": {OWN + "formula": "flat", OWN + "contribution_rate": 0.0},
}
FACTORS = "dependency", "coverage", "benefit", "labour_market"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")


def slow(*cases):
    return [pytest.param(case, marks=pytest.mark.slow) for case in cases]


@functools.cache
def solved(case):
    return hpcolg.solve(made_up_economy(COMMON | CASES[case]))


def table(case, name):
    return getattr(solved(case), name).sel(region="home")


def at_age(values, born, age):
    return values.sel(age=age, year=born + age)


@pytest.mark.parametrize("case", ["rise", *slow("choice")])
@pytest.mark.parametrize("born", [1930, 1947, 1970])
def test_a_split_cohort_has_the_means_of_its_plans_at_their_own_ages(case, born):
    plans, v = table(case, "plans"), table(case, "aggregates")
    means, shares = np.zeros(4), {}
    for _, plan in plans.groupby("plan"):
        last = at_age(plan.squeeze("plan"), born, 90)
        if share := float(last.share):
            stops, claims = int(last.retirement_age), float(last.claiming_age)
            own, first = (at_age(plan.squeeze("plan"), born, int(age)) for age in (stops, claims))
            earnings = (v.wage * v.earnings_index).sel(year=born + int(claims))
            pension = first.pension / (1 - claims % 1) / earnings
            means += share * np.array([stops, own.assets, own.pension_points, pension])
            shares[stops] = shares.get(stops, 0) + share
    lives = table(case, "households")
    labour = lives.hours * lives.human_capital / v.earnings_index
    per_year = sum(at_age(labour, born, age) for age in range(16, 70)) / (means[0] - 16)
    cohort = table(case, "cohorts").sel(born=born)
    names = "retirement_age", "assets_at_retirement", "pension_points", "replacement_rate"
    assert_allclose([cohort[name] for name in names], means / [1, 1, 1, per_year], rtol=1e-10)
    stored = table(case, "retirement").share.sel(economy="reform", born=born)
    assert_allclose(stored, [shares.get(age, 0) for age in stored.age.values], atol=1e-12)
    assert stored.sum() == pytest.approx(1, abs=1e-12)


def test_the_table_of_retirement_holds_the_laws_fractions():
    shares = table("rise", "retirement").share.sel(born=1970)
    assert shares.age.values.tolist() == [64, 65, 66, 67]
    assert_allclose(shares, [[0.75, 0.25, 0, 0], [0, 0, 0.5, 0.5]], atol=1e-12)
    assert "retirement" not in solved("phase-out").tables


def test_the_baselines_cohorts_are_those_of_the_economy_without_its_reform():
    for name, values in table("no reform", "cohorts").items():
        assert_allclose(table("rise", "baseline_cohorts")[name], values, 1e-7, 1e-9, err_msg=name)


@pytest.mark.parametrize(
    ("case", "born"), [("rise", 1970), ("phase-out", 1960), ("phase-out", 1990)]
)
def test_the_internal_return_makes_a_cohorts_expected_flows_worth_nothing(case, born):
    lives, v, ages = table(case, "households"), table(case, "aggregates"), np.arange(16, 91)
    earnings = lives.hours * lives.human_capital * v.wage
    net = (lives.pension - v.contribution_rate * earnings) * v.productivity * lives.population
    flows = np.array([at_age(net, born, age) for age in ages])
    rate = brentq(lambda rate: flows @ (1 + rate) ** -(ages - 16.0), -0.5, 0.5, xtol=1e-14)
    assert table(case, "cohorts").internal_rate_of_return.sel(born=born) == pytest.approx(rate)


def test_those_who_get_nothing_have_no_return():
    returns = table("phase-out", "cohorts").internal_rate_of_return
    assert returns.sel(born=slice(1994, None)).isnull().all()
    assert returns.sel(born=slice(None, 1990)).notnull().all()


@pytest.mark.slow
def test_the_formulas_rate_is_its_schedules_whatever_else_is_paid():
    def schedule(points):
        return np.minimum(0.9 * points, 0.27 + 0.3 * (points - 0.3))

    basic = table("basic", "cohorts")
    assert (table("basic", "plans").pension_points.sel(age=90).min() > 0.3).all()
    expected = schedule(basic.pension_points) / basic.pension_points
    assert_allclose(basic.formula_replacement_rate, expected, rtol=1e-10)
    after, before = table("switch", "cohorts"), table("switch", "baseline_cohorts")
    for name in "formula_replacement_rate", "pension_points", "replacement_rate":
        assert_allclose(*(own[name].sel(born=slice(None, 1944)) for own in (after, before)), 1e-10)
    assert after.formula_replacement_rate.sel(born=slice(1945, None)).isnull().all()
    # Old rights bridge the two formulas, although their indices of earnings differ.
    assert abs(after.replacement_rate.sel(born=slice(1940, 1950)).diff("born")).max() < 0.02


@pytest.mark.parametrize(
    "case",
    [
        "rise",
        "phase-out",
        *slow("choice", "unannounced", "late entry", "short lives", "no pension"),
    ],
)
def test_the_factors_give_spending_and_their_effects_its_change(case):
    own, has_reform = table(case, "pension_spending"), "reform" in solved(case).tables
    sides = ["baseline"] * has_reform + ["aggregates"]
    spending = np.array([table(case, side).pension_output_ratio for side in sides])
    assert_allclose(np.prod([own[f"{name}_factor"] for name in FACTORS], 0), spending, atol=1e-14)
    change = spending - spending[0, 2010 - 1900]
    assert_allclose(sum(own[f"{name}_effect"] for name in FACTORS), change, atol=1e-13)
    assert_allclose([own.spending, own.change], [spending, change], atol=1e-13)


def test_each_factor_is_what_the_ageing_report_means():
    own, lives = (
        table("rise", "pension_spending").sel(economy="reform"),
        table("rise", "households"),
    )
    young, old = (
        lives.population.sel(age=slice(*ends)).sum("age") for ends in [(20, 64), (65, 90)]
    )
    assert_allclose(own.dependency_factor, old / young)
    assert_allclose(own.coverage_factor, table("rise", "aggregates").retirees / old)
    assert_allclose(own.labour_market_factor, young / (lives.population * lives.hours).sum("age"))
    assert_allclose(table("phase-out", "pension_spending").coverage_factor, 0.8)


def test_an_effect_is_close_to_that_of_log_changes_and_a_reforms_first_year_counts():
    own = table("rise", "pension_spending")
    baseline = own.sel(economy="baseline", year=slice(2010, 2060))
    weights = np.sqrt(baseline.spending.values[1:] * baseline.spending.values[:-1])
    for name in FACTORS:
        effect = weights @ np.diff(np.log(baseline[f"{name}_factor"]))
        assert baseline[f"{name}_effect"][-1] == pytest.approx(effect, abs=1e-6)
        assert_allclose(*own[f"{name}_effect"].sel(year=slice(None, 2009)), atol=1e-14)
    first = own.sel(economy="reform", year=2010)
    assert first.coverage_factor < baseline.coverage_factor[0] and first.coverage_effect < 0


def test_a_solve_builds_none_of_them(monkeypatch):
    def refuse(*_):
        raise AssertionError

    monkeypatch.setattr(outcome, "pension_spending_table", refuse)
    for name in "retirement_table", "cohorts_table":
        monkeypatch.setattr(outcome.tabulation, name, refuse)
    result = solved.__wrapped__("rise")
    assert {"pension_spending", "retirement", "baseline_cohorts"} <= result.tables.keys()
    assert "64.2 -> 66.5" in repr(result)
