"""Reports on sweeps whose outcomes are known functions, and on small real ones."""

import math

import numpy as np
import pytest
from reporting.reporting import YEARS, findings_of, lines_of, listing_of, made_up_sweep, report_of
from scipy.stats import qmc
from sweeps import sweeping

import hpcolg
from hpcolg.reporting.compose import find_chart
from hpcolg.reporting.page import render_page
from hpcolg.reporting.sweeps import fans, stack
from hpcolg.results.reading import StoredArray

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
GRID = [("grid", {"a.first_key": [0.0, 1.0, 2.0]}), ("grid", {"b.other_key": [0.0, 1.0, 2.0, 3.0]})]


def draws(count):
    return "draws", {"projection.draw": np.arange(count)}


def shares_of(report):
    bars = find_chart(report, "drivers").panels[0]
    return dict(zip(bars.items, bars.series[""], strict=True))


def test_a_fan_holds_the_quantiles_of_each_policy():
    def interest(name, draw):
        return (name == "later") / 10 + draw * (YEARS - 2000) / 1e6

    axes = [("scenarios", {"name": ["now", "later"]}), draws(101)]
    report = report_of(made_up_sweep(axes, interest))
    now, later = find_chart(report, "interest_rate").panels
    assert (now.title, later.title) == ("now", "later")
    edges = [(band.low[-1], band.high[-1]) for band in later.bands]
    np.testing.assert_allclose(edges, [(10, 11), (10.05, 10.95), (10.25, 10.75)])
    assert now.lines[0].y[-1] == pytest.approx(0.5)
    assert findings_of(report)["Interest rate in 2050"]["later"].startswith("10.25 (10.0")


def test_quantiles_pass_over_gaps_as_numpys_do():
    random = np.random.default_rng(1)
    for count in (1, 2, 7, 50):
        values = np.where(random.random((count, 9)) < 0.3, np.nan, random.normal(size=(count, 9)))
        values[0, 1:], values[:, 0] = 0.5, np.nan
        found = fans.quantiles(values, stack.PanelGroup("", np.arange(count)), [0, 0.05, 0.5, 1])
        assert np.isnan(found[:, 0]).all()
        np.testing.assert_allclose(
            found[:, 1:], np.nanquantile(values[:, 1:], [0, 0.05, 0.5, 1], 0)
        )


def test_a_grid_gets_a_heat_map_and_the_exact_shares_of_variance():
    report = report_of(made_up_sweep(GRID, lambda a, b: (3 * a + b) / 100))
    heat = find_chart(report, "heat_map_1").panels[0]
    assert (heat.x.name, heat.y.name) == ("first_key", "other_key")
    np.testing.assert_allclose(heat.values, np.add.outer(range(4), [0, 3, 6]))
    # The variances are 9 · 2/3 and 5/4.
    known = {"first_key": 600 / 7.25, "other_key": 125 / 7.25, "interactions, others": 0}
    assert shares_of(report) == pytest.approx(known, abs=1e-9)
    assert list(shares_of(report)) == list(known)


def test_a_sample_recovers_the_indices_of_the_ishigami_function():
    points = qmc.Sobol(3, seed=1).random(4096) * 2 * np.pi - np.pi
    axes = [("sample", dict(zip("xyz", points.T, strict=True)))]
    sweep = made_up_sweep(axes, lambda x, y, z: np.sin(x) * (1 + z**4 / 10) + 7 * np.sin(y) ** 2)
    shares = shares_of(report_of(sweep))
    assert [shares[key] for key in "xyz"] == pytest.approx([31.4, 44.2, 0], abs=1.5)


def test_failures_are_counted_located_and_left_out():
    report = report_of(made_up_sweep(GRID, lambda a, b: a + b, lambda a, b: (a == 2) & (b > 0)))
    assert findings_of(report)["Scenarios"] == {"solved": "9", "failed": "3"}
    assert listing_of(report, "Why scenarios failed").rows == [
        ["No equilibrium in 2009.", "first_key = 2; other_key = 1", "9, 10, 11", "3"]
    ]
    assert find_chart(report, "failures").panels[0].series[""].tolist() == [0, 0, 75]
    assert np.isnan(find_chart(report, "heat_map_1").panels[0].values).sum() == 3
    assert "3 of 12 scenarios failed" in report.warnings[0]


def test_ten_thousand_scenarios_give_a_small_page_from_small_reads(tmp_path, monkeypatch):
    axes = [("grid", {"beta": np.linspace(0.9, 1, 10)}), draws(1000)]
    made = made_up_sweep(axes, lambda b, n: b + np.sin(n * YEARS) / 9, lambda b, n: n % 7 == 0)
    made.save(tmp_path / "many.h5")
    reads, read = [], StoredArray.__getitem__

    def counting(array, index):
        reads.append((values := read(array, index)).size)
        return values

    monkeypatch.setattr(StoredArray, "__getitem__", counting)
    monkeypatch.setattr(stack, "PIECE", 100_000)
    report = report_of(hpcolg.open(tmp_path / "many.h5"))
    assert max(reads) <= 100_000 < math.prod(made.tables["aggregates"]["interest_rate"].shape) / 10
    median = np.nanmedian(made.tables["aggregates"]["interest_rate"][:, 0], axis=0)
    np.testing.assert_allclose(lines_of(report, "interest_rate")["median"].y, 100 * median)
    assert len(render_page(report)) < 150_000


def swept(folder, job):
    sweeping.hpcolg("sweep", sweeping.write_job(folder, job), "-o", folder / "out.h5")
    return hpcolg.open(folder / "out.h5")


def test_a_real_sweep_shows_what_a_reform_changes_in_each_projection(tmp_path):
    job = """
    [[scenarios]]
    name = "later"
    "reform.announced" = 2030
    "reform.regions.us.pension.retirement_age" = { 1900 = 65, 1990 = 67 }
    [projections]
    draws = 3
    [keep]
    tables = ["aggregates", "baseline", "reform"]
    years = [2020, 2050, 2080]
    """
    sweep = swept(tmp_path, job)
    report = report_of(sweep)
    change = (sweep.aggregates - sweep.baseline)["replacement_rate"].sel(scenario=2, region="us")
    line = list(lines_of(report, "change_in_replacement_rate").values())[2]
    np.testing.assert_allclose(line.y, 100 * change)
    assert line.y[0] == pytest.approx(0, abs=1e-5) and line.y[1] > 0
    assert {"reform_welfare", "against_ageing"} <= {chart.name for chart in report.charts}


@pytest.mark.parametrize(
    ("keep", "figure"),
    [
        ('tables = ["welfare"]', "welfare_by_age"),
        ('tables = ["aggregates"]\nvariables = ["transfer"]\nyears = [2190]', "transfer"),
        ('tables = ["cohorts", "households"]\nvariables = ["hours"]', "cohorts_hours"),
    ],
)
def test_a_job_may_keep_little(tmp_path, keep, figure):
    report = report_of(swept(tmp_path, f"{sweeping.betas(2)}\n[keep]\n{keep}"))
    assert list(lines_of(report, figure)) == ["preferences.beta = 0.985", "preferences.beta = 0.99"]


def test_a_sweep_in_which_all_failed_says_why(tmp_path):
    keys = "\n".join(f'"{key}" = [{value}]' for key, value in sweeping.IMPOSSIBLE.items())
    report = report_of(swept(tmp_path, f"[grid]\n{keys}"))
    assert findings_of(report) == {"Scenarios": {"solved": "0", "failed": "1"}}
    assert "No equilibrium" in listing_of(report, "Why scenarios failed").rows[0][0]
    assert "1 of 1 scenario failed" in render_page(report)


def test_a_sweep_of_early_retirement(tmp_path):
    job = 'base = "early-retirement"\n[grid]\n"reform.instrument" = ["poll-tax", "eligibility-age"]'
    (tmp_path / "job.toml").write_text(job)
    sweeping.hpcolg("sweep", tmp_path / "job.toml", "-o", tmp_path / "out.h5")
    sweep = hpcolg.open(tmp_path / "out.h5")
    ages = findings_of(report_of(sweep))["Eligibility age"]
    assert ages == {"instrument = poll-tax": "60.00", "instrument = eligibility-age": "61.68"}
    # Its units, "years since the shock", are no calendar.
    assert sweep.outcome["pivotal_cohort"][1].item() == pytest.approx(-21.02, abs=0.01)
