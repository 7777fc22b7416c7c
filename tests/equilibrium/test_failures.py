"""An economy solves if any method can solve it, and else the message gives the economic cause."""

import re

import pytest
from misleading import COUNTRIES, FAULTS, PENSION, solved, warning
from support import MPIRUN, run_hpcolg
from sweeps.sweeping import hpcolg

import hpcolg as api
from hpcolg.demography.countries import all_countries

HELD_AT = f"{PENSION}.replacement_rate_held_at"
TURKEY = "held-rate-unexplained"


def failure(name, overrides=None):
    with pytest.raises(api.NoEquilibriumError) as caught:
        solved(name, overrides)
    return str(caught.value)


def advice(text):
    rate, year = re.search(r"replacement_rate = ([\d.]+) and \w+ = (\d+)", text).groups()
    keys = {"replacement_rate": float(rate), "replacement_rate_from": int(year)}
    return {HELD_AT: None} | {f"{PENSION}.{key}": value for key, value in keys.items()}


@pytest.mark.parametrize(
    ("name", "overrides", "held"),
    [
        (TURKEY, {}, "118%"),
        ("open-held-rate", {}, "58%"),
        (TURKEY, {COUNTRIES: ["ARE"], f"{PENSION}.formula": "flat"}, "236%"),
    ],
)
def test_the_rate_that_is_named_solves_and_is_about_the_highest(name, overrides, held):
    text = failure(name, overrides)
    assert f"cannot pay the replacement rate of {held} that is held from 2025" in text
    lower = overrides | advice(text)
    assert solved(name, lower).history["imbalance"][-1] <= 1e-8
    lower[f"{PENSION}.replacement_rate"] *= 1.15
    assert f"Lower {PENSION}.replacement_rate to" in failure(name, lower)


@pytest.mark.slow
def test_the_key_that_is_named_calms_hours():
    assert "preferences.phi above 0.37" in failure("open-held-rate")
    assert solved("open-held-rate", {"preferences.phi": 0.5}).history["imbalance"][-1] <= 1e-8


def test_a_formula_that_is_too_generous():
    pension = {"formula": "earnings-linked", "retirement_age": 65, "bend_points": []}
    text = failure(TURKEY, {PENSION: pension | {"marginal_rates": [2.0]}})
    share = int(re.search(r"about (\d+)% of them.*marginal_rates", text)[1]) / 100
    result = solved(TURKEY, {PENSION: pension | {"marginal_rates": [2.0 * share]}})
    assert result.history["imbalance"][-1] <= 1e-8


def test_a_failure_under_the_reform_says_so():
    change = {"replacement_rate": 1.5, "contribution_rate": "unset"}
    text = failure("unset-in-reform", {"reform.announced": 2030, f"reform.{PENSION}": change})
    assert re.search(r"baseline solves.*150% that is held from 2030", text)


def test_the_other_jacobian_is_tried(tmp_path):
    assert hpcolg("run", FAULTS / "equilibrium-missed.toml", "-o", tmp_path / "out.h5").status == 0
    assert "jacobian" not in api.open(tmp_path / "out.h5").config
    assert hpcolg("check", tmp_path / "out.h5", "--restarts", 0).status == 0


def test_trouble_before_the_data_is_called_that():
    remedy = "time.first_year = 1950"
    assert remedy in warning(solved("fails-before-the-data"), "better plan")
    lower = {f"{PENSION}.contribution_rate": 0.15}
    assert re.search(
        f"retirees per 100.*before the data.*{remedy}", failure("fails-before-the-data", lower)
    )
    for overrides in ({}, lower):
        later = solved("fails-before-the-data", overrides | {"time.first_year": 1950})
        assert not any("better plan" in text for text in later.warnings)


def test_a_neighbours_held_rate_costs_no_equilibrium():
    """Benin's rate, from which a sweep's scenario would start, is far beyond Japan's means."""
    from hpcolg.equilibrium.solve import solve_equilibrium

    def economy(country, rate):
        overrides = {COUNTRIES: [country], f"{PENSION}.contribution_rate": rate}
        return api.load(FAULTS / f"{TURKEY}.toml", overrides)

    japan, near = economy("JPN", 0.15), solve_equilibrium(economy("BEN", 0.06))
    rates = [
        solve_equilibrium(japan, warm_start=s).path.prices[0].benefit_rate for s in (near, None)
    ]
    assert rates[0] == pytest.approx(rates[1], abs=1e-6)


@pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
@pytest.mark.slow
def test_two_ranks_give_the_cause_once():
    run = run_hpcolg("run", FAULTS / f"{TURKEY}.toml", ranks=2)
    assert run.returncode == 3 and run.stderr.count("replacement rate of 118%") == 1


@pytest.mark.slow
@pytest.mark.parametrize("formula", ["flat", "earnings-points"])
def test_every_country_solves_or_names_its_benefit(formula):
    before_the_data = []
    for country in all_countries():
        try:
            solved(TURKEY, {COUNTRIES: [country.iso3], f"{PENSION}.formula": formula})
        except api.NoEquilibriumError as error:
            assert re.search(r"replacement rate of (about )?[\d,]+%", str(error)), country
            before_the_data += [country.iso3] * ("highest that solves" not in str(error))
    assert before_the_data == ([] if formula == "flat" else ["MRT", "MUS"])
