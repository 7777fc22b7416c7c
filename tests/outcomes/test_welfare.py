"""Welfare against a general optimiser in levels, and against the definition of the variation."""

import functools

import numpy as np
import pytest
from life_in_levels import (
    BETA,
    ENTRY,
    LAST,
    Life,
    along_cohort,
    best_life,
    lifetime_utility,
    scaling_that_matches,
    state_of,
    survival_of,
)
from support import made_up_economy

import hpcolg

BASE = 2010
PENSION = "regions.home.pension"
CASES = {
    "plain": {"welfare.future_cohorts": 30, "welfare.value_of_training": True},
    "log utility": {"preferences.sigma": 1.0, "welfare.future_cohorts": 30},
    "changing survival": {"welfare.survival": "changing"},
    "constant pensions": {
        "welfare.pensions": "constant",
        f"{PENSION}.replacement_rate_held_at": 2030,
    },
    "fixed training": {"regions.home.human_capital.fixed_at_average_of": [1960, 2005]},
    "earnings points": {f"{PENSION}.formula": "earnings-points"},
}


@functools.cache
def solved(case):
    economy = made_up_economy(CASES[case] | {"solver.tolerance": 1e-10})
    return economy, hpcolg.solve(economy)


def both_sides(case, age):
    """The best life at the base year's prices, and a function for that at the equilibrium's."""
    economy, result = solved(case)
    actual, lives = result.aggregates.sel(region="home"), result.households.sel(region="home")
    frozen = actual.where(actual["year"] <= BASE, actual.sel(year=BASE, drop=True))
    frozen["productivity"] = actual["productivity"]
    if case == "constant pensions":
        actual = actual.assign(contribution_rate=frozen["contribution_rate"])
        net_earnings = (1 - actual["contribution_rate"]) * actual["wage"]
        net_earnings *= actual["average_human_capital"]
        actual["replacement_rate"] = frozen["average_pension"] / net_earnings
    entered, age = BASE - (age - ENTRY), max(age, ENTRY)
    table_of = None if case == "changing survival" else BASE
    plan = functools.partial(
        best_life,
        survival=survival_of(economy.demographies["home"], entered, age, table_of),
        entered=entered,
        retirement=65,
        age=age,
        state=state_of(lives, entered, age),
        sigma=economy.config.preferences.sigma,
        points=case == "earnings points",
        training=along_cohort(lives["training"], entered, age) if "fixed" in case else None,
    )
    return plan(frozen), functools.partial(plan, actual)


@pytest.mark.parametrize(
    ("case", "age"),
    [
        *[("plain", -14), ("plain", 16), ("plain", 45), ("plain", 75)],
        *[("log utility", 0), ("log utility", 55), ("changing survival", 40)],
        *[("constant pensions", 50), ("constant pensions", 70), ("fixed training", 35)],
        *[("earnings points", 50), ("earnings points", 70)],
    ],
)
def test_the_gain_is_the_rise_in_consumption_that_matches_it(case, age):
    economy, result = solved(case)
    benchmark, actual = both_sides(case, age)
    expected = scaling_that_matches(benchmark, actual().utility, economy.config.preferences.sigma)
    assert abs(expected) > 1e-4
    assert result.welfare["cev"].sel(region="home", age=age) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("age", [16, 40])
def test_the_value_of_training_is_what_keeping_the_benchmarks_training_would_lose(age):
    benchmark, actual = both_sides("plain", age)
    kept = scaling_that_matches(benchmark, actual(training=benchmark.training).utility, 2.0)
    own = solved("plain")[1].welfare.sel(region="home", age=age)
    assert own["value_of_training"] == pytest.approx(float(own["cev"]) - kept, abs=1e-8)


def test_adjusting_training_never_hurts_and_is_worthless_once_work_ends():
    value = solved("plain")[1].welfare["value_of_training"].sel(region="home")
    assert (value.sel(age=slice(None, 55)) > 0).all()
    np.testing.assert_allclose(value.sel(age=slice(64, None)), 0, atol=1e-10)


def test_future_cohorts_leave_the_living_alone():
    living = hpcolg.solve(made_up_economy({"solver.tolerance": 1e-10})).welfare["cev"]
    longer = solved("plain")[1].welfare["cev"]
    assert longer["age"].values.tolist() == list(range(ENTRY - 30, LAST + 1))
    np.testing.assert_allclose(longer.sel(age=living["age"]), living, atol=1e-10)


def realised(economy, result, entered, age):
    lives, paths = result.households.sel(region="home"), result.aggregates.sel(region="home")
    own = [along_cohort(lives[n], entered, age) for n in ("consumption", "hours", "training")]
    level = along_cohort(paths["productivity"].broadcast_like(lives["hours"]), entered, age)
    survival = survival_of(economy.demographies["home"], entered, age)
    weights = np.cumprod(np.append(1.0, BETA * survival[:-1]))
    sigma = economy.config.preferences.sigma
    utility = lifetime_utility(weights, own[0] * level, 1 - own[1] - own[2], sigma)
    return Life(*own, None, None, utility, weights, level)


@pytest.mark.parametrize(("announced", "sigma"), [(2025, 2.0), (2025, 1.0), (None, 2.0)])
def test_a_reform_is_valued_from_the_lives_led_with_and_without_it(announced, sigma):
    common = {"preferences.sigma": sigma, "solver.tolerance": 1e-10}
    change = {"retirement_age": {"1900": 65, "1985": 68}, "contribution_rate": 0.11}
    reform = {"regions": {"home": {"pension": change}}}
    if announced:
        reform["announced"] = announced
    economy = made_up_economy(common | {"reform": reform})
    after, before = hpcolg.solve(economy), hpcolg.solve(made_up_economy(common))
    for born in (1950, 1980, 2040):
        age = max((announced or 0) - born, ENTRY)
        new, old = (realised(economy, each, born + ENTRY, age) for each in (after, before))
        expected = scaling_that_matches(old, new.utility, sigma)
        assert abs(expected) > 1e-4
        cev = after.reform["cev"].sel(region="home", born=born)
        assert cev == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("formula", ["flat", "earnings-points"])
def test_the_surprised_plan_anew_from_where_the_baseline_left_them(formula):
    reform = {"announced": 2025, "regions": {"home": {"pension": {"retirement_age": 68}}}}
    common = {f"{PENSION}.formula": formula, "solver.tolerance": 1e-10}
    economy = made_up_economy(common | {"reform": reform})
    after, before = hpcolg.solve(economy), hpcolg.solve(made_up_economy(common))
    entered, age = 1991, 50
    best = best_life(
        after.aggregates.sel(region="home"),
        survival_of(economy.demographies["home"], entered, age),
        entered,
        68,
        age=age,
        state=state_of(before.households.sel(region="home"), entered, age),
        points=formula != "flat",
    )
    for name in ("consumption", "hours", "training"):
        computed = along_cohort(after.households[name].sel(region="home"), entered, age)
        np.testing.assert_allclose(computed, getattr(best, name), rtol=0, atol=1e-6)


def test_only_the_cohorts_that_cannot_pay_their_debts_have_no_value():
    # Without annuities, the very old have borrowed against nearly all of their pension.
    cut = {"announced": 2025, "regions": {"home": {"pension": {"contribution_rate": 0.03}}}}
    frail = {"regions.home.types.frail": {"share": 1.0, "frailty": 1.0}}
    with pytest.warns(UserWarning, match="debts"):
        result = hpcolg.solve(made_up_economy({"ages.last": 119, "reform": cut} | frail))
    for cev, ages in [
        (result.reform["cev"], 2025 - result.reform["born"]),
        (result.welfare["cev"], result.welfare["age"]),
    ]:
        assert np.isfinite(cev.where(ages < 65, 0.0)).all()
        assert np.isnan(cev.where(ages == 115, drop=True)).all()
