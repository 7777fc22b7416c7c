"""Sound fiscal results pass. Altered ones, and those of another policy, fail on their accounts."""

from dataclasses import replace

import numpy as np
import pytest
from several_roots import with_two_optima
from support import REFERENCE, run_hpcolg
from taxed_economies import GOVERNMENT, PENSION, government, taxed_economy

import hpcolg
from hpcolg import models
from hpcolg.checks.accounts import check_accounts
from hpcolg.checks.findings import Findings
from hpcolg.checks.runs import check_run
from hpcolg.checks.uniqueness import restarts
from hpcolg.checks.uniqueness.survey import survey
from hpcolg.config.sweep import Keep
from hpcolg.equilibrium.solve import solve_sides
from hpcolg.parallel.team import SOLO
from hpcolg.results.tables import Table
from hpcolg.sweeps.keeping import kept_tables

FUND = {"replacement_rate": 0.22, "replacement_rate_from": 1985, "deficit": "fund"}
FUND |= {"fund": {"1950": 0.0, "1985": 0.2, "between": "linear"}}
REFORM = "reform.regions.home.government"
# The fund outlives the surprise, and the rule changes from a target to one permanent step.
POLICY = {
    "time.last_year": 2060,
    GOVERNMENT: government(rule="gradual"),
    **{f"{PENSION}.{key}": value for key, value in FUND.items()},
    "reform": {"announced": 1988, "compensate": True},
    REFORM: {"rule": "permanent", "labour_tax": 0.07},
}
SIDES = ["aggregates", "baseline", "compensated"]
FISCAL_CHECKS = {"net return", "revenue", "government budget", "government present value", "fund"}
FISCAL_CHECKS |= {"taxes and spending", "rule for debt", "pension rates", "tax bases", "lump sums"}
FISCAL_CHECKS |= {"fiscal gap and depletion year", "authority budget", "authority present value"}


@pytest.fixture(scope="module")
def economy():
    return taxed_economy(POLICY)


@pytest.fixture(scope="module")
def tables(economy):
    return dict(models.solve(economy).tables)


@pytest.fixture(scope="module")
def yearly(tables):
    """Without the life cycles, as a sweep may keep them."""
    return {name: table for name, table in tables.items() if name != "households"}


def with_verdict(verdict, tables, economy):
    findings = Findings()
    with np.errstate(all="ignore"):
        findings.add(check_accounts(tables, economy))
    return {check for check, finding in findings.by_check.items() if finding.verdict == verdict}


def altered(tables, table, name, at, by=1e-5):
    own, values = tables[table], tables[table][name].copy()
    values[at] = np.nan_to_num(values[at]) + by
    variables = own.variables | {name: replace(own.variables[name], values=values)}
    return tables | {table: Table(own.coords, variables)}


def test_a_sound_result_passes_on_its_accounts(economy, tables):
    assert (tables["government"]["depletion_year"] > 1988).all()
    assert with_verdict("ok", tables, economy) > FISCAL_CHECKS
    assert not with_verdict("FAILED", tables, economy) | with_verdict("not made", tables, economy)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["taxes", "debt-rules", "fiscal-gap", "small-open-fund", "efficiency", "government"]
)
def test_the_references_and_the_preset_pass_the_command(name, tmp_path):
    config = name if name == "government" else REFERENCE / "fiscal" / name / "economy.toml"
    assert run_hpcolg("run", config, "-o", tmp_path / "out.h5").returncode == 0
    done = run_hpcolg("check", tmp_path / "out.h5", "--restarts", 2)
    assert done.returncode == 0, done.stdout
    # The preset has a given wage profile.
    not_made = [line.split("  ")[0] for line in done.stdout.splitlines() if "not made" in line]
    assert not_made == ["choice of training"] * (name == "government")


@pytest.mark.parametrize(
    ("table", "year"),
    [
        ("compensated", 1988),
        *(
            pytest.param(table, year, marks=pytest.mark.slow)
            for table in SIDES
            for year in (1900, 1987, 1993, 2030, 2060)
        ),
    ],
)
def test_the_aggregates_alone_expose_any_altered_fiscal_column(economy, yearly, table, year):
    columns = list(yearly[table].variables)
    fiscal = [*columns[columns.index("benefit_ratio") + 1 :], "contribution_rate"]
    # These two follow from the life cycles, which are left out here.
    fiscal.remove("average_retirement_age")
    fiscal.remove("pension_liabilities_output_ratio")
    if year == 1900:
        fiscal.remove("output_growth")  # from a year that is not stored
    assert len(fiscal) > 20
    for name in fiscal:
        at = 0, year - 1900
        unit = yearly[table][name][at] if name == "output" else 1.0  # the others are ratios
        changed = altered(yearly, table, name, at, 1e-5 * unit)
        assert with_verdict("FAILED", changed, economy), name


@pytest.mark.parametrize(
    ("table", "name", "at", "checks"),
    [
        ("aggregates", "consumption_tax", (0, 70), {"choice of saving", "choice of hours"}),
        ("aggregates", "labour_tax", (0, 70), {"household budgets", "choice of hours"}),
        ("aggregates", "net_interest_rate", (0, 70), {"household budgets", "choice of training"}),
        ("aggregates", "pension_tax", (0, 70), {"household budgets"}),
        ("aggregates", "transfer_output_ratio", (0, 70), {"household budgets"}),
        ("aggregates", "debt_output_ratio", (0, 88), {"government budget", "capital market"}),
        ("aggregates", "fund_output_ratio", (0, 88), {"pension budget", "capital market"}),
        ("baseline", "primary_balance_output_ratio", (0, 70), {"government present value"}),
        ("compensated", "authority_debt_output_ratio", (0, 88), {"authority present value"}),
        ("households", "consumption", (0, 30, 70), {"tax bases"}),
        ("compensation", "lump_sum", (0, 30), {"lump sums"}),
        ("compensation", "lump_sum", (0, -1), {"lump sums"}),
        ("government", "permanent_change", (0, 0), {"fiscal gap and depletion year"}),
        ("government", "permanent_change", (1, 0), {"fiscal gap and depletion year"}),
        ("government", "depletion_year", (2, 0), {"fiscal gap and depletion year"}),
    ],
)
def test_an_altered_number_fails_the_equations_that_hold_it(
    economy, tables, table, name, at, checks
):
    assert with_verdict("FAILED", altered(tables, table, name, at, 1e-4), economy) >= checks


def test_present_values_hold_where_growth_outruns_interest_for_centuries():
    economy = taxed_economy({"time.last_year": 2700, f"{GOVERNMENT}.bond_spread": 0.15})
    tables = {"aggregates": models.solve(economy).tables["aggregates"]}
    paths = tables["aggregates"]
    assert np.prod((1 + paths["productivity_growth"]) / (1 + paths["bond_rate"])) > 1e15
    assert "government present value" in with_verdict("ok", tables, economy)
    changed = altered(tables, "aggregates", "debt_output_ratio", (0, -2))
    assert "government present value" in with_verdict("FAILED", changed, economy)


def test_a_negative_fund_fails(economy, yearly):
    changed = altered(yearly, "baseline", "fund_output_ratio", (0, 150), -1e-5)
    assert "fund" in with_verdict("FAILED", changed, economy)


@pytest.mark.parametrize(
    ("key", "value", "check"),
    [
        (f"{GOVERNMENT}.pension_tax", {"1900": 0.0, "1976": 0.08}, "taxes and spending"),
        (f"{GOVERNMENT}.spending_by_age.care", {"16": 0.0, "90": 0.01}, "taxes and spending"),
        (f"{GOVERNMENT}.bond_spread", 0.0101, "taxes and spending"),
        (f"{REFORM}.labour_tax", 0.0701, "taxes and spending"),
        (f"{GOVERNMENT}.debt", 0.3, "rule for debt"),
        (f"{GOVERNMENT}.consumption_tax", 0.1401, "rule for debt"),
        (f"{GOVERNMENT}.floats_from", 1989, "rule for debt"),
        (f"{GOVERNMENT}.debt_target", 0.401, "rule for debt"),
        (f"{GOVERNMENT}.debt_speed", 0.051, "rule for debt"),
        (f"{REFORM}.adjusts_from", 1995, "rule for debt"),
        (f"{REFORM}.adjusts_from", 1997, "rule for debt"),
        (f"{PENSION}.fund", 0.2, "fund"),
        (f"{PENSION}.replacement_rate", 0.2201, "pension rates"),
        (f"{PENSION}.contribution_rate", 0.1101, "pension rates"),
        (f"{PENSION}.after_fund", "contributions", "pension rates"),
    ],
)
def test_a_result_whose_budgets_balance_fails_under_another_policy(yearly, key, value, check):
    assert check in with_verdict("FAILED", yearly, taxed_economy(POLICY | {key: value}))


def test_a_debt_that_is_not_sustained_after_the_last_year_fails(economy, yearly):
    """No budget of an earlier year has the last year's flows."""
    changed = yearly
    for name in ("consumption_tax", "revenue", "primary_balance"):
        changed = altered(changed, "aggregates", f"{name}_output_ratio", (0, -1))
    by = 1e-5 / yearly["aggregates"]["consumption_tax"][0, -1]
    changed = altered(changed, "aggregates", "consumption_output_ratio", (0, -1), by)
    assert with_verdict("FAILED", changed, economy) == {"rule for debt"}


@pytest.mark.parametrize(
    ("keep", "made", "not_made"),
    [
        ({}, {"government budget", "government present value", "fund"}, {"lump sums"}),
        ({"years": [1950, 1987, 1995, 2030]}, {"revenue", "rule for debt"}, {"authority budget"}),
        (
            {"tables": [*SIDES, "government"], "years": list(range(1980, 1992))},
            {"authority budget"},
            {"government present value"},
        ),
        ({"variables": ["debt_output_ratio"]}, {"rule for debt"}, {"government budget", "fund"}),
        ({"tables": ["compensated", "compensation"]}, {"lump sums"}, {"accounts of households"}),
        ({"tables": ["government", "efficiency"]}, set(), {"revenue", "fund"}),
        (
            {"tables": ["households", "aggregates"], "variables": ["assets", "wage", "labour_tax"]},
            {"taxes and spending"},
            {"tax bases", "choice of hours"},
        ),
    ],
)
def test_what_a_sweep_leaves_out_is_not_made_and_does_not_fail(
    economy, tables, keep, made, not_made
):
    kept = kept_tables(tables, Keep(**keep))
    assert not with_verdict("FAILED", kept, economy)
    assert with_verdict("ok", kept, economy) >= made
    assert with_verdict("not made", kept, economy) >= not_made


@pytest.mark.slow
def test_a_sweep_of_governments_passes_the_command(tmp_path):
    base = REFERENCE / "fiscal" / "efficiency" / "economy.toml"
    (tmp_path / "job.toml").write_text(
        f'base = "{base}"\n[grid]\n"regions.north.government.debt" = [0.4, 0.5]\n'
        '[keep]\ntables = ["aggregates", "compensated", "government"]\nyears = [2029, 2030, 2031]\n'
    )
    done = run_hpcolg("sweep", "job.toml", "-o", "out.h5", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    findings = hpcolg.check(tmp_path / "out.h5", restarts=0)
    assert findings.passed, str(findings)
    assert findings.by_check["authority budget"].verdict == "ok"
    assert findings.by_check["lump sums"].verdict == "not made"


def test_restarts_after_a_surprise_move_the_instrument_and_debt_in_its_years(economy, monkeypatch):
    baseline, reform, _ = solve_sides(economy)
    passes, prices = [], type(economy.regions[0]).prices

    def noting(region, unknowns):
        passes.append(unknowns.copy())
        return prices(region, unknowns)

    monkeypatch.setattr(type(economy.regions[0]), "prices", noting)
    monkeypatch.setattr(restarts, "_SHIFT", 0.1)
    (found,) = restarts.restart(reform, (1988, baseline), 1, 1e-7, SOLO)
    assert found.distance < 1e-7
    own = reform.path.unknowns[0]
    first = next(unknowns for unknowns in passes if unknowns.shape == own.shape)
    moved = np.abs(first - own)[:, economy.timeline.index(2000) : economy.timeline.solved.stop].max(
        axis=1
    )
    rows = [row.name for row in economy.regions[0].rows]
    for name in ("log_capital", "instrument", "debt_output_ratio"):
        assert moved[rows.index(name)] > 0.01, name


@pytest.mark.slow
def test_better_plans_are_found_under_taxes_and_at_given_lump_sums():
    """A null reform pays nothing, so its plans are in the same doubt with and without lump sums."""
    taxes = {"adjusts": "transfer", "consumption_tax": {"1900": 0.02, "1990": 0.05}}
    economy = with_two_optima(
        {GOVERNMENT: taxes, "reform": {"announced": 1950, "compensate": True}}
        | {"time.last_year": 2200}
    )
    baseline, *sides = solve_sides(economy)
    plain, compensated = (
        {d.entry_year: d.gain for d in survey(own, (1950, baseline), "", SOLO).doubts}
        for own in sides
    )
    assert max(plain.values()) > 1e-3
    assert compensated == pytest.approx(plain, abs=1e-5)
    findings = check_run(models.solve(economy), 0, SOLO, lambda _: None)
    assert findings.failed == ["a better plan"] and "compensated, planned" in str(findings)
