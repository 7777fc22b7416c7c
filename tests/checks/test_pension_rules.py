"""The table `plans`, and the identities of retirement and pensions, on sound and altered files."""

import functools
from dataclasses import replace

import numpy as np
import pytest
from support import made_up_economy

import hpcolg
from hpcolg import models
from hpcolg.checks.accounts import check_accounts
from hpcolg.checks.findings import Findings
from hpcolg.config.sweep import Keep
from hpcolg.results.tables import Table
from hpcolg.sweeps.keeping import kept_tables

PENSION, REFORM = "regions.home.pension.", "reform.regions.home.pension."
CHOICE = "regions.home.retirement_choice"
# Lives of 30 years keep the tables small.
SMALL = {"time.last_year": 2010, "ages": {"entry": 45, "last": 74}, "reform.announced": 1990}
SMALL |= {"welfare": None, "production.delta": 0.1}
POINTS = {"formula": "earnings-points", "contribution_rate": 0.11, "retirement_age": 65}
BALANCING = {"base_year": 1950, "weight": 0.5}
ECONOMIES = {
    "choice": {
        PENSION[:-1]: POINTS
        | {"earliest_age": 64.5, "early_penalty": 0.04, "basic_pension": 0.05}
        | {"indexation": 0.5, "revaluation": 0.5, "balancing": BALANCING}
        | {"contributing_share": 0.9, "drawing_share": 0.8},
        CHOICE: {"ages": [64, 66], "work_cost": 0.3, "taste_scale": 0.1},
        REFORM + "retirement_age": 66,
    },
    "fraction": {
        PENSION + "retirement_age": 64.25,
        PENSION + "replacement_rate_held_at": 1940,
        # The ceiling binds for some years, and then the floor does.
        PENSION + "balancing": BALANCING | {"contribution_ceiling": 0.1115, "benefit_floor": 0.119},
        REFORM + "retirement_age": {"1930": 64.5, "1940": 65, "between": "linear", "by": "birth"},
    },
    "switch": {
        PENSION[:-1]: POINTS | {"indexation_margin": 0.004},
        REFORM[:-1]: {"formula": "notional-accounts", "accrued_rights": 0.9},
        "reform.announced": 1950,
    },
}


@functools.cache
def solved(name):
    economy = made_up_economy(SMALL | ECONOMIES[name])
    return economy, models.solve(economy)


def accounts(tables, economy):
    findings = Findings()
    with np.errstate(all="ignore"):
        findings.add(check_accounts(tables, economy))
    return findings


def verdicts(findings):
    return {check: finding.verdict for check, finding in findings.by_check.items()}


def shifted(tables, table, name, by=0.01, **labels):
    own, values = tables[table], tables[table][name].copy()
    cell = [own[dim].tolist().index(labels[dim]) if dim in labels else 0 for dim in own.coords]
    assert np.isfinite(values[tuple(cell)])
    values[tuple(cell)] += by
    variables = own.variables | {name: replace(own.variables[name], values=values)}
    return {**tables, table: Table(own.coords, variables)}


@pytest.mark.parametrize("name", ECONOMIES)
def test_every_identity_is_made_and_holds(name):
    economy, result = solved(name)
    findings = accounts(result.tables, economy)
    assert set(verdicts(findings).values()) == {"ok"}, str(findings)


@pytest.mark.parametrize(
    ("case", "name", "plan", "age", "year", "checks"),
    [
        ("choice", "consumption", 2, 55, 1930, "household budgets; choice of retirement"),
        ("choice", "consumption", 3, 70, 1995, "choice of saving; means over plans"),
        ("choice", "hours", 3, 65, 1960, "choice of hours; means over plans"),
        ("choice", "hours", 1, 65, 1960, "time"),
        ("choice", "training", 1, 50, 1960, "human capital; choice of training"),
        ("choice", "share", 1, 45, 1920, "choice of retirement; shares of plans"),
        ("choice", "share", 1, 65, 1960, "retirees; shares of plans"),
        ("choice", "assets", 2, 60, 1990, "household budgets"),
        ("choice", "retirement_age", 2, 50, 1960, "retirement ages"),
        ("choice", "claiming_age", 1, 50, 1995, "retirement ages"),
        ("choice", "pension_points", 1, 50, 1960, "pension points"),
        ("choice", "pension", 2, 65, 1960, "first pensions"),
        ("choice", "pension", 1, 60, 1960, "first pensions"),
        ("choice", "pension", 2, 74, 1960, "pensions in payment"),
        ("fraction", "share", 3, 64, 1960, "retirement ages; retirees; shares of plans"),
        ("fraction", "retirement_age", 3, 50, 1960, "retirement ages"),
    ],
)
def test_an_altered_plan_is_exposed(case, name, plan, age, year, checks):
    economy, result = solved(case)
    tables = shifted(result.tables, "plans", name, plan=plan, age=age, year=year)
    assert set(accounts(tables, economy).failed) >= set(checks.split("; "))


@pytest.mark.parametrize(
    ("case", "table", "name", "check"),
    [
        ("choice", "households", "human_capital", "means over plans"),
        ("choice", "households", "marginal_wage", "means over plans"),
        ("choice", "aggregates", "statutory_contribution_rate", "coverage"),
        ("choice", "aggregates", "benefit_rate", "balancing"),
        ("fraction", "baseline", "benefit_rate", "balancing"),
        ("switch", "baseline", "benefit_rate", "accrued rights"),
        ("switch", "baseline", "contribution_rate", "pension rates"),
    ],
)
def test_an_altered_mean_or_aggregate_is_exposed(case, table, name, check):
    economy, result = solved(case)
    tables = shifted(result.tables, table, name, age=50, year=1955)
    assert check in accounts(tables, economy).failed


@pytest.mark.parametrize("name", ["assets", "human_capital"])
def test_those_who_choose_anew_may_share_out_their_stocks_but_not_add_to_them(name):
    """In a file that ends with the surprise, only the pool's total ties a stock to the past."""
    economy, result = solved("choice")
    keep = Keep(tables=("aggregates", "plans"), years=(1989, 1990))
    tables, cell = kept_tables(result.tables, keep), {"age": 60, "year": 1990}
    check = {"assets": "household budgets", "human_capital": "human capital"}[name]
    first, second = result.plans["share"].sel(region="home", plan=[1, 2], **cell).values
    more = shifted(tables, "plans", name, 0.001 / first, plan=1, **cell)
    assert check in accounts(more, economy).failed
    moved = shifted(more, "plans", name, -0.001 / second, plan=2, **cell)
    assert verdicts(accounts(moved, economy))[check] == "ok"


@pytest.mark.parametrize(
    ("case", "key", "value", "check"),
    [
        ("choice", f"{CHOICE}.work_cost", 0.301, "choice of retirement"),
        ("choice", f"{CHOICE}.taste_scale", 0.101, "choice of retirement"),
        ("choice", PENSION + "earliest_age", 64.4, "retirement ages"),
        ("choice", PENSION + "early_penalty", 0.041, "first pensions"),
        ("choice", PENSION + "drawing_share", 0.81, "first pensions"),
        ("choice", PENSION + "basic_pension", 0.051, "first pensions"),
        ("choice", PENSION + "contributing_share", 0.91, "coverage"),
        ("choice", PENSION + "indexation", 0.51, "pensions in payment"),
        ("choice", PENSION + "revaluation", 0.51, "pension points"),
        ("choice", PENSION + "balancing.weight", 0.51, "balancing"),
        ("fraction", PENSION + "retirement_age", 64.26, "retirement ages"),
        ("fraction", PENSION + "balancing.weight", 0.51, "balancing"),
        ("fraction", PENSION + "balancing.contribution_ceiling", 0.1116, "balancing"),
        ("fraction", PENSION + "balancing.benefit_floor", 0.1191, "balancing"),
        ("switch", REFORM + "accrued_rights", 0.91, "accrued rights"),
        ("switch", REFORM + "divisor_discount_rate", 0.001, "first pensions"),
        ("switch", REFORM + "notional_return", "wage-bill", "pension points"),
        ("switch", PENSION + "indexation_margin", 0.0041, "pensions in payment"),
    ],
)
def test_a_result_does_not_pass_for_one_with_another_rule(case, key, value, check):
    other = made_up_economy(SMALL | ECONOMIES[case] | {key: value})
    assert check in accounts(solved(case)[1].tables, other).failed


@pytest.mark.parametrize("case", ["choice", "fraction"])
def test_a_sweep_that_keeps_too_little_is_told_so_and_does_not_fail(case):
    economy, result = solved(case)
    means = accounts(kept_tables(result.tables, Keep(tables=("aggregates", "households"))), economy)
    assert means.passed, str(means)
    assert verdicts(means)["labour market"] == verdicts(means)["goods market"] == "ok"
    assert verdicts(means)["choice of saving"] == "not made"
    assert "table plans" in means.by_check["accounts of plans"].detail


@pytest.mark.slow
@pytest.mark.parametrize("case", ECONOMIES)
def test_no_variable_that_a_sweep_leaves_out_makes_a_check_fail(case):
    economy, result = solved(case)
    tables = "aggregates", "baseline", "households", "plans"
    names = {
        n for table in tables if table in result.tables for n in result.tables[table].variables
    }
    for name in names:
        keep = Keep(tables=tables, variables=tuple(names - {name}))
        assert accounts(kept_tables(result.tables, keep), economy).failed == [], name


def test_only_regions_that_are_split_have_plans(tmp_path):
    assert "plans" not in solved("switch")[1].tables
    keys = {"regions.b.pension.retirement_age": 64.5, "regions.c.pension.retirement_age": 66}
    keys |= {"regions.b.types": {"few": {"share": 0.2, "xi": 0.18}, "many": {"share": 0.8}}}
    economy = made_up_economy(SMALL | ECONOMIES["choice"] | keys, {"c": {}, "home": {}, "b": {}})
    models.solve(economy).save(tmp_path / "out.h5")
    result = hpcolg.open(tmp_path / "out.h5")
    assert set(verdicts(accounts(result.tables, economy)).values()) == {"ok"}
    plans = result.plans.sel(age=50, year=1960)
    assert plans["region"].values.tolist() == ["home", "b"]
    ages = plans["retirement_age"]
    np.testing.assert_array_equal(ages.sel(region="home", type="all"), [64, 65, 66])
    np.testing.assert_array_equal(ages.sel(region="b", type="few"), [65, 64, np.nan])
    np.testing.assert_array_equal(plans["share"].sel(region="b", type="many"), [0.5, 0.5, np.nan])
    assert plans["share"].sel(region="home", type="few").isnull().all()
