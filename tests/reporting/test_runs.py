"""What a report says about runs, against the reference solution and against identities."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from reporting.reporting import ODD_NAMES, findings_of, lines_of, listing_of, report_of, solve
from support import reference_config

import hpcolg
from hpcolg.reporting.compose import find_chart
from hpcolg.results.tables import Table, Variable

pytestmark = pytest.mark.filterwarnings("ignore:The horizon", "error::RuntimeWarning")


def expected(table):
    return pd.read_csv(reference_config("open-reform").with_name(f"expected-{table}.csv"))


@pytest.fixture(scope="module")
def plain():
    return solve()


def test_a_run_has_every_main_figure(world):
    assert {chart.name for chart in report_of(world).charts} >= {
        *("pyramids", "dependency_ratio", "interest_rate", "wage", "contribution_rate"),
        *("replacement_rate", "average_human_capital", "output_per_adult", "life_cycles"),
        *("foreign_assets_output_ratio", "welfare_by_age", "audit", "convergence"),
    }


@pytest.mark.parametrize(
    ("name", "scale", "unit"),
    [
        ("interest_rate", 100, "% per year"),
        ("wage", 1, "goods, detrended"),
        ("contribution_rate", 100, "% of earnings"),
        ("foreign_assets_output_ratio", 100, "% of output"),
    ],
)
def test_paths_are_the_reference_solution_in_the_unit_of_their_axis(world, name, scale, unit):
    report, known = report_of(world), expected("aggregates").query("year >= 1960")
    assert find_chart(report, name).panels[0].y.unit == unit
    for region, line in lines_of(report, name).items():
        own = known[known.region == region]
        np.testing.assert_array_equal(line.x, own.year)
        np.testing.assert_allclose(line.y, scale * own[name], atol=1e-4)


def test_findings_are_those_of_the_reference_solution(world):
    found = findings_of(report_of(world))
    rates = 100 * expected("aggregates").set_index(["region", "year"]).contribution_rate["north"]
    assert found["Contribution rate"]["north"] == f"{rates[2010]:.1f} → {rates[2050]:.1f}"
    gains = 100 * expected("welfare").set_index(["region", "age"]).cev["south"]
    assert found["Welfare of entrants"]["south"] == f"{gains[16]:+.2f}"
    assert found["Welfare, worst-off age"]["south"] == f"−{-gains.min():.2f} at {gains.idxmin()}"
    assert list(found["Interest rate"]) == ["all"]


def test_pyramids_sum_to_everyone_and_imply_the_dependency_ratio(world):
    for pyramid in find_chart(report_of(world), "pyramids").panels:
        np.testing.assert_allclose(pyramid.shares.sum(axis=1), 100)
        old, young = (
            (pyramid.shares * (pyramid.stages == stage)).sum(axis=1)
            for stage in ("retired", "working age")
        )
        own = world.aggregates.sel(region=pyramid.title, year=list(pyramid.years))
        np.testing.assert_allclose(old / young, own["dependency_ratio"])


def test_a_life_cycle_follows_one_cohort_and_keeps_its_budget(plain):
    panels = {p.title: p.lines[0].y for p in find_chart(report_of(plain), "life_cycles").panels}
    assert panels["Hours"][30] == 100 * plain.households["hours"].sel(age=46, year=2040).item()
    paths = plain.aggregates.sel(region="home", year=slice(2010, 2050))
    transfer = (
        paths["transfer"] * paths["productivity"] / (paths["productivity"] * paths["wage"])[0]
    )
    assets, earnings, spent = (panels[name][:41] for name in ("Assets", "Earnings", "Consumption"))
    left = (assets + transfer) * (1 + paths["interest_rate"]) - spent
    left += earnings * (1 - paths["contribution_rate"])
    np.testing.assert_allclose(assets[1:], left[:-1], atol=1e-9)


def test_output_per_head_counts_children(plain):
    line = lines_of(report_of(plain), "output_per_head")[""]
    np.testing.assert_allclose(line.y, plain.types["output_per_head"].sel(year=line.x)[0], 2e-2)
    assert (line.y < lines_of(report_of(plain), "output_per_adult")[""].y).all()


def test_years_and_regions_can_be_chosen(world):
    report = report_of(world, years=(2200, 2230), regions=["south"])
    (line,) = lines_of(report, "wage").values()
    np.testing.assert_array_equal(line.y, world.aggregates["wage"].sel(region="south", year=line.x))
    assert (line.x[0], line.x[-1]) == (2200, 2230)
    assert "2200 → 2230" in report.findings[0].note


@pytest.mark.parametrize("years", [(1, 1940), (1900, 2011), (2010, 2011), (2219, 9999)])
def test_any_span_with_a_result_gives_a_report(plain, years):
    x = lines_of(report_of(plain, years=years), "wage")[""].x
    assert (x[0], x[-1]) == (max(years[0], 1940), min(years[1], 2220))


def test_what_a_run_lacks_is_left_out():
    report = report_of(solve({"welfare": None}))
    assert "Welfare" not in [section.title for section in report.sections]
    assert "foreign_assets_output_ratio" not in [chart.name for chart in report.charts]
    assert "2020 → 2060" in report.findings[0].note


def test_welfare_that_could_not_be_computed_is_left_out(plain):
    table = plain.tables["welfare"]
    empty = replace(table.variables["cev"], values=np.full_like(table["cev"], np.nan))
    tables = {**plain.tables, "welfare": Table(table.coords, {"cev": empty})}
    report = report_of(replace(plain, tables=tables, warnings=("Welfare is left empty",)))
    assert "Welfare of entrants" not in findings_of(report)
    assert report.warnings == ["Welfare is left empty"]


def test_future_cohorts_go_by_year_of_birth():
    result = solve({"welfare.future_cohorts": 30, "welfare.value_of_training": True})
    line = lines_of(report_of(result), "welfare_by_cohort")[""]
    assert (line.x[0], line.x[-1]) == (2010 - 90, 2010 - 16 + 30)
    assert line.y[-1] == 100 * result.welfare["cev"].sel(age=-14).item()
    assert lines_of(report_of(result), "value_of_training")[""].x[0] == 16


def test_a_reform_is_shown_beside_its_baseline(plain):
    later = {"1900": 65, "1990": 67}
    result = solve({"reform.announced": 2030, "reform.regions.home.pension.retirement_age": later})
    report = report_of(result)
    lines = lines_of(report, "replacement_rate")
    unreformed = plain.aggregates["replacement_rate"].sel(year=lines["baseline"].x)[0]
    np.testing.assert_allclose(lines["baseline"].y, 100 * unreformed, rtol=1e-4)
    assert lines["reform"].y[-1] > 1.05 * lines["baseline"].y[-1]
    assert find_chart(report, "wage").panels[0].events == {"reform announced": 2030}
    best = result.reform["cev"][0]
    assert findings_of(report)["Reform: best-off cohort"] == {
        "": f"{100 * best.max().item():+.2f} born {best.idxmax().item():.0f}"
    }
    assert "shown as reformed" in report_of(result, plain).notes[0]


def test_a_type_appears_only_where_a_region_has_it(odd):
    home, other = find_chart(report_of(odd), "welfare_by_age").panels
    assert [line.label for line in home.lines] == ODD_NAMES
    assert [line.label for line in other.lines] == ["all"]


def test_runs_are_compared_in_one_panel_with_what_differs(plain):
    report = report_of(plain, solve({"preferences.beta": 0.99}))
    lines = lines_of(report, "interest_rate")
    assert (lines["b"].y < lines["a"].y).all()
    assert listing_of(report, "What differs").rows == [["preferences.beta", "0.985", "0.99"]]
    assert len(find_chart(report, "pyramids").panels) == 1


def test_unlike_runs_can_be_compared(world, odd, plain):
    assert list(lines_of(report_of(plain, world), "wage")) == ["a, home", "b, north", "b, south"]
    report = report_of(odd, plain, world, regions=["home"])
    assert list(lines_of(report, "life_cycles")) == ["a", "b"]
    assert find_chart(report, "pensions_by_type").panels[0].items[:4] == ODD_NAMES


def test_of_many_regions_the_largest_are_named_and_all_are_ranked():
    regions = {f"r{n}": {"growth": (0.002 * n, 0.0), "boom": 0.0} for n in range(8)}
    report = report_of(solve({"capital_market.opens": 1940}, regions))
    looks = {label: line.look for label, line in lines_of(report, "dependency_ratio").items()}
    assert [label for label, look in looks.items() if look == "faint"] == ["r1", "r0"]
    ranking = find_chart(report, "regions_ranked").panels[0]
    assert len(ranking.items) == 8 and (np.diff(ranking.series["a"]) <= 0).all()
    (prices,) = find_chart(report, "interest_rate").panels
    assert (prices.title, len(prices.lines)) == ("all regions", 1)
    assert "6 of the 8 regions" in report.notes[0]


def test_a_calibration_opens_with_its_fit(plain):
    def table(dim, labels, **columns):
        variables = {key: Variable((dim,), np.array(v), "", "") for key, v in columns.items()}
        return Table({dim: np.array(labels)}, variables)

    tables = {
        "targets": table(
            "target", ["hours"], wanted=[0.4], start=[0.3], fitted=[0.41], miss=[0.025]
        ),
        "parameters": table(
            "parameter", ["phi"], start=[0.3], fitted=[0.4], low=[0], high=[1], identified=[0]
        ),
        "search": table(
            "transition",
            [1, 2, 3],
            attempt=[0, 0, 0],
            purpose=["step", "derivative", "step"],
            largest_miss=[0.25, 0.26, 0.025],
        ),
    }
    report = report_of(replace(plain, tables={**plain.tables, **tables}))
    assert [finding.rows for finding in report.findings[:2]] == [
        [("", "2.5e−02")],
        [("", "0 of 1")],
    ]
    gaps = find_chart(report, "calibration_fit").panels[0].series
    np.testing.assert_allclose([gaps["at the start"], gaps["fitted"]], [[-25], [2.5]])
    assert lines_of(report, "calibration_search")["start 1"].x.tolist() == [1, 3]


def test_early_retirement_shows_the_papers_trap(retirement):
    report = report_of(retirement)
    assert findings_of(report)["Retirement age"] == {"": "60.00 → 61.68"}
    debt = lines_of(report, "debt")[""]
    assert debt.x[0] < 0 and debt.y[0] == pytest.approx(10)
    tax = lines_of(report, "incentives", 2)["before the shock"]
    assert tax.y[tax.x == 55] == pytest.approx(11.1, abs=0.05)
    assert tax.y[tax.x == 60.25] == pytest.approx(62.8, abs=0.5)


def test_early_retirement_without_a_shock_can_be_compared(retirement):
    still = hpcolg.solve(hpcolg.load("early-retirement", {"shock": None, "reform": None}))
    assert "Lowest welfare gain" not in findings_of(report_of(still))
    lines = lines_of(report_of(retirement, still), "survival")
    assert list(lines) == ["before the shock", "a, long run", "b, long run"]


def test_what_cannot_be_shown_is_refused(world, retirement):
    for results, choice, message in [
        ([world], {"regions": ["nort"]}, "no region nort to show. Did you mean north"),
        ([world], {"years": (1, 50)}, "no results from 1 to 50. Choose years from 1750 to 2500"),
        ([world, retirement], {}, "a is of the human-capital model and b of the early-retirement"),
        ([world, replace(world, kind="sweep")], {}, "b is a sweep, and only runs can be compared"),
        ([replace(world, model="later")], {}, "Upgrade hpcolg"),
    ]:
        with pytest.raises(hpcolg.InputError, match=message):
            report_of(*results, **choice)
