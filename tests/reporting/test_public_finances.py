"""Summaries and reports of fiscal economies, against the references and the budget's identities."""

import csv
import functools
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reporting.reporting import (
    ODD_REGION,
    findings_of,
    lines_of,
    listing_of,
    report_of,
    solve,
)
from support import REFERENCE

import hpcolg
from hpcolg.reporting.compose import find_chart
from hpcolg.reporting.page import render_page
from hpcolg.results.summary import summary

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:.*Gross investment")
FISCAL = REFERENCE / "fiscal"
POLICY = {"adjusts": "consumption_tax", "labour_tax": 0.1, "spending": 0.15, "debt": 0.5}
TYPES = {"frail": {"share": 0.6, "frailty": 0.5}, "able": {"share": 0.4, "xi": 0.18}}


@functools.cache
def reference(name):
    return hpcolg.solve(hpcolg.load(FISCAL / name / "economy.toml"))


def expected(name, table, column):
    with (FISCAL / name / f"expected-{table}.csv").open() as file:
        return [float(row[column]) for row in csv.DictReader(file)]


def names_in(report, section):
    items = next(part.items for part in report.sections if part.title == section)
    return [item.name for item in items if hasattr(item, "name")]


@pytest.fixture(scope="module")
def mixed():
    """A compensated reform in an oddly named region with types, and one without a government."""
    region = {"government": POLICY, "types": TYPES}
    change = {ODD_REGION: {"government": {"labour_tax": 0.05}}}
    overrides = {f"regions.{ODD_REGION}.{key}": value for key, value in region.items()}
    overrides["reform"] = {"announced": 2025, "compensate": True, "regions": change}
    return solve(overrides, {"home": {}, ODD_REGION: {"boom": 0.0}})


def test_the_fiscal_gap_is_given_in_words():
    result, gaps = reference("fiscal-gap"), expected("fiscal-gap", "government", "permanent_change")
    report, text = report_of(result), summary(result)
    sides = dict(zip(["baseline", "reform"], 100 * np.array(gaps), strict=True))
    assert findings_of(report)["Fiscal gap"] == {k: f"{gap:+.2f}" for k, gap in sides.items()}
    for (side, gap), row in zip(
        sides.items(), listing_of(report, "The fiscal gap").rows, strict=True
    ):
        words = f"consumption tax {gap:.2f} points above schedule, from 2030"
        assert row == [f"{side}, north", words]
        assert re.search(f"north +{side} +{words}", text)
    assert max(map(len, text[text.index("Public finances") :].splitlines())) <= 100
    assert "grow with output" in text and "runs out" not in text


def test_the_funds_last_year_is_marked():
    result = reference("small-open-fund")
    years = expected("small-open-fund", "government", "depletion_year")
    report, text = report_of(result), summary(result)
    plot = find_chart(report, "fund_output_ratio").panels[0]
    assert list(plot.events.values()) == years
    for line, year in zip(plot.lines, years, strict=True):
        assert line.x[line.y > 0][-1] == year
        assert findings_of(report)["Pension fund runs out"][line.label] == f"{year:.0f}"
        assert re.search(f"north +{line.label} +{year:.0f}", text)
    assert "count a cut in them as free" in text
    assert "count a cut in them as free" in find_chart(report, "reform_welfare").caption


def test_the_efficiency_gain_stands_beside_the_plain_one():
    result = reference("efficiency")
    (gain,) = expected("efficiency", "efficiency", "efficiency_gain")
    report = report_of(result)
    assert f"north  {gain:+.2%}" in summary(result)
    assert findings_of(report)["Efficiency gain"] == {"": f"{100 * gain:+.2f}"}
    lines = lines_of(report, "efficiency_gain")
    assert_allclose(lines["uncompensated"].y, lines_of(report, "reform_welfare")["reform"].y)
    shared = lines["compensated"]
    assert_allclose(shared.y, 100 * gain * (shared.x + 16 >= 2030), atol=1e-4)
    paid = lines_of(report, "lump_sums")[""]
    for born, year in [(1960, 2030), (2050, 2066)]:
        output = result.compensated["output_per_adult"].sel(year=year)
        assert_allclose(
            paid.y[paid.x == born], 100 * result.compensation["lump_sum"].sel(born=born) / output
        )
    titles = [panel.title for panel in find_chart(report, "instrument").panels]
    assert titles == ["Consumption tax", "Capital tax"]


@pytest.mark.parametrize("side", ["baseline", "reform"])
def test_the_kinds_add_up_to_the_primary_balance_and_to_net_taxes(side):
    report = report_of(reference("fiscal-gap"))

    def total(name):
        lines = lines_of(report, name)
        return sum(line.y for label, line in lines.items() if label.endswith(side))

    debt = lines_of(report, "debt_output_ratio")[side]
    rate = lines_of(report, "interest_rate")[side].y / 100
    balance = lines_of(report, "primary_balance_output_ratio")[side].y
    assert_allclose(total("revenue_by_kind") - total("spending_by_kind"), balance - rate * debt.y)
    net = total("paid_by_cohort") - total("received_by_cohort")
    assert_allclose(net, lines_of(report, "net_tax_rate")[side].y)


def test_the_summarys_budget_adds_up_and_names_each_years_instrument():
    change = {"home": {"government": {"adjusts": "transfer", "consumption_tax": 0.2}}}
    result = solve(
        {"regions.home.government": POLICY, "reform": {"announced": 2025, "regions": change}}
    )
    rows = re.findall(r"home +(\d+)  ([a-z ]+?) +(-?[\d.]+%.*)", summary(result).split("\n\n")[1])
    assert [row[:2] for row in rows[:2]] == [
        ("2010", "consumption tax"),
        ("2030", "cash transfers"),
    ]
    for *_, cells in rows:
        _, debt, balance, revenue, spending, *_ = map(float, cells.replace("%", "").split())
        assert debt == 50
        assert balance == pytest.approx(revenue - spending, abs=0.15)


def test_what_is_zero_is_left_out(mixed):
    report = report_of(mixed)
    shown = names_in(report, "Public finances") + names_in(report, "The compensated reform")
    assert not {"fund_output_ratio", "pension_deficit_output_ratio"} & set(shown)
    assert {"debt_output_ratio", "net_tax_rate", "lump_sums"} <= set(shown)
    for name in shown:
        assert all(ODD_REGION in panel.title for panel in find_chart(report, name).panels), name
    kinds = {label.split(",")[0] for label in lines_of(report, "revenue_by_kind")}
    assert kinds == {"consumption tax", "labour tax", "contributions"}
    assert "home" not in summary(mixed).split("\n\n")[1]


def test_types_are_pooled_by_their_entrants(mixed):
    table = mixed.generational_accounts.sel(economy="reform", region=ODD_REGION, born=2000)
    pensions, earnings = (
        (table["entrants"] * table[n]).sum() for n in ("pensions", "expected_earnings")
    )
    line = lines_of(report_of(mixed), "received_by_cohort")["pensions, reform"]
    assert_allclose(line.y[line.x == 2000], 100 * pensions / earnings)


def test_runs_with_and_without_a_government_are_compared(mixed):
    plain = solve(regions={"home": {}, ODD_REGION: {"boom": 0.0}})
    assert "Public finances" not in [part.title for part in report_of(plain).sections]
    assert "Public finances" not in summary(plain)
    for results, label, other in [((plain, mixed), "b", "a"), ((mixed, plain), "a", "b")]:
        report = report_of(*results)
        assert list(lines_of(report, "debt_output_ratio")) == [label]
        assert {line.run for line in find_chart(report, "bond_rate").lines} == {label}
        assert report.notes[-1].endswith(f"public finances: {other}.")
        assert "Government budget" in [row[0] for row in listing_of(report, "Audit").rows]


@pytest.mark.slow
def test_the_page_keeps_a_regions_name_as_text(mixed, tmp_path):
    mixed.save(tmp_path / "out.h5")
    page = render_page(report_of(hpcolg.open(tmp_path / "out.h5")))
    assert "The compensated reform" in page and "<img" not in page


@pytest.mark.slow
def test_many_regions_are_ranked():
    regions = {f"r{n}": {"boom": 0.03 * n} for n in range(8)}
    overrides = {f"regions.r{n}.government": POLICY | {"debt": n / 10} for n in range(1, 8)}
    report = report_of(solve(overrides, regions))
    assert find_chart(report, "finances_ranked").panels[0].items == [
        f"r{n}" for n in range(7, 0, -1)
    ]
    looks = [line.look for line in find_chart(report, "debt_output_ratio").lines]
    assert looks == 6 * ["line"] + ["faint"]


@pytest.mark.parametrize(
    ("name", "key", "values", "table", "column", "title"),
    [
        (
            "fiscal-gap",
            "government.spending",
            [0.13, 0.12],
            "government",
            "permanent_change",
            "Fiscal gap in consumption tax, baseline",
        ),
        pytest.param(
            "small-open-fund",
            "pension.replacement_rate",
            [0.165, 0.18],
            "government",
            "depletion_year",
            "Year the fund runs out, baseline",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            "efficiency",
            "government.spending",
            [0.18, 0.17],
            "efficiency",
            "efficiency_gain",
            "Efficiency gain",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_sweep_offers_the_fiscal_outcomes(name, key, values, table, column, title, tmp_path):
    job = tmp_path / "job.toml"
    job.write_text(
        f'base = "{FISCAL / name / "economy.toml"}"\n'
        f'[grid]\n"regions.north.{key}" = {values}\n'
        f'[keep]\ntables = ["aggregates", "generational_accounts", "{table}"]\n'
    )
    report = report_of(hpcolg.sweep(job, tmp_path / "out.h5"))
    first = next(iter(findings_of(report)[title].values()))
    scale = 1 if column == "depletion_year" else 100
    assert float(first) == pytest.approx(scale * expected(name, table, column)[0], abs=0.05)
    instrument = "spending_output_ratio" if name == "small-open-fund" else "consumption_tax"
    assert {instrument, "debt_output_ratio"} <= set(names_in(report, "Paths"))
    assert ("fund_output_ratio" in names_in(report, "Paths")) == (name == "small-open-fund")
    line = next(iter(lines_of(report, "net_tax_rate").values()))
    rates = reference(name).generational_accounts["net_tax_rate"].sel(economy="reform", born=line.x)
    assert_allclose(line.y, 100 * rates[0], atol=1e-5)
