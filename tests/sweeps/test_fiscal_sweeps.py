"""Sweeps of economies with a government, against the runs of their scenarios one by one."""

import os
import signal
import tomllib

import numpy as np
import pytest
import xarray as xr
from support import MPIRUN, run_hpcolg
from sweeps.sweeping import ECONOMY, after_records, assert_same, forked, hpcolg, saved, write_job

import hpcolg as api
from hpcolg.sweeps import solving
from hpcolg.sweeps.plan import SweepPlan, read_sources

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GOVERNMENT, PENSION = "regions.us.government", "regions.us.pension"
KEYS = {"adjusts": "consumption_tax", "debt": 0.4, "labour_tax": 0.1, "spending": 0.12}
FLOATING = {"floats_from": 2020, "adjusts_from": 2030, "consumption_tax": 0.1}
GRADUAL = KEYS | FLOATING | {"rule": "gradual", "debt_target": 0.5, "debt_speed": 0.05}
FUND = {"contribution_rate": 0.12, "retirement_age": 65, "deficit": "fund", "fund": 0.1}
FUND |= {"replacement_rate": 0.28, "replacement_rate_from": 2020}
TABLES = [
    *("aggregates", "baseline", "reform", "government", "generational_accounts"),
    *("compensated", "compensation", "efficiency"),
]
TAXED = f"""
"{GOVERNMENT}" = {{ adjusts = "consumption_tax", debt = 0.4, labour_tax = 0.1, spending = 0.12 }}
"""
MIXED = f"""
[[scenarios]]
name = "no government"

[[scenarios]]
name = "compensated in 2030"
{TAXED}
reform = {{ announced = 2030, compensate = true, regions.us.government.labour_tax = 0.05 }}

[[scenarios]]
name = "fiscal gap"
{TAXED}
"{GOVERNMENT}.rule" = "permanent"
"{GOVERNMENT}.adjusts_from" = 2030

[[scenarios]]
name = "compensated in 2040"
reform = {{ announced = 2040, compensate = true, regions.us.pension.contribution_rate = 0.1 }}

[keep]
tables = {TABLES}
"""


def job_of(changes, **more):
    return {"base": tomllib.loads(ECONOMY), "set": changes, **more}


def documents(job):
    plan = SweepPlan(read_sources(job))
    return [plan.document(n).table for n in range(plan.count)]


def assert_holds(sweep, scenario, run, tables, tolerance=0.0):
    """A scenario has all the values of its own run, and is empty everywhere else."""
    for name in tables:
        stacked = getattr(sweep, name).sel(scenario=scenario, drop=True)
        own = getattr(run, name) if name in run.tables else xr.Dataset()
        assert set(own) <= set(stacked), name
        for key, values in stacked.items():
            assert values.count() == (own[key].count() if key in own else 0), (name, key)
            if key in own:
                found = values.sel(own[key].coords)
                np.testing.assert_allclose(found, own[key], tolerance, tolerance, err_msg=key)


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mixed")
    ended = hpcolg("sweep", write_job(folder, MIXED), "-o", folder / "out.h5")
    assert ended.status == 0, ended.err
    return folder


@pytest.mark.slow
def test_scenarios_with_different_tables_and_columns_lose_nothing(mixed):
    sweep = api.open(mixed / "out.h5")
    for n, table in enumerate(documents(mixed / "job.toml")):
        assert_holds(sweep, n, api.solve(api.load(table)), TABLES)
    rows = hpcolg("export", mixed / "out.h5", "--table", "government").out.splitlines()
    assert len(rows) == 2 and rows[1].startswith("2,baseline,us,0.") and rows[1].endswith(",")


def test_a_scenario_without_a_kept_column_does_not_bring_the_others_back(tmp_path):
    keep = {"variables": ["debt_output_ratio"]}
    job = job_of({}, grid={GOVERNMENT: ["unset", KEYS]}, keep=keep)
    sweep = api.sweep(job, tmp_path / "out.h5")
    assert set(sweep.tables) == {"aggregates", "welfare", "government", "scenarios"}
    assert list(sweep.aggregates) == ["debt_output_ratio"]
    debt = sweep.aggregates["debt_output_ratio"].sel(region="us", year=2050)
    np.testing.assert_allclose(debt, [np.nan, 0.4])


def test_the_bases_keys_lapse_with_the_rule_instrument_or_fund_that_they_belong_to():
    grid = {
        f"{GOVERNMENT}.rule": ["gradual", "permanent", "debt"],
        f"{GOVERNMENT}.adjusts": ["consumption_tax", "labour_tax"],
        f"{PENSION}.deficit": ["fund", "government", "unset"],
    }
    job = job_of({"regions": {"us": {"government": GRADUAL, "pension": FUND}}}, grid=grid)
    regions = [table["regions"]["us"] for table in documents(job)]
    assert regions[0]["government"] == GRADUAL and regions[0]["pension"] == FUND
    assert regions[6]["government"] == KEYS | FLOATING | {"rule": "permanent"}
    assert regions[12]["government"] == KEYS | {"rule": "debt"}
    by_labour = {"adjusts": "labour_tax", "rule": "debt", "consumption_tax": 0.1}
    assert regions[15]["government"] == by_labour | {"debt": 0.4, "spending": 0.12}
    assert ["fund" in own["pension"] for own in regions[:3]] == [True, False, False]


def test_a_key_does_not_lapse_while_a_reform_or_a_default_has_a_use_for_it():
    grid = {f"{GOVERNMENT}.adjusts": ["labour_tax"]}
    reformed = {GOVERNMENT: KEYS, f"reform.{GOVERNMENT}.adjusts": "transfer"}
    inherited = {GOVERNMENT: KEYS | FLOATING, "region_defaults.government.rule": "permanent"}
    for changes in (reformed, inherited):
        (table,) = documents(job_of(changes, grid=grid))
        assert table["regions"]["us"]["government"] == changes[GOVERNMENT] | {
            "adjusts": "labour_tax"
        }


def test_a_varied_key_without_an_effect_is_refused(tmp_path):
    grid = {f"{GOVERNMENT}.adjusts": ["labour_tax"], f"{GOVERNMENT}.labour_tax": [0.1, 0.2]}
    with pytest.raises(api.InputError, match=r"scenario 0 .*labour_tax has no effect"):
        api.sweep(job_of({GOVERNMENT: KEYS}, grid=grid), tmp_path / "out.h5")


@pytest.mark.slow
@pytest.mark.parametrize(
    "axes",
    [
        {
            "grid": {
                f"{GOVERNMENT}.rule": ["gradual", "permanent", "debt"],
                f"{GOVERNMENT}.adjusts": ["consumption_tax", "transfer", "spending"],
                f"{PENSION}.deficit": ["fund", "government"],
            }
        },
        {
            "grid": {f"{GOVERNMENT}.capital_tax": [0, 0.2], f"{GOVERNMENT}.bond_spread": [0, 0.01]},
            "projections": {"variants": ["medium", "low-fertility"]},
        },
        {
            "grid": {
                "reform.announced": [2025, 2040],
                "reform.compensate": [False, True],
                f"reform.{GOVERNMENT}.labour_tax": [0.08, 0.1],
            }
        },
    ],
)
def test_warm_starts_give_the_answers_of_cold_ones(axes, monkeypatch, tmp_path):
    monkeypatch.setattr(solving, "WARM_FROM", 1)
    job = job_of({GOVERNMENT: GRADUAL, PENSION: FUND, "solver.tolerance": 1e-10}, **axes)
    sweep = api.sweep(job, tmp_path / "out.h5")
    assert set(sweep.scenarios["reason"].values) == {""}
    for n, table in enumerate(documents(job)):
        assert_holds(
            sweep, n, api.solve(api.load(table)), sweep.tables.keys() - {"scenarios"}, 1e-6
        )


@pytest.mark.slow
def test_a_stopped_sweep_resumes_and_passes_its_check(mixed, tmp_path):
    arguments = "sweep", mixed / "job.toml", "-o", tmp_path / "out.h5"
    stop = after_records(2, lambda: os.kill(os.getpid(), signal.SIGKILL))
    forked(stop, *arguments).wait()
    assert saved(tmp_path / "out.h5") == [0, 1]
    assert hpcolg(*arguments).status == 0
    assert_same(tmp_path / "out.h5", mixed / "out.h5")
    findings = api.check(tmp_path / "out.h5", restarts=0)
    assert findings.passed, findings


@pytest.mark.slow
@pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
@pytest.mark.parametrize(("ranks", "team_size"), [(2, 1), (4, 2), (3, 3)])
def test_teams_agree_with_one_rank(ranks, team_size, mixed, tmp_path):
    options = "-o", tmp_path / "out.h5", "--team-size", team_size
    ended = run_hpcolg("sweep", mixed / "job.toml", *options, ranks=ranks)
    assert ended.returncode == 0, ended.stderr
    together, alone = api.open(tmp_path / "out.h5"), api.open(mixed / "out.h5")
    for name in TABLES:
        xr.testing.assert_allclose(getattr(together, name), getattr(alone, name), 1e-6, 1e-6)


@pytest.mark.slow
def test_a_scenario_without_an_equilibrium_has_the_reason_of_its_run(tmp_path):
    grid = {f"{GOVERNMENT}.spending": [0.12, 0.7]}
    job = job_of({GOVERNMENT: {"adjusts": "labour_tax"}}, grid=grid)
    sweep = api.sweep(job, tmp_path / "out.h5")
    with pytest.raises(api.NoEquilibriumError) as failure:
        api.solve(api.load(documents(job)[1]))
    assert sweep.scenarios["reason"].values.tolist() == ["", str(failure.value)]
    assert sweep.aggregates["labour_tax"].count(["region", "year"]).values.tolist() == [261, 0]


@pytest.mark.slow
def test_each_scenario_is_fitted_to_its_own_fiscal_target(tmp_path):
    calibration = {"years": [2000, 2020], "parameters": {f"{GOVERNMENT}.spending": [0, 0.3]}}
    calibration["targets"] = {"us": {"revenue_output_ratio": 0.2}}
    grid = {"calibration.targets.us.revenue_output_ratio": [0.18, 0.22]}
    job = job_of({GOVERNMENT: KEYS}, calibration=calibration, grid=grid)
    revenue = api.sweep(job, tmp_path / "out.h5").aggregates["revenue_output_ratio"]
    means = revenue.sel(region="us", year=slice(2000, 2020)).mean("year")
    np.testing.assert_allclose(means, [0.18, 0.22], atol=1e-7)


@pytest.mark.slow
def test_the_shipped_job_finds_a_smaller_gap_with_a_later_retirement(tmp_path):
    sweep = api.sweep("fiscal-gap", tmp_path / "out.h5")
    gaps = sweep.government["permanent_change"].values.reshape(-1, 3)  # [variant, retirement]
    assert (np.diff(gaps) < 0).all() and (gaps[1:] > gaps[0]).all()
