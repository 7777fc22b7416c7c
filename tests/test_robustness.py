"""Drawn economies, and those that the solver must refuse to call solved."""

import re

import numpy as np
import pytest
from plausible import WIDE, plausible_economy
from support import made_up_economy, reference_config, run_hpcolg

import hpcolg
from hpcolg.equilibrium.solve import solve_equilibrium
from hpcolg.outcomes.outcome import build_result

SEEDS = [*range(16), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(16, 100))]
# The draws from the wide box that do not solve, with the cause that their message gives.
KNOWN_FAILURES = {
    33: "cannot pay the replacement rate",
    62: "No steady state found.*psi",
    201: "cannot pay the replacement rate",
    234: "cannot pay the replacement rate",
    266: "It solves with regions.home.human_capital.psi lowered",
}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def assert_solves(economy):
    tables = hpcolg.solve(economy).tables
    assert tables["history"]["imbalance"][-1] <= 1e-8
    assert np.nanmax(abs(tables["audit"]["goods_market"])) < 1e-6


@pytest.mark.parametrize("seed", SEEDS)
def test_an_economy_of_the_narrowed_box_converges(seed):
    assert_solves(plausible_economy(seed))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(400))
def test_an_economy_of_the_wide_box_converges_or_is_a_known_failure(seed):
    economy = plausible_economy(seed, WIDE)
    if seed in KNOWN_FAILURES:
        with pytest.raises(hpcolg.NoEquilibriumError, match=KNOWN_FAILURES[seed]):
            hpcolg.solve(economy)
    else:
        assert_solves(economy)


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
    [("consumption", 20, "goods market"), ("savings", -1, "terminal assets")],
)
def test_the_audit_catches_a_wrong_life_cycle(row, age, account):
    solution = solve_equilibrium(made_up_economy())
    solution.profiles(0)[row][0, age, solution.economy.timeline.index(2030)] += 0.01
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
