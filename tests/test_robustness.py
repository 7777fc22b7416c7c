"""Economies that nobody tuned the solver for, and those that it must refuse to call solved."""

import re

import numpy as np
import pytest
from plausible import plausible_economy
from support import made_up_economy, reference_config, run_hpcolg

import hpcolg
from hpcolg.analysis.outcome import build_result
from hpcolg.equilibrium.solve import solve_equilibrium
from hpcolg.household.layout import Life

SEEDS = [*range(16), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(16, 100))]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_plausible_economy_converges(seed):
    tables = hpcolg.solve(plausible_economy(seed)).tables
    assert tables["history"]["imbalance"][-1] <= 1e-8
    assert np.nanmax(abs(tables["audit"]["goods_market"])) < 1e-6


def test_no_equilibrium_names_the_market_region_and_year(tmp_path):
    out = tmp_path / "out.h5"
    out.write_text("earlier work")
    held = [
        "regions.north.pension.replacement_rate=3",
        "regions.north.pension.replacement_rate_from=2000",
    ]
    run = run_hpcolg(
        "run", reference_config("closed"), "-o", out, *(f"--set={key}" for key in held)
    )
    assert run.returncode == 3
    assert "Traceback" not in run.stderr
    assert re.search(r"the (\w+ market|pension budget) of region north .* in 2\d\d\d", run.stderr)
    assert out.read_text() == "earlier work"


def test_a_short_horizon_is_reported():
    with pytest.warns(UserWarning, match="horizon is too short.*home.*2050.*time.last_year"):
        hpcolg.solve(made_up_economy({"time.last_year": 2050}))


@pytest.mark.parametrize(
    ("row", "age", "account"),
    [(Life.CONSUMPTION, 20, "goods market"), (Life.SAVINGS, -1, "terminal assets")],
)
def test_the_audit_catches_a_wrong_life_cycle(row, age, account):
    solution = solve_equilibrium(made_up_economy())
    solution.path.lives[0, 0, row, age, solution.economy.timeline.index(2030)] += 0.01
    with pytest.raises(hpcolg.NoEquilibriumError, match=f"{account} of region home .* in 2030"):
        build_result(solution, None)


@pytest.mark.filterwarnings("ignore:.*debt")
@pytest.mark.parametrize("rule", ["everyone", "heirs"])
def test_a_surprise_that_ruins_the_oldest_leaves_the_accounts_whole(rule):
    cut = {"announced": 2025, "regions": {"home": {"pension": {"contribution_rate": 0.05}}}}
    overrides = {"ages.last": 110, "bequests.rule": rule, "reform": cut, "solver.tolerance": 1e-10}
    result = hpcolg.solve(made_up_economy(overrides, {"home": {"migration": 0.01}}))
    oldest = result.households["consumption"].sel(region="home", age=110)
    assert 0 < oldest.sel(year=2025) < 1e-6 * oldest.sel(year=2024)
    assert float(abs(result.audit["goods_market"]).max()) < 1e-8
    assert float(abs(result.audit["terminal_assets"]).max()) < 1e-8
