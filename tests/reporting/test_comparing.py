"""A page compares like with like, and each run looks the same all over it."""

import pytest
from matplotlib.colors import to_hex
from misleading import PENSION, solved
from reporting.reporting import findings_of, report_of, solve
from sweeps.sweeping import hpcolg, write_job

import hpcolg as api
from hpcolg.reporting.charts import Plot
from hpcolg.reporting.compose import find_chart
from hpcolg.reporting.drawing import draw
from hpcolg.reporting.style import COLOURS

LATER = {"reform.announced": 2020, f"reform.{PENSION}.retirement_age": 67}


def names(report):
    return [chart.name for chart in report.charts]


def test_a_change_of_formula_is_compared_by_the_benefit_ratio():
    result = solved("replacement-rate-by-formula")
    report = report_of(result)
    assert list(findings_of(report))[:2] == ["Benefit ratio", "Pension spending"]
    assert list(findings_of(report)["Benefit ratio"]) == ["all"]
    assert "Replacement rate" not in findings_of(report) and "replacement_rate" not in names(report)
    assert "cannot be compared" in find_chart(report, "replacement_rate").caption
    assert "replacement" not in repr(result).split("Warning")[0]


def test_runs_show_their_replacement_rates_only_under_one_formula():
    flat, points = solve(), solve({f"{PENSION}.formula": "earnings-points"})
    assert "replacement_rate" in names(report_of(flat, solve(LATER)))
    assert "replacement_rate" not in names(report_of(flat, points))


def test_a_sweep_over_formulas_leads_with_the_benefit_ratio(tmp_path):
    grid = '[grid]\n"regions.us.pension.formula" = ["flat", "earnings-points"]\n'
    job = write_job(tmp_path, grid + '"regions.us.pension.contribution_rate" = [0.1, 0.12]')
    hpcolg("sweep", job, "-o", tmp_path / "out.h5")
    report = report_of(api.open(tmp_path / "out.h5"))
    titles = list(findings_of(report))
    assert titles[1:3] == ["Benefit ratio in 2050", "Pension spending in 2050"]
    assert "replacement_rate" not in names(report)
    assert "Welfare of entrants, against its own base year" in titles


def test_gains_against_own_base_years_are_not_passed_off_as_a_reforms():
    before, after = solve(), solve(LATER)
    report = report_of(before, after)
    (line,) = find_chart(report, "overview").panels[-1].lines
    assert line.label == "b"
    assert line.y == pytest.approx(100 * after.reform["cev"].sel(born=line.x).values[0])
    assert not any(title.startswith("Welfare") for title in findings_of(report))
    by_age = find_chart(report, "welfare_by_age")
    assert "prices of 2010" in by_age.title and "not the gain from a reform" in by_age.caption

    apart = report_of(before, solve({f"{PENSION}.retirement_age": 67}))
    assert find_chart(apart, "overview").panels[-1].title == "Output per adult"
    assert any("[reform]" in note for note in apart.notes)


@pytest.mark.parametrize("regions", [["home"], ["home", "away"]])
@pytest.mark.parametrize("runs", [["baseline", "reform"], ["a", "b"]])
def test_a_runs_colour_means_that_run_in_every_figure(regions, runs):
    regions = {name: {"boom": n / 10} for n, name in enumerate(regions)}
    others = [solve(None, regions)] if runs[0] == "a" else []
    report = report_of(*others, solve(LATER, regions))
    checked = {"overview", "pensions_by_cohort", "life_cycles", "reform_welfare", "convergence"}
    assert checked <= set(names(report))
    for chart in report.charts:
        if chart.name in checked:
            figure = draw(chart)
            for axes, plot in zip(figure.axes, chart.panels, strict=True):
                assert isinstance(plot, Plot)
                for drawn, line in zip(axes.lines, plot.lines, strict=False):
                    owner = dict(zip(COLOURS, runs, strict=False)).get(
                        to_hex(drawn.get_color()).upper()
                    )
                    named = line.label.split(", ")[0]
                    assert owner == (named if named in runs else None), chart.name
            assert figure.legends or chart.name == "convergence"
