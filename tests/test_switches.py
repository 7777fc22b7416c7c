"""The model's switches, alone and combined, against identities that the solver does not impose."""

import numpy as np
import pytest
from support import made_up_economy

import hpcolg

PENSION = "regions.home.pension"
FORMULAS = {
    "flat": {"contribution_rate": 0.11},
    "earnings-points": {"contribution_rate": 0.11},
    "earnings-linked": {"normal_age": 66},
    "notional-accounts": {"contribution_rate": 0.11},
}
TWO_TYPES = {
    "plain": {"share": 0.6, "frailty": {"1900": 0, "2000": 0.4, "between": "linear"}},
    "able": {"share": 0.4, "xi": 0.18},
}


def pension(formula, **keys):
    return {"formula": formula, "retirement_age": 65, **FORMULAS[formula], **keys}


def solve(overrides=None, regions=None):
    return hpcolg.solve(made_up_economy({"solver.tolerance": 1e-10, **(overrides or {})}, regions))


def assert_accounts_balance(result):
    for account in ("goods_market", "pension_budget", "terminal_assets"):
        assert float(abs(result.audit[account]).max()) < 1e-8, account


@pytest.mark.parametrize("rule", ["everyone", "heirs"])
@pytest.mark.parametrize("formula", FORMULAS)
def test_accounts_balance_with_types_and_migrants(formula, rule):
    overrides = {PENSION: pension(formula), "bequests.rule": rule, "regions.home.types": TWO_TYPES}
    assert_accounts_balance(solve(overrides, {"home": {"migration": 0.01}}))


@pytest.mark.parametrize("rule", ["everyone", "heirs"])
@pytest.mark.parametrize("formula", FORMULAS)
def test_constant_population_and_policy_give_a_flat_path(formula, rule):
    still = {"growth": (0.004, 0.004), "longevity": 0.0, "boom": 0.0}
    result = solve({PENSION: pension(formula), "bequests.rule": rule}, {"home": still})
    for name in ("interest_rate", "replacement_rate", "average_human_capital", "average_hours"):
        assert np.ptp(result.aggregates[name].values) < 1e-9
    np.testing.assert_allclose(result.welfare["cev"], 0, atol=1e-8)


@pytest.mark.parametrize("opens", [1900, 1970])
def test_open_regions_with_different_types_and_formulas(opens):
    overrides = {
        PENSION: pension("earnings-linked", start_year=1935),
        "regions.home.types": TWO_TYPES,
        "regions.away.pension": pension("earnings-points"),
        "bequests.rule": "heirs",
        "preferences.household_size": True,
        "capital_market.opens": opens,
    }
    result = solve(overrides, {"home": {}, "away": {"growth": (0.02, 0.0)}})
    assert_accounts_balance(result)
    open_years = result.aggregates.sel(year=slice(opens, None))
    assert np.ptp(open_years["interest_rate"].values, axis=0).max() == 0
    output = open_years["output_per_adult"] * open_years["adults"] * open_years["productivity"]
    foreign = (open_years["foreign_assets_output_ratio"] * output).sum("region")
    assert float(abs(foreign / output.sum("region")).max()) < 1e-8
    assert list(result.welfare["type"].values) == ["plain", "able", "all"]


def test_identical_regions_are_not_changed_by_opening():
    alone = solve().aggregates.sel(region="home")
    both = solve({"capital_market.opens": 1970}, {"home": {}, "twin": {}}).aggregates
    for name in ("interest_rate", "average_hours", "foreign_assets_output_ratio"):
        np.testing.assert_allclose(both[name].sel(region="twin"), alone[name], atol=1e-8)


def test_nine_identical_types_reproduce_one():
    common = {PENSION: pension("earnings-linked"), "bequests.rule": "heirs"}
    types = {f"type{n}": {"share": (n + 1) / 45} for n in range(9)}
    one, nine = solve(common), solve({**common, "regions.home.types": types})
    for name, values in one.aggregates.items():
        np.testing.assert_allclose(nine.aggregates[name], values, rtol=1e-8, atol=1e-9)
    np.testing.assert_allclose(nine.welfare["cev"].sel(type="type4"), one.welfare["cev"], atol=1e-8)


@pytest.mark.parametrize("formula", ["flat", "earnings-points"])
def test_a_replacement_rate_held_at_its_own_value(formula):
    paths = solve({PENSION: pension(formula, replacement_rate_held_at=2000)}).aggregates
    assert (paths["contribution_rate"].sel(year=slice(None, 2000)) == 0.11).all()
    assert np.ptp(paths["replacement_rate"].sel(year=slice(2000, None)).values) < 1e-9
    assert paths["contribution_rate"].sel(region="home", year=2100) > 0.13


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_surprise_leaves_the_past_and_the_retired_alone(formula):
    reform = {"announced": 2025, "regions": {"home": {"pension": {"retirement_age": 68}}}}
    result = solve({PENSION: pension(formula), "reform": reform})
    assert_accounts_balance(result)
    past = {"year": slice(None, 2023)}
    for name in ("interest_rate", "average_hours", "replacement_rate", "dependency_ratio"):
        np.testing.assert_allclose(
            result.aggregates[name].sel(past), result.baseline[name].sel(past), rtol=1e-14
        )
    hours = result.households["hours"].sel(region="home", year=2025)
    assert hours.sel(age=65) > 0
    assert hours.sel(age=66) == 0
    assert result.reform["born"].min() == 2025 - 90


@pytest.mark.parametrize("sigma", [1.0, 2.0])
def test_a_surprise_that_changes_next_to_nothing_changes_no_plan(sigma):
    change = {"home": {"pension": {"contribution_rate": 0.11 + 1e-12}}}
    result = solve({"preferences.sigma": sigma, "reform": {"announced": 1990, "regions": change}})
    rates = result.aggregates["interest_rate"], result.baseline["interest_rate"]
    np.testing.assert_allclose(*rates, atol=1e-9)
    np.testing.assert_allclose(result.reform["cev"], 0, atol=1e-8)


def test_a_foreseen_reform_is_the_reformed_economy():
    later = {"1900": 65, "1980": 67}
    reformed = solve({"reform.regions.home.pension.retirement_age": later})
    direct = solve({f"{PENSION}.retirement_age": later})
    rates = reformed.aggregates["interest_rate"], direct.aggregates["interest_rate"]
    np.testing.assert_allclose(*rates, atol=1e-9)
