"""What a sweep's file holds, against single runs of the same scenarios."""

import csv
import io
import json
import re
import shutil

import numpy as np
import pytest
from support import reference_config
from sweeps.sweeping import IMPOSSIBLE, assert_same, betas, hpcolg, write_job

import hpcolg as api
from hpcolg import models
from hpcolg.config.shipped import shipped_files
from hpcolg.sweeps import solving
from hpcolg.sweeps.checking import scenario_document, scenario_result
from hpcolg.sweeps.progress import SweepProgress, duration, file_size

MIXED = f"""
[[scenarios]]
name = "=plain"
[[scenarios]]
name = "impossible"
{chr(10).join(f"{key} = {value}" for key, value in IMPOSSIBLE.items())}
[[scenarios]]
name = "short"
time.last_year = 2080
ages.last = 85
[[scenarios]]
name = "types"
regions.us.types = {{ low = {{ share = 0.5, xi = 0.15 }}, high = {{ share = 0.5 }} }}
[[scenarios]]
name = "reform"
reform.announced = 2030
reform.regions.us.pension.contribution_rate = {{ 2030 = 0.12, 2035 = 0.14 }}
"""


def rows(*arguments):
    return list(csv.DictReader(io.StringIO(hpcolg("export", *arguments).out)))


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    return hpcolg("sweep", write_job(folder, MIXED), "-o", folder / "out.h5"), folder / "out.h5"


def test_a_scenario_matches_the_reference_solution(tmp_path):
    config = reference_config("closed")
    (tmp_path / "job.toml").write_text(
        f'base = "{config}"\nset.preferences.beta = 0.98\ngrid.preferences.phi = [0.37]'
    )
    set_back = ["--set", "preferences.beta=0.985", "--set", "preferences.sigma=2"]
    assert hpcolg("sweep", tmp_path / "job.toml", "-o", tmp_path / "o.h5", *set_back).status == 0
    found = {row["year"]: row for row in rows(tmp_path / "o.h5")}
    with config.with_name("expected-aggregates.csv").open() as file:
        for row in csv.DictReader(file):
            for name in ("interest_rate", "wage", "average_human_capital"):
                assert float(found[row["year"]][name]) == pytest.approx(float(row[name]), rel=1e-6)


def test_projections_from_files_match_their_own_runs(tmp_path):
    config = reference_config("closed")
    for name, side in [("1", "north"), ("2", "south")]:
        for measure in ("population", "survival"):
            given = reference_config("open-reform").with_name(f"{side}-{measure}.csv.gz")
            shutil.copy(given, tmp_path / f"{measure}{name}.csv.gz")
    (tmp_path / "job.toml").write_text(
        f'base = "{config}"\n'
        'projections.files = [{ population = "population*", survival = "survival*" }]'
    )
    assert hpcolg("sweep", tmp_path / "job.toml", "-o", tmp_path / "o.h5").status == 0
    files = {
        f"regions.north.demography.{measure}": tmp_path / f"{measure}2.csv.gz"
        for measure in ("population", "survival")
    }
    sweep, alone = api.open(tmp_path / "o.h5"), models.solve(api.load(config, files))
    np.testing.assert_array_equal(sweep.aggregates["wage"][1], alone.aggregates["wage"])
    assert sweep.scenarios["regions.north.demography.survival"][0] == "survival1.csv.gz"


def test_the_layout_is_a_runs_with_a_leading_scenario(whole):
    sweep = api.open(whole.output)
    assert list(sweep.tables) == ["aggregates", "welfare", "scenarios"]
    assert sweep.aggregates["wage"].dims == ("scenario", "region", "year")
    assert sweep.aggregates["interest_rate"].attrs["units"] == "per year"
    expected = [0.985, 0.986, 0.987, 0.988, 0.989, 0.99]
    assert sweep.scenarios["preferences.beta"].values.tolist() == expected
    # More patience, more capital.
    assert (np.diff(sweep.aggregates["interest_rate"].sel(year=2050, region="us")) < 0).all()
    assert json.loads(sweep.texts["axes"]) == [
        {"kind": "grid", "size": 6, "columns": ["preferences.beta"]}
    ]
    assert list(rows(whole.output, "--table", "welfare")[0]) == ["scenario", "region", "age", "cev"]
    assert [path.name for path in whole.output.parent.glob("*out*")] == ["out.h5"]


def test_a_failure_is_recorded_and_the_rest_go_on(mixed):
    ended, output = mixed
    assert ended.status == 3 and "4 solved" in ended.out and "Scenario 1 (impossible" in ended.out
    listed = rows(output, "--table", "scenarios")
    assert [row["status"] for row in listed] == ["solved", "failed", *["solved"] * 3]
    assert listed[0]["name"] == "'=plain"
    assert [row["time.last_year"] for row in listed] == ["2200", "2200", "2080", "2200", "2200"]
    assert listed[1]["reason"].startswith("No ") and not listed[0]["reason"]
    assert "horizon is too short" in listed[2]["warnings"]
    assert api.open(output).aggregates["wage"][1].isnull().all()
    assert {row["scenario"] for row in rows(output, "--years", "2000")} == {"0", "2", "3", "4"}
    assert hpcolg("sweep", output.with_name("job.toml"), "-o", output).status == 3
    with pytest.raises(api.InputError, match="Scenario 1 failed"):
        scenario_result(api.open(output), 1)


@pytest.mark.parametrize("scenario", [0, 2, 3, 4])
def test_unlike_scenarios_each_match_their_own_run(mixed, scenario):
    sweep = api.open(mixed[1])
    alone = models.solve(models.load(scenario_document(sweep, scenario)))
    assert scenario_result(sweep, scenario).config == alone.config
    for table in ("aggregates", "welfare", "reform"):
        for name, stacked in getattr(sweep, table).isel(scenario=scenario).items():
            if table not in alone.tables:
                assert stacked.isnull().all()
                continue
            expected = getattr(alone, table)[name]
            assert stacked.count() == expected.count()
            if "type" in stacked.dims and "type" not in expected.dims:
                stacked = stacked.sel(type="all")
            np.testing.assert_allclose(stacked.sel(expected.coords), expected, 2e-6, 2e-7)


def test_keep_chooses_tables_variables_and_years(tmp_path, whole):
    keep = """
    [keep]
    tables = ["aggregates", "households", "history"]
    variables = ["wage", "consumption"]
    years = { from = 2000, to = 2020, step = 10 }
    """
    assert (
        hpcolg("sweep", write_job(tmp_path, betas(2) + keep), "-o", tmp_path / "o.h5").status == 0
    )
    sweep = api.open(tmp_path / "o.h5")
    assert list(sweep.aggregates) == ["wage"] and list(sweep.households) == ["consumption"]
    assert sweep.households["consumption"].shape == (2, 1, 61, 3)
    full = api.open(whole.output).aggregates["wage"].sel(scenario=[0, 5], year=[2000, 2010, 2020])
    np.testing.assert_array_equal(sweep.aggregates["wage"], full)
    assert (sweep.history["imbalance"].count("pass") == sweep.scenarios["passes"]).all()


def test_warm_starts_save_passes_and_do_not_depend_on_order(tmp_path, whole, monkeypatch):
    monkeypatch.setattr(solving, "WARM_FROM", 1)
    hpcolg("sweep", whole.job, "-o", tmp_path / "warm.h5")
    for part in ("1/2", "0/2"):
        hpcolg("sweep", whole.job, "-o", tmp_path / "shuffled.h5", "--part", part)
    assert_same(tmp_path / "warm.h5", tmp_path / "shuffled.h5")
    warm, cold = api.open(tmp_path / "warm.h5"), api.open(whole.output)
    np.testing.assert_allclose(warm.aggregates["wage"], cold.aggregates["wage"], rtol=1e-7)
    assert (warm.scenarios["passes"] < cold.scenarios["passes"]).all()


def test_a_base_without_equilibrium_and_a_sweep_without_any(tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "WARM_FROM", 1)
    impossible = "\n".join(f"set.{key} = {value}" for key, value in IMPOSSIBLE.items())
    sane = "regions.us.pension = { replacement_rate = 0.3, retirement_age = 65 }"
    job = write_job(tmp_path, f'{impossible}\nscenarios = [{{ name = "sane", {sane} }}]')
    ended = hpcolg("sweep", job, "-o", tmp_path / "a.h5")
    assert ended.status == 0 and "start cold" in ended.err
    job = write_job(tmp_path, f'{impossible}\nscenarios = [{{ name = "same" }}]')
    assert hpcolg("sweep", job, "-o", tmp_path / "b.h5").status == 3
    assert rows(tmp_path / "b.h5", "--table", "scenarios")[0]["status"] == "failed"


def test_a_fault_in_one_scenario_costs_only_that_one(tmp_path, monkeypatch):
    solve = models.solve

    def faulty(economy, *arguments, **options):
        return 1 / (economy.config.preferences.beta - 0.99) and solve(
            economy, *arguments, **options
        )

    monkeypatch.setattr(models, "solve", faulty)
    ended = hpcolg("sweep", write_job(tmp_path, betas(2)), "-o", tmp_path / "o.h5")
    assert ended.status == 3 and "1 solved" in ended.out and "ZeroDivisionError" in ended.out


def test_the_early_retirement_model(tmp_path):
    (tmp_path / "job.toml").write_text(
        'base = "early-retirement"\ngrid.reform.instrument = ["poll-tax", "labour-tax"]'
    )
    assert hpcolg("sweep", tmp_path / "job.toml", "-o", tmp_path / "o.h5").status == 0
    alone = api.solve(api.load("early-retirement", {"reform.instrument": "labour-tax"}))
    sweep = api.open(tmp_path / "o.h5")
    assert sweep.model == "early-retirement"
    np.testing.assert_array_equal(sweep.welfare["cev"][1], alone.welfare["cev"])
    assert sweep.outcome["labour_tax"][1] > sweep.outcome["labour_tax"][0]


CALIBRATION = """
[calibration]
years = [1970, 2000]
parameters = { "preferences.beta" = [0.95, 1.02] }
targets.us.capital_output_ratio = 2.8
"""


def test_each_scenario_is_calibrated(tmp_path):
    grid = "grid.calibration.targets.us.capital_output_ratio = [2.7, 2.9]"
    assert (
        hpcolg("sweep", write_job(tmp_path, grid + CALIBRATION), "-o", tmp_path / "o.h5").status
        == 0
    )
    sweep = api.open(tmp_path / "o.h5")
    ratios = sweep.aggregates["capital_output_ratio"].sel(year=slice(1970, 2000), region="us")
    np.testing.assert_allclose(ratios.mean("year"), [2.7, 2.9], rtol=1e-3)
    fitted = sweep.scenarios["fitted.preferences.beta"].values
    assert models.parse(scenario_document(sweep, 1)).preferences.beta == pytest.approx(fitted[1])
    job = write_job(tmp_path, betas(2) + CALIBRATION)
    assert "both varied and calibrated" in hpcolg("sweep", job, "--dry-run").err


def test_a_dry_run_foretells_the_size_and_writes_nothing(tmp_path, whole):
    ended = hpcolg("sweep", whole.job, "--dry-run", "-o", tmp_path / "out.h5")
    assert ended.status == 0 and not list(tmp_path.iterdir())
    assert re.search(r"Scenarios: +6\n", ended.out) and "Estimated time" in ended.out
    size = 1000 * float(re.search(r"about ([\d.]+) kB", ended.out)[1])
    assert size == pytest.approx(whole.output.stat().st_size, rel=0.1)


def test_progress_in_a_log_is_whole_lines_that_thin_out(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr("hpcolg.sweeps.progress.time.monotonic", lambda: now[0])
    progress = SweepProgress(total=4000, done_before=400, failed_before=1)
    for now[0] in range(3600):
        progress(now[0], now[0] // 2)
    lines = capsys.readouterr().err.split("\n")
    assert 10 < len(lines) < 30 and "\r" not in lines[0]
    assert lines[0][9:] == "402 of 4,000 done (10%), 2 failed, about 59 min 58 s left"
    assert [duration(9000), duration(3e5), file_size(999_900)] == ["2 h 30 min", "3 d 11 h", "1 MB"]


@pytest.mark.slow
@pytest.mark.parametrize("name", [n for n in shipped_files("jobs") if "calibrate-" not in n])
def test_shipped_jobs_solve(tmp_path, name):
    ended = hpcolg("sweep", name, "-o", tmp_path / "out.h5")
    assert ended.status == 0, ended.out


def test_a_stored_job_keeps_the_order_of_its_keys(tmp_path):
    """TOML is written with tables last, but the order decides which scenario is which."""
    text = f"""
[[scenarios]]
name = "a table, and then a key in it"
"regions.us.productivity" = {{ growth = 0.018 }}
"regions.us.productivity.growth" = 0.015

{betas(2)}
"preferences.phi" = [0.4, 0.41]
"""
    sweep = api.sweep(write_job(tmp_path, text), tmp_path / "out.h5")
    table = scenario_document(sweep, 1).table
    assert (table["preferences"]["beta"], table["preferences"]["phi"]) == (0.985, 0.41)
    assert table["regions"]["us"]["productivity"] == {"growth": 0.015}
