"""The analyst's outputs on the page, in the summary, and through sweeps and export."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from reporting.reporting import findings_of, lines_of, listing_of, report_of, solve
from support import ROOT
from sweeps.sweeping import hpcolg

import hpcolg as api
from hpcolg.reporting.compose import find_chart

OWN, NEW = "regions.home.pension.", "reform.regions.home.pension."
RISE = {"1960": 65, "1968": 67, "between": "linear", "by": "birth"}
TYPES = {"regions.home.types": {"a": {"share": 0.3, "frailty": 0.4}, "b": {"share": 0.7}}}
JOB = """
base = "pensions"
set."time.last_year" = 2300
set.reform = { announced = 2026, regions.home.pension.indexation = 0.5 }
grid."reform.regions.home.pension.retirement_age" = [68, 69.5]
keep.tables = ["aggregates", "cohorts", "baseline_cohorts", "pension_spending", "retirement"]
keep.variables = ["internal_rate_of_return"]
"""
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(scope="module")
def rise():
    return solve({"reform.announced": 2010, NEW + "retirement_age": RISE})


@pytest.fixture(scope="module")
def page(rise):
    return report_of(rise)


def names_of(report):
    return {chart.name for chart in report.charts}


def test_a_reform_stands_beside_its_baseline(rise, page):
    for name in "average_retirement_age", "pension_liabilities_output_ratio", "output_growth":
        assert name in names_of(page) and list(lines_of(page, name)) == ["baseline", "reform"]
    lines = lines_of(page, "internal_rate_of_return")
    for side, table in {"baseline": rise.baseline_cohorts, "reform": rise.cohorts}.items():
        stored = table.internal_rate_of_return.sel(region="home", born=lines[side].x)
        assert_allclose(lines[side].y, 100 * stored)
    output = lines_of(page, "output")["reform"]
    base = rise.baseline.output.sel(region="home", year=2010)
    assert_allclose(output.y, 100 * rise.aggregates.output.sel(region="home", year=output.x) / base)
    assert findings_of(page)["Average retirement age"]["reform"] == "65.00 → 67.00"


def test_the_first_cohort_shown_is_one_that_is_split(page):
    assert find_chart(page, "retirement_ages").panels[0].title == "born 1961"
    line = lines_of(page, "retirement_ages")["reform"]
    assert dict(zip(line.x, line.y, strict=True)) == {64: 0, 65: 75, 66: 25, 67: 0, 68: 0}


def test_the_table_of_spending_adds_up_to_the_horizons(rise, page):
    for row, table in zip(
        listing_of(page, "Pension spending in numbers").rows,
        (rise.baseline, rise.aggregates),
        strict=True,
    ):
        first, *effects, last = (float(cell.replace("−", "-")) for cell in row[1:])
        assert first == round(100 * rise.baseline.pension_output_ratio.sel(year=2010).item(), 1)
        assert last == round(100 * table.pension_output_ratio.sel(year=2050).item(), 1)
        assert first + sum(effects) == pytest.approx(last, abs=0.3)  # six roundings


def test_the_summary_shows_the_age_only_if_it_moves(rise):
    assert "65.0 -> 67.0" in repr(rise)
    fixed = solve()
    assert "accrued liabilities/Y" in repr(fixed) and "retirement age" not in repr(fixed)
    assert not {"average_retirement_age", "retirement_ages"} & names_of(report_of(fixed))


@pytest.mark.slow
def test_without_pensions_there_is_nothing_to_split():
    result = solve({OWN + "contribution_rate": 0.0})
    assert "Pensions" not in repr(result)
    absent = {"spending_decomposition", "pension_liabilities_output_ratio"}
    assert not absent & names_of(report_of(result))


@pytest.mark.slow
def test_a_switch_after_the_base_year_has_a_summary_and_a_page():
    result = solve(TYPES | {"reform.announced": 2020, NEW + "formula": "notional-accounts"})
    assert "welfare" not in result.tables and "prices of 2010" not in repr(result)
    titles = [p.title for p in find_chart(report_of(result), "internal_rate_of_return").panels]
    assert titles == ["a", "b"]


@pytest.mark.slow
def test_runs_with_and_without_split_cohorts_or_the_new_tables_are_compared(rise, tmp_path):
    old, split = (
        api.open(ROOT / "tests/formats/run-1.h5"),
        solve(TYPES | {OWN + "retirement_age": 64.5}),
    )
    page = report_of(split, rise, solve({OWN + "retirement_age": 66}), old)
    shares = {
        run: dict(zip(own.x, own.y, strict=True))
        for run, own in lines_of(page, "retirement_ages").items()
    }
    assert (shares["a"][64], shares["b"][65], shares["c"][66]) == pytest.approx((50, 100, 100))
    assert len(listing_of(page, "Pension spending in numbers").rows) == 3
    assert any("An earlier release made d," in note for note in page.notes)
    api.report([old, rise], tmp_path / "page.html")


@pytest.mark.slow
def test_a_sweep_keeps_checks_exports_and_draws_the_new_tables(tmp_path):
    (tmp_path / "job.toml").write_text(JOB)
    file = tmp_path / "out.h5"
    assert hpcolg("sweep", tmp_path / "job.toml", "-o", file).status == 0
    assert hpcolg("check", file, "--restarts", 0).status == 0
    sweep = api.open(file)
    shares = sweep.retirement.share.sel(economy="reform", region="home", born=2000, age=[68, 69])
    # As in any table of a sweep, a label that a scenario lacks is empty.
    assert_allclose(shares, [[1, np.nan], [0, 0.5]])
    rows = hpcolg("export", file, "--table", "retirement", "--years", 2000, "--ages", 70).out
    assert "1,reform,home,2000,70,0.5" in rows.splitlines()
    page = report_of(sweep)
    assert {"coverage_effect", "average_retirement_age", "output_growth"} <= names_of(page)
    line = next(iter(lines_of(page, "change_in_internal_rate_of_return").values()))
    change = sweep.cohorts.internal_rate_of_return - sweep.baseline_cohorts.internal_rate_of_return
    assert_allclose(line.y, 100 * change.sel(scenario=0, region="home", born=line.x))
    assert np.isfinite(line.y).all()
    assert hpcolg("report", file, "-o", tmp_path / "page.html").status == 0
