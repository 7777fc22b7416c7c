"""Sweeps of pension rules, whose scenarios differ in their plans, unknowns and tables."""

import os
import signal

import pytest
from sweeps.sweeping import after_records, assert_same, forked, hpcolg, saved, write_job
from sweeps.test_fiscal_sweeps import assert_holds, documents

import hpcolg as api
from hpcolg.sweeps import solving

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::UserWarning")]

PENSION, CHOICE = "regions.us.pension", "regions.us.retirement_choice"
TABLES = ["aggregates", "baseline", "reform", "welfare", "cohorts", "plans"]
KEEP = f"[keep]\ntables = {TABLES}"
JOBS = {
    "ages": f"""
        [set]
        solver.tolerance = 1e-10
        "{PENSION}.retirement_age" = 64.25
        [[scenarios]]
        name = "indexed"
        "{PENSION}.indexation" = 0.5
        [[scenarios]]
        name = "whole"
        "{PENSION}.retirement_age" = 65
        [[scenarios]]
        name = "shared"
        "{PENSION}.balancing" = {{ base_year = 2000, weight = 0.5 }}
        [grid]
        "reform.{PENSION}.retirement_age" = {{ from = 65.5, to = 66.5, count = 3 }}
        "reform.announced" = [2000]
        """,
    "formulas": f"""
        [set]
        solver.tolerance = 1e-10
        reform = {{ announced = 2020, {PENSION} = {{ indexation = 0.5 }} }}
        "{PENSION}.formula" = "earnings-points"
        "{PENSION}.earliest_age" = 63
        "{CHOICE}" = {{ ages = [63, 66], work_cost = 0.05, taste_scale = 0.05 }}
        [grid]
        "{CHOICE}" = [
            {{ ages = [63, 66], work_cost = 0.06 }},
            {{ ages = [64, 66], work_cost = 0.06 }},
            "unset",
        ]
        "reform.{PENSION}.formula" = ["earnings-points", "notional-accounts", "flat", "none"]
        """,
}


@pytest.fixture(autouse=True)
def warm(monkeypatch):
    monkeypatch.setattr(solving, "WARM_FROM", 1)


@pytest.mark.parametrize("name", JOBS)
def test_a_sweep_equals_its_runs_resumes_and_passes_its_check(name, tmp_path):
    job = write_job(tmp_path, JOBS[name] + KEEP)
    whole, resumed = tmp_path / "whole.h5", tmp_path / "resumed.h5"
    ended = hpcolg("sweep", job, "-o", whole)
    assert ended.status == 0, ended.err
    stop = after_records(4, lambda: os.kill(os.getpid(), signal.SIGTERM))
    assert forked(stop, "sweep", job, "-o", resumed).wait().status == 75
    assert 4 <= len(saved(resumed)) < len(documents(job))
    assert hpcolg("sweep", job, "-o", resumed).status == 0
    assert_same(whole, resumed)

    sweep = api.open(whole)
    tables = [table for table in TABLES if table in sweep.tables]
    for n, table in enumerate(documents(job)):
        assert_holds(sweep, n, api.solve(api.load(table)), tables, 1e-6)

    checked = hpcolg("check", whole, "--restarts", 0)
    assert checked.status == 0, checked.out + checked.err
