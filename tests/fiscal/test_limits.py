"""Public finances without an equilibrium end with the cause and the year. Others solve untuned."""

import re

import numpy as np
import pytest
from support import MPIRUN, REFERENCE, ROOT, made_up_economy, run_hpcolg

import hpcolg
from hpcolg.demography.countries import all_countries
from hpcolg.equilibrium.solve import solve_equilibrium

GOVERNMENT, PENSION = "regions.home.government", "regions.home.pension"
SMALL = {
    "time.last_year": 2200,
    "welfare": None,
    "regions.home.human_capital": {"by_age": {"16": 1.0, "50": 1.8, "between": "linear"}},
}
TAXES = {"debt": 0.5, "labour_tax": 0.1, "capital_tax": 0.2, "spending": 0.18}
FLOATING = {"floats_from": 2000, "adjusts_from": 2005, "consumption_tax": 0.1}
FUND = {"deficit": "fund", "replacement_rate_from": 2000, "replacement_rate": 0.2}


def economy(government, pension=None, **more):
    keys = {"adjusts": "consumption_tax"} | TAXES | government
    if "rule" not in keys:
        keys.pop(keys["adjusts"], None)
    changes = {f"{PENSION}.{key}": value for key, value in (pension or {}).items()}
    return made_up_economy(SMALL | {GOVERNMENT: keys} | changes | more)


def cause(*arguments, **more):
    with pytest.raises(hpcolg.NoEquilibriumError) as caught:
        hpcolg.solve(economy(*arguments, **more))
    return str(caught.value)


@pytest.mark.parametrize("rule", ["gradual", pytest.param("permanent", marks=pytest.mark.slow)])
def test_debt_that_floats_too_long_names_a_year_that_solves(rule):
    keys = FLOATING | {"rule": rule, "adjusts_from": 2150}
    text = cause(keys)
    assert "public debt of region home cannot be sustained until 2150" in text
    year, ratio = re.search(r"takes over in (\d+), .* reached ([\d,]+)% of output", text).groups()
    path = None
    for at in (*range(2005, int(year), 4), int(year)):
        path = solve_equilibrium(economy(keys | {"adjusts_from": at}), warm_start=path)
    reached = path.path.prices[0].debt_output_ratio[path.economy.timeline.index(int(year))]
    assert 100 * reached == pytest.approx(float(ratio.replace(",", "")), abs=1)


def test_a_tax_that_cannot_raise_enough():
    text = cause({"adjusts": "capital_tax", "spending": 0.5})
    assert re.search(
        r"by the capital tax, which would have to pass its Laffer peak.* in \d{4}", text
    )


def test_a_tax_past_its_peak_names_the_peak_that_given_rates_show():
    text = cause({"adjusts": "labour_tax", "spending": 0.52})
    peak = int(re.search(r"passes its Laffer peak of about (\d+)% in 1900", text)[1]) / 100
    rates, revenue = peak + np.array([-0.03, 0.0, 0.03]), []
    for rate in rates.tolist():
        state = solve_equilibrium(economy({"adjusts": "spending", "labour_tax": rate})).initial
        v = state.regions[0].outcomes(state.prices(0).during(slice(1)), state.totals[0])
        revenue.append(v.revenue_output_ratio[0] * v.output[0])
    assert np.argmax(revenue) == 1


def test_wealth_below_debt_under_a_spread():
    falling = {"2000": 0.11, "2050": 0.05, "between": "linear"}
    market = {"capital_market.world_interest_rate": falling}
    text = cause({"bond_spread": 0.01}, **market)
    assert re.search(r"wealth of region home (is|would fall) below its public debt .* 20\d\d", text)
    assert f"{GOVERNMENT}.bond_spread" in text
    solve_equilibrium(economy({}, **market))


@pytest.mark.parametrize(
    ("government", "pension", "words"),
    [
        ({}, FUND | {"replacement_rate": 0.05}, "fund of region home never runs out.* 2200"),
        ({}, FUND | {"fund": {"1900": 0.0, "1980": 0.8}}, "fund moves by 80% of output in 1979"),
        (
            {"adjusts": "labour_tax", "debt": {"1900": 1.0, "1980": 0.0}},
            {},
            "debt moves by 100% of output in 1979",
        ),
        (
            {"adjusts": "spending", "transfer": {"1900": 0.0, "2020": 0.2}},
            {},
            "spending, which would be negative from 2020",
        ),
        (
            FLOATING | {"rule": "permanent", "bond_spread": 0.12},
            {},
            "in 2200, when output grows by 1.8.* no fiscal gap",
        ),
    ],
)
def test_other_causes(government, pension, words):
    assert re.search(words, cause(government, pension))


def test_no_efficiency_gain_where_growth_exceeds_interest():
    reform = {"announced": 2020, "compensate": True}
    thrifty = {"preferences.beta": 1.1, "preferences.sigma": 1.0, "production.delta": 0.1}
    text = cause({}, reform=reform, **thrifty)
    assert "not with reform.compensate" in text and "Unless interest exceeds growth" in text


def test_costs_that_cannot_be_paid_for_in_advance():
    keys = {"rule": "permanent", "floats_from": 2025, "adjusts_from": 2030, "consumption_tax": 0.17}
    overrides = {f"{GOVERNMENT}.{key}": value for key, value in keys.items()}
    young = overrides | {"regions.home.demography.countries": ["BOL"]}
    with pytest.raises(hpcolg.NoEquilibriumError, match=r"no one lasting change .* \"gradual\""):
        hpcolg.solve(hpcolg.load("government", young))
    solve_equilibrium(hpcolg.load("government", young | {f"{GOVERNMENT}.rule": "gradual"}))


@pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (["government.adjusts_from=2150"], "cannot be sustained until 2150"),
        pytest.param(
            ["government.adjusts=labour_tax", "government.spending=0.45"],
            "labour tax",
            marks=pytest.mark.slow,
        ),
        pytest.param(
            ["pension.deficit=fund", "pension.replacement_rate=0.05"],
            "never runs out",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_all_ranks_end_with_status_3_and_one_message(settings, words, tmp_path):
    options = [word for own in settings for word in ("--set", f"regions.north.{own}")]
    config, out = REFERENCE / "fiscal" / "fiscal-gap" / "economy.toml", tmp_path / "out.h5"
    run = run_hpcolg("run", config, "-o", out, *options, ranks=2)
    assert run.returncode == 3 and not out.exists()
    assert words in run.stderr and run.stderr.count("No equilibrium") == 1
    assert "Traceback" not in run.stderr


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("formula", "rate"), [("flat", 0.2), ("earnings-points", 0.5)])
def test_every_country_solves_with_the_deficit_on_the_budget(formula, rate):
    config = ROOT / "tests" / "faults" / "economies" / "held-rate-unexplained.toml"
    pension = {
        "formula": formula,
        "replacement_rate": rate,
        "replacement_rate_from": 2025,
        "replacement_rate_held_at": None,
        "deficit": "government",
    }
    overrides = {f"{PENSION}.{key}": value for key, value in pension.items()}
    overrides[GOVERNMENT] = TAXES | {"adjusts": "consumption_tax", "debt": 0.6}
    for country in all_countries():
        own = overrides | {"regions.home.demography.countries": [country.iso3]}
        paths = hpcolg.solve(hpcolg.load(config, own)).tables["aggregates"]
        held = paths["year"] >= 2025
        assert (paths["replacement_rate"][0, held] == rate).all(), country
        assert (paths["contribution_rate"] == 0.15).all(), country
