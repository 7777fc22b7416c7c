"""The tables `types` and `cohorts`, against the aggregates, budgets and closed forms."""

import csv
import functools
import io
import warnings
from dataclasses import replace

import numpy as np
import pytest
from click.testing import CliRunner
from numpy.testing import assert_allclose
from support import made_up_economy

import hpcolg
from hpcolg.cli.commands.export import export
from hpcolg.economy.build import build_economy
from hpcolg.equilibrium.solve import solve_equilibrium
from hpcolg.outcomes import tabulation
from hpcolg.outcomes.distribution.flows import region_flows
from hpcolg.outcomes.distribution.lifetime import over_life
from hpcolg.outcomes.distribution.yearly import by_year

PENSION, TYPES = "regions.home.pension", "regions.home.types"
FORMULAS = {
    "flat": {"contribution_rate": 0.11},
    "earnings-points": {"replacement_rate": 0.4},
    "earnings-linked": {"normal_age": 67},
    "notional-accounts": {"contribution_rate": 0.11},
}
TWO_TYPES = {"frail": {"share": 0.6, "frailty": 0.5}, "able": {"share": 0.4, "xi": 0.18}}
STILL = {"growth": (0.004, 0.004), "longevity": 0.0, "boom": 0.0}
EVERY_CASE = pytest.mark.parametrize(
    ("formula", "rule"), [(f, rule) for f in FORMULAS for rule in ("everyone", "heirs")]
)


def pension(formula, **keys):
    return {"formula": formula, "retirement_age": 65, **FORMULAS[formula], **keys}


def solve(overrides=None, regions=None):
    settings = {"solver.tolerance": 1e-10, "welfare": None, **(overrides or {})}
    return hpcolg.solve(made_up_economy(settings, regions))


@functools.cache
def two_types(formula, rule="everyone"):
    rules = pension(formula, retirement_age={"1900": 65, "1990": 66})
    overrides = {PENSION: rules, TYPES: TWO_TYPES, "bequests.rule": rule}
    return solve(overrides, {"home": {"migration": 0.01}})


def life_of(result, kind, born):
    """A cohort's rows of the households table, and the aggregates of its years."""
    lives = result.households.sel(region="home", type=kind)
    years = born + lives["age"]
    return lives.sel(year=years, age=lives["age"]), result.aggregates.sel(region="home", year=years)


@EVERY_CASE
def test_types_add_up_to_the_region(formula, rule):
    result = two_types(formula, rule)
    types, whole = result.types, result.aggregates

    def total(name):
        return (types[name] * types["adults"]).sum("type")

    output = whole["output_per_adult"] * whole["adults"]
    assert_allclose(types["adults"].sum("type"), whole["adults"])
    assert_allclose(total("earnings"), 0.67 * output)
    assert_allclose(total("income"), output)
    assert_allclose(total("pensions") / output, whole["pension_output_ratio"])
    assert_allclose(total("contributions"), total("pensions"), rtol=1e-7)
    assert_allclose(types["net_benefits"].sum("type"), 0, atol=1e-7)
    assert_allclose(total("inheritance"), total("bequests"), rtol=1e-7)
    capital = types["capital_output_ratio"] * types["output_per_adult"] * types["adults"]
    wealth = types["assets"] + types["bequests"] / (1 + whole["interest_rate"])
    assert_allclose(capital, wealth * types["adults"], rtol=1e-7)
    if rule == "heirs":
        assert_allclose(types["inheritance"], types["bequests"], rtol=1e-7)


@EVERY_CASE
def test_a_cohort_consumes_its_earnings_and_net_transfers(formula, rule):
    result = two_types(formula, rule)
    for kind, born in [("frail", 1884), ("able", 1974), ("frail", 2200)]:
        life, paths = life_of(result, kind, born)
        returns = 1 + paths["interest_rate"].values
        price = paths["productivity"].values / np.cumprod(returns)
        price /= price[0]
        cohort = result.cohorts.sel(region="home", type=kind, born=born)
        earnings = price @ (paths["wage"] * life["hours"] * life["human_capital"]).values
        assert_allclose(cohort["lifetime_earnings"], earnings)
        assert_allclose(
            price @ life["consumption"].values, earnings * (1 + cohort["net_transfers"])
        )


def test_time_use_and_expected_values_are_weighted_by_survival():
    result = two_types("earnings-linked", "heirs")
    life, paths = life_of(result, "frail", 1980)
    dying = life["deaths"].values[1:] / life["population"].values[:-1]
    alive = np.cumprod([1, *(1 - dying)])
    cohort = result.cohorts.sel(region="home", type="frail", born=1980)
    assert_allclose(cohort["life_expectancy"], alive.sum() - 0.5)
    for name in ("hours", "training"):
        assert_allclose(cohort[name], np.average(life[name], weights=alive))
    assert cohort["first_working_age"] == life["age"][life["hours"] > 0][0]
    assert cohort["retirement_age"] == 66
    assert cohort["assets_at_retirement"] == life["assets"].sel(age=66)

    earnings = paths["wage"] * life["hours"] * life["human_capital"] * paths["productivity"]
    net = life["pension"] * paths["productivity"] - paths["contribution_rate"] * earnings
    price = alive / np.cumprod(1 + paths["interest_rate"].values)
    assert_allclose(
        cohort["expected_social_security_wealth"], price @ net.values / (price @ earnings.values)
    )
    at_own_return = alive / (1 + float(cohort["internal_rate_of_return"])) ** np.arange(len(alive))
    assert abs(at_own_return @ net.values) < 1e-10 * (at_own_return @ earnings.values)


def test_the_factors_of_output_per_head_multiply_to_it():
    result = two_types("earnings-linked", "heirs")
    types = result.types
    assert_allclose(types["capital_factor"], types["capital_output_ratio"] ** (0.33 / 0.67))
    factors = types["capital_factor"] * types["human_capital"] * types["hours"]
    assert_allclose(factors * types["adult_share"], types["output_per_head"])
    # The able have the region's own mortality.
    people = result.demography["population"].sel(region="home")
    share = people.sel(age=slice(16, 90)).sum("age") / people.sel(age=slice(0, 90)).sum("age")
    assert_allclose(types["adult_share"].sel(region="home", type="able"), share)


def test_all_of_a_flat_pensions_contribution_is_a_tax():
    for rule in ("everyone", "heirs"):
        result = two_types("flat", rule)
        assert_allclose(result.types["effective_contribution_rate"], 0.11)
        assert_allclose(result.cohorts["effective_contribution_rate"], 0.11)
        assert result.cohorts["pension_points"].isnull().all()
    by_age = result.households["effective_contribution_rate"]
    assert_allclose(by_age.sel(age=slice(16, 64)), 0.11)
    assert by_age.sel(age=slice(66, None)).isnull().all()


@pytest.mark.parametrize("formula", ["earnings-points", "notional-accounts"])
def test_under_a_proportional_pension_the_tax_at_the_margin_is_the_average_loss(formula):
    cohorts = two_types(formula, "heirs").cohorts
    assert_allclose(cohorts["effective_contribution_rate"], -cohorts["social_security_wealth"])


def test_earnings_points_replace_their_rate_for_every_type():
    cohorts = two_types("earnings-points").cohorts
    worked = cohorts["retirement_age"] - 16
    # The formula divides points by one year less than were worked.
    assert_allclose(cohorts["replacement_rate"] * (worked - 1) / worked, 0.4)


def test_the_formulas_replacement_rate_is_that_of_the_papers_table_2():
    cohorts = two_types("earnings-linked").cohorts
    p = cohorts["pension_points"].values
    assert 1 < p.min() < p.max() < 2
    assert_allclose(cohorts["formula_replacement_rate"], 0.15 + 1.6 / 6 / p)


@pytest.mark.parametrize("formula", FORMULAS)
def test_a_steady_pension_returns_the_growth_of_the_wage_bill(formula):
    result = solve({PENSION: pension(formula)}, {"home": STILL})
    assert "type" not in result.cohorts.dims
    assert_allclose(result.cohorts["internal_rate_of_return"], 1.004 * 1.018 - 1)
    assert_allclose(result.cohorts["life_expectancy"].values, result.types["life_expectancy"])


def test_open_regions_with_different_types_and_formulas():
    overrides = {
        PENSION: pension("earnings-linked", start_year=1935),
        TYPES: TWO_TYPES,
        "capital_market.opens": 1970,
    }
    result = solve(overrides, {"home": {}, "away": {"growth": (0.02, 0.0)}})
    away, whole = result.types.sel(region="away", type="all"), result.aggregates.sel(region="away")
    assert abs(whole["foreign_assets_output_ratio"]).max() > 0.05
    for name in ("output_per_adult", "capital_output_ratio", "pension_output_ratio", "adults"):
        assert_allclose(away[name], whole[name])
    assert_allclose(away["dependency_ratio"], whole["dependency_ratio"])
    assert_allclose(away["effective_contribution_rate"], 0.11)
    for table in (result.types, result.cohorts):
        assert table.sel(region="away", type="able").to_array().isnull().all()
        assert table.sel(region="home", type="all").to_array().isnull().all()
    assert result.cohorts.sel(region="home", type="able", born=1990).to_array().notnull().all()


def test_budgets_hold_through_a_surprise_reform():
    change = {"home": {"pension": {"retirement_age": 67}}}
    reform = {"announced": 2025, "regions": change}
    result = solve({PENSION: pension("earnings-linked"), TYPES: TWO_TYPES, "reform": reform})
    ages = result.cohorts["retirement_age"].sel(region="home", type="able")
    assert ages.sel(born=[1959, 1960]).values.tolist() == [65, 67]
    assert_allclose(result.types["net_benefits"].sum("type"), 0, atol=1e-7)


def test_a_group_of_like_types_is_one_type():
    halves = {"frail": {"share": 0.2, "frailty": 0.5}, "twin": {"share": 0.4, "frailty": 0.5}}
    common = {
        PENSION: pension("earnings-linked"),
        "bequests.rule": "heirs",
        "solver.tolerance": 1e-11,
    }
    two, three = (
        solve_equilibrium(made_up_economy({**common, TYPES: types}))
        for types in (TWO_TYPES, halves | {"able": TWO_TYPES["able"]})
    )
    pooled = region_flows(three, 0).pooled(np.array([[1.0, 1, 0], [0, 0, 1]]))
    for measures in (by_year, over_life):
        expected = measures(two, 0, region_flows(two, 0))
        for name, values in measures(three, 0, pooled).items():
            assert_allclose(values, expected[name], rtol=1e-7, atol=1e-8, err_msg=name)


def test_without_a_pension_or_children_some_measures_are_empty():
    economy = made_up_economy({f"{PENSION}.contribution_rate": 0.0})
    whole = economy.demographies["home"]
    tables = {name: getattr(whole, name)[..., 16:] for name in ("ages", "population", "survival")}
    adults = replace(whole, **tables, fertility=None)
    result = hpcolg.solve(build_economy(economy.config, {"home": adults}))
    with warnings.catch_warnings(action="error", category=RuntimeWarning):
        both = {**result.types, **result.cohorts}
    empty = {name for name, values in both.items() if values.isnull().any()}
    assert empty == {
        *("net_benefits", "adult_share", "output_per_head"),
        *("pension_points", "formula_replacement_rate", "internal_rate_of_return"),
    }
    assert (both["social_security_wealth"] == 0).all()


def test_a_solve_builds_neither_table(monkeypatch):
    asked = []
    monkeypatch.setattr(tabulation, "region_flows", lambda *a: asked.append(a) or region_flows(*a))
    result = solve()
    assert not asked
    assert result.types["hours"].size and asked


@pytest.mark.parametrize(("table", "key"), [("types", "year"), ("cohorts", "born")])
def test_export(table, key, tmp_path):
    result = two_types("earnings-linked")
    result.save(tmp_path / "out.h5")
    printed = CliRunner().invoke(export, [str(tmp_path / "out.h5"), "--table", table]).stdout
    rows = {(row["type"], row[key]): row for row in csv.DictReader(io.StringIO(printed))}
    expected = getattr(result, table).sel({"region": "home", "type": "able", key: 2000})
    assert len(rows) == 2 * 401
    for name, value in expected.items():
        assert float(rows["able", "2000"][name]) == value
