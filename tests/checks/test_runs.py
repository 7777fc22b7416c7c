"""Sound results pass, whatever their switches, and altered ones do not."""

from dataclasses import replace

import numpy as np
import pytest
from several_roots import with_two_optima
from support import made_up_economy

from hpcolg import models
from hpcolg.checks.accounts import check_accounts
from hpcolg.checks.comparison import compare
from hpcolg.checks.runs import check_run
from hpcolg.parallel.team import SOLO
from hpcolg.results.tables import Table

SHORT = {"time.last_year": 2030}
PENSION = "regions.home.pension"
TYPES = {"plain": {"share": 0.6, "frailty": 0.3}, "able": {"share": 0.4, "xi": 0.18}}
TWO = {"home": {"migration": 0.01}, "away": {"growth": (0.02, 0.0)}}


def reform(announced, **pension):
    when = {"reform.announced": announced} if announced else {}
    return {"reform.regions.home.pension": pension} | when


SWITCHES = {
    "linked pensions, heirs and household size": (
        {
            f"{PENSION}.formula": "earnings-linked",
            "bequests.rule": "heirs",
            "preferences.household_size": True,
        },
        None,
    ),
    "types in one region, and a reform before the opening": (
        {f"{PENSION}.formula": "earnings-points", "regions.home.types": TYPES}
        | {"capital_market.opens": 1990}
        | reform(1960, retirement_age=68),
        TWO,
    ),
    "a held rate, and a reform after the opening": (
        {f"{PENSION}.replacement_rate_held_at": 2000, "capital_market.opens": 1950}
        | reform(1990, retirement_age=62),
        TWO,
    ),
    "fixed training and a foreseen reform": (
        {"regions.home.human_capital.fixed_at_average_of": [1960, 2005]}
        | reform(None, contribution_rate=0.15),
        None,
    ),
    "notional accounts, log utility and one named type": (
        {f"{PENSION}.formula": "notional-accounts", "preferences.sigma": 1.0}
        | {"regions.home.types.only.share": 1},
        None,
    ),
    "unlike regions, a wedge and a wage profile in one market": (
        {"regions.away.production": {"alpha": 0.4, "delta": 0.05}, "capital_market.opens": 1960}
        | {"regions.away.preferences": {"sigma": 1.0, "beta": 0.96}}
        | {"regions.home.return_wedge": {1960: 0.004, 2000: -0.002, "between": "linear"}}
        | {"regions.home.human_capital": {"by_age": {16: 1.2, 50: 2.0, "between": "linear"}}},
        TWO,
    ),
    "a given rate from an opening, which a reform changes": (
        {"capital_market": {"opens": 1950, "world_interest_rate": 0.08}}
        | {"reform": {"announced": 1990, "capital_market": {"world_interest_rate": 0.078}}},
        None,
    ),
    "a reform that closes the market, and opens it at a given rate later": (
        {"capital_market.opens": 1930, "reform.announced": 1960}
        | {"reform.capital_market": {"opens": 1990, "world_interest_rate": 0.08}},
        TWO,
    ),
    "debts written off": (
        {"ages.last": 110, "preferences.beta": 0.97} | reform(2000, contribution_rate=0.02),
        None,
    ),
}


def checked(result, restarts=0):
    return check_run(result, restarts, SOLO, lambda _: None)


def altered(tables, table, name, change):
    """The tables with one value changed: the middle one of those that are not nil."""
    values = tables[table][name].copy()
    cells = np.flatnonzero(np.nan_to_num(values))
    cell = cells[len(cells) // 2] if len(cells) else values.size // 2
    values.flat[cell] = 1.0 if np.isnan(values.flat[cell]) else change(values.flat[cell])
    variables = tables[table].variables | {
        name: replace(tables[table].variables[name], values=values)
    }
    return {**tables, table: Table(tables[table].coords, variables)}


def failures(findings):
    return {finding.check for finding in findings if finding.verdict == "FAILED"}


@pytest.fixture(scope="module")
def economy():
    return made_up_economy(SHORT)


@pytest.fixture(scope="module")
def result(economy):
    return models.solve(economy)


@pytest.mark.parametrize("name", SWITCHES)
def test_a_sound_result_passes_every_check(name):
    overrides, regions = SWITCHES[name]
    result = models.solve(made_up_economy(SHORT | overrides, regions))
    findings = checked(result, restarts=1)
    verdicts = {check: finding.verdict for check, finding in findings.by_check.items()}
    assert set(verdicts.values()) == {"ok"}, str(findings)
    assert {"goods market", "choice of saving", "table welfare", "a better plan"} <= set(verdicts)
    if name == "debts written off":
        assert result.households["consumption"].sel(year=2000).min() < 1e-6


@pytest.mark.parametrize(
    ("table", "name", "checks"),
    [
        ("aggregates", "interest_rate", {"firms", "household budgets", "choice of saving"}),
        ("aggregates", "wage", {"firms", "choice of hours"}),
        ("aggregates", "contribution_rate", {"pension budget", "choice of hours"}),
        ("aggregates", "transfer", {"bequests", "terminal assets"}),
        ("aggregates", "foreign_assets_output_ratio", {"foreign assets", "capital market"}),
        ("households", "consumption", {"goods market", "household budgets", "choice of saving"}),
        ("households", "assets", {"capital market", "household budgets"}),
        ("households", "hours", {"labour market", "choice of hours"}),
        ("households", "training", {"human capital", "choice of training"}),
        ("households", "population", {"labour market"}),
    ],
)
def test_the_accounts_alone_expose_an_altered_number(economy, result, table, name, checks):
    tables = altered(result.tables, table, name, lambda value: 1.01 * value + 0.01)
    with np.errstate(all="ignore"):
        assert failures(check_accounts(tables, economy)) >= checks


@pytest.mark.parametrize(
    "change", [lambda value: value + 1e-4 * max(value**2, 1), lambda _: np.nan]
)
def test_one_altered_number_in_any_variable_is_found(result, change):
    for table in set(result.tables) - {"history"}:
        for name in result.tables[table].variables:
            tables = {table: altered(result.tables, table, name, change)[table]}
            (finding,) = compare(tables, result.tables, 2e-6)
            assert finding.verdict == "FAILED" and finding.detail.startswith(name)


def test_an_altered_config_or_demography_fails(result):
    other = replace(result, config=result.config.replace("beta = 0.985", "beta = 0.9851"))
    assert {"choice of saving", "table aggregates"} <= set(checked(other).failed)
    impossible = altered(result.tables, "demography", "survival", lambda _: 1.5)
    assert checked(replace(result, tables=impossible)).failed == ["stored demography"]


def test_a_better_plan_fails_and_its_cohorts_are_listed():
    result = models.solve(with_two_optima(), scan=True)
    assert any("have a better plan" in warning for warning in result.warnings)
    findings = checked(result, restarts=1)
    assert findings.failed == ["a better plan"]
    listed = str(findings).partition("several roots:")[2].splitlines()
    assert any("keen" in line and "yes, by up to" in line for line in listed)
    assert any("keen" in line and line.endswith("no") for line in listed)
