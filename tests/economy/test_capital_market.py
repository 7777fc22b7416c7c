"""Regions that differ, wedges and given rates, against economies that must be equivalent."""

import numpy as np
import pytest
from support import made_up_economy

import hpcolg
from hpcolg import models
from hpcolg.checks.accounts import check_accounts

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TWO = {"home": {"migration": 0.01}, "away": {"growth": (0.02, 0.0)}}
RATE, OPENS = "capital_market.world_interest_rate", "capital_market.opens"
UNLIKE = {
    "regions.away.production": {"alpha": 0.42, "delta": {1900: 0.03, 2000: 0.06}},
    "regions.away.preferences": {"beta": 0.975, "phi": 0.4, "sigma": 1.5},
}
# The last decades also feel the final steady state, whose rate is not quite the last year's.
EARLY = {"year": slice(None, 2150)}


def solve(overrides, regions=None):
    return hpcolg.solve(made_up_economy({"solver.tolerance": 1e-11} | overrides, regions))


def schedule(path):
    return dict(zip(path["year"].values.tolist(), path.values.tolist(), strict=True))


def assert_same(one, other, atol):
    for name, values in one.items():
        np.testing.assert_allclose(values, other[name], rtol=atol, atol=atol, err_msg=name)


def test_a_closed_region_with_its_own_keys_is_the_economy_with_those_keys():
    together = solve(UNLIKE, TWO)
    own = {key.removeprefix("regions.away."): table for key, table in UNLIKE.items()}
    for name, overrides in (("away", own), ("home", {})):
        alone = solve(overrides, {name: TWO[name]})
        for table in ("aggregates", "welfare", "elasticities"):
            assert_same(getattr(alone, table), getattr(together, table).sel(region=[name]), 1e-7)


@pytest.mark.parametrize("opens", [1900, 1970])
def test_regions_with_different_technologies_earn_one_interest_rate(opens):
    result = solve(UNLIKE | {OPENS: opens}, TWO)
    paths = result.aggregates.sel(year=slice(opens, None))
    assert np.ptp(paths["interest_rate"].values, axis=0).max() < 1e-14
    rental = paths["interest_rate"] + paths["depreciation"]
    shares = (rental * paths["capital_output_ratio"]).values
    np.testing.assert_allclose(shares, np.broadcast_to([[0.33], [0.42]], shares.shape))
    output = paths["output_per_adult"] * paths["adults"] * paths["productivity"]
    foreign = paths["foreign_assets_output_ratio"]
    assert float(abs(foreign.weighted(output).mean("region")).max()) < 1e-10 < abs(foreign).max()
    assert hpcolg.check(result, restarts=1).passed


def test_a_common_key_that_no_region_uses_is_noted():
    economy = made_up_economy({"regions.home.preferences.beta": 0.99})
    notes = list(models.DISCRETE.notes(economy))
    assert notes == ["preferences.beta has no effect, since every region sets its own."]


@pytest.mark.parametrize("formula", ["flat", "earnings-points"])
def test_opening_at_a_closed_economys_own_interest_path_changes_nothing(formula):
    pension = {"regions.home.pension.formula": formula}
    closed = solve(pension).aggregates
    rates = schedule(closed["interest_rate"].sel(region="home"))
    opened = solve(pension | {RATE: rates, OPENS: 1980})
    assert_same(closed.sel(EARLY), opened.aggregates.sel(EARLY), 1e-8)


def test_wedges_that_match_the_closed_rates_move_no_capital():
    closed = solve(UNLIKE, TWO).aggregates
    rates = closed["interest_rate"]
    wedge = schedule(rates.sel(region="away") - rates.sel(region="home"))
    opened = solve(UNLIKE | {OPENS: 1980, "regions.away.return_wedge": wedge}, TWO)
    assert_same(closed.sel(EARLY), opened.aggregates.sel(EARLY), 1e-7)


def test_a_region_at_the_rate_of_its_open_world_does_what_it_does_in_that_world():
    world = solve(UNLIKE | {OPENS: 1970, "regions.home.return_wedge": 0.003}, TWO).aggregates
    rates = schedule(world["interest_rate"].sel(region="away"))
    small = solve(
        {OPENS: 1970, RATE: rates, "regions.home.return_wedge": 0.003}, {"home": TWO["home"]}
    )
    assert_same(world.sel(EARLY).sel(region=["home"]), small.aggregates.sel(EARLY), 1e-7)


def test_a_given_rate_holds_from_the_first_year_and_foreign_assets_follow_the_current_account():
    rate = {1960: 0.085, 2050: 0.075, "between": "linear"}
    result = solve({RATE: rate})
    paths, lives = result.aggregates.sel(region="home"), result.households.sel(region="home")
    np.testing.assert_allclose(
        paths["interest_rate"], np.interp(paths["year"], [1960, 2050], [0.085, 0.075]), atol=1e-14
    )
    output = (paths["output_per_adult"] * paths["adults"] * paths["productivity"]).values
    foreign = paths["foreign_assets_output_ratio"].values * output
    consumed = (
        (lives["consumption"] * lives["population"]).sum("age") * paths["productivity"]
    ).values
    saved = output * (1 - paths["investment_output_ratio"].values) - consumed
    account = saved + paths["interest_rate"].values * foreign
    np.testing.assert_allclose(np.diff(foreign) / output[:-1], (account / output)[:-1], atol=1e-9)


def test_a_surprise_in_the_world_rate_leaves_the_past_alone():
    result = solve({RATE: 0.08, "reform.announced": 2020, f"reform.{RATE}": 0.075})
    past = {"year": slice(None, 2018)}
    assert_same(result.baseline.sel(past), result.aggregates.sel(past), 1e-14)
    rates = result.aggregates["interest_rate"].sel(region="home", year=[2019, 2020])
    np.testing.assert_allclose(rates, [0.08, 0.075])
    # The retired live on their assets, and the young borrow and gain from higher wages.
    gains = result.reform["cev"].sel(region="home")
    assert gains.sel(born=2020 - 65) < 0 < gains.sel(born=2020 - 16)


def test_a_foreseen_opening_is_the_open_economy():
    reformed, direct = solve({f"reform.{OPENS}": 1970}, TWO), solve({OPENS: 1970}, TWO)
    assert_same(direct.aggregates, reformed.aggregates, 1e-8)


def test_check_notices_another_world_rate_than_the_configs():
    tables = solve({RATE: 0.08}).tables
    findings = check_accounts(tables, made_up_economy({RATE: 0.081}))
    assert {finding.check for finding in findings if finding.verdict == "FAILED"} == {
        "foreign assets"
    }


def test_a_rate_at_which_capital_is_free_is_refused():
    with pytest.raises(hpcolg.InputError, match=r"is -0.04 in 2000.*region home.*Raise the rate"):
        made_up_economy({RATE: {1900: 0.05, 2000: -0.04}})


@pytest.mark.slow
def test_a_rate_far_from_the_closed_one_gives_a_warning_or_the_cause():
    assert any("foreign assets" in text for text in solve({RATE: 0.04}).warnings)
    with pytest.raises(
        hpcolg.NoEquilibriumError, match=r"Move capital_market\.world_interest_rate"
    ):
        solve({RATE: 0.15})


@pytest.mark.parametrize("seed", range(8))
def test_drawn_regions_share_the_worlds_rate(seed):
    rng, overrides = np.random.default_rng(seed), {OPENS: 1950, "time.last_year": 2100}
    wedges = rng.uniform(-0.01, 0.01, 2)
    for name, wedge in zip(TWO, wedges, strict=True):
        firms = {"alpha": rng.uniform(0.25, 0.5), "delta": rng.uniform(0.02, 0.08)}
        own = {"production": firms, "preferences.beta": rng.uniform(0.97, 1), "return_wedge": wedge}
        overrides |= {f"regions.{name}.{key}": value for key, value in own.items()}
    rates = solve(overrides, TWO).aggregates["interest_rate"].sel(year=slice(1950, None))
    assert np.ptp(rates.values - wedges[:, None], axis=0).max() < 1e-14
