"""Results that no real economy shows, and keys that do nothing, are pointed out."""

import re

import numpy as np
import pytest
from misleading import COUNTRIES, FAULTS, PENSION, path, solved, warning
from sweeps.sweeping import hpcolg

import hpcolg as api

GERMANY = "unset-in-reform"
NO_MIGRATION = {"regions.home.demography.migration": "none"}
HELD = {f"{PENSION}.formula": "flat", f"{PENSION}.replacement_rate_held_at": 2025}


@pytest.mark.parametrize("preset", ["us", "two-regions"])
def test_the_papers_economies_have_none(preset):
    assert not api.solve(api.load(preset)).warnings


def test_a_huge_replacement_rate():
    result = solved("huge-replacement-rate")
    assert path(result.aggregates, "replacement_rate", 2025)[0] == pytest.approx(6.81, abs=0.005)
    text = warning(result, "replacement rate")
    assert re.search(f"5,703% in 2009.*paid out at once to few retirees.*{PENSION}.contrib", text)


def test_a_flat_pension_is_judged_against_earnings():
    result = solved(GERMANY, {f"{PENSION}.formula": "flat", COUNTRIES: ["CHN"]})
    assert path(result.aggregates, "replacement_rate", 1970, 2100).max() < 1
    highest = path(result.aggregates, "benefit_ratio", 1970, 2100).max()
    assert f"reaches {highest:.0%}" in warning(result, "benefit ratio")


def test_only_the_years_of_the_report_are_judged():
    result = solved(GERMANY)
    assert path(result.aggregates, "replacement_rate", last=1950).max() > 1 and not result.warnings
    assert warning(solved(GERMANY, {"welfare.base_year": 1950}), "replacement rate")


def test_contributions_above_a_half():
    result = solved(GERMANY, HELD | {COUNTRIES: ["KOR"], f"{PENSION}.contribution_rate": 0.25})
    rates = path(result.aggregates, "contribution_rate", 1970, 2100)
    text = warning(result, "contribution rate")
    assert f"{rates.max():.1%} in {1970 + rates.argmax()}" in text and "_held_at" in text


def test_the_side_of_a_reform_is_named():
    change = {"reform.announced": 2030, "reform.regions.home.pension.contribution_rate": 0.55}
    text = warning(solved(GERMANY, change), "contribution rate")
    assert "under the reform reaches 55.0% in 2030" in text and f"reform.{PENSION}" in text


@pytest.mark.parametrize(
    ("name", "overrides", "cause", "remedy"),
    [
        (GERMANY, {COUNTRIES: ["KWT"]}, "population of working age .*migration", NO_MIGRATION),
        (GERMANY, {COUNTRIES: ["NRU"]}, "capital per unit of labour .*migration", NO_MIGRATION),
        (
            "open-held-rate",
            {PENSION: {"retirement_age": 65, "contribution_rate": {2000: 0.1, 2030: 0.2}}},
            "work per person .*contribution_rate",
            {f"{PENSION}.contribution_rate.between": "linear"},
        ),
    ],
)
def test_negative_investment(name, overrides, cause, remedy):
    assert not any("investment" in text for text in solved(name, overrides | remedy).warnings)
    result = solved(name, overrides)
    ratios = path(result.aggregates, "investment_output_ratio", 1970, 2100)
    wanted = f"{ratios.min():.1%} of output in {1970 + ratios.argmin()}.*{cause}"
    assert re.search(wanted, warning(result, "investment"))


def test_many_regions_share_a_line():
    like = {
        "productivity": {"growth": 0.015},
        "human_capital": {"xi": 0.166, "psi": 0.586, "delta": 0.009},
        "pension": {"contribution_rate": {2000: 0.15}, "retirement_age": 65},
    }
    codes = ["NGA", "KEN", "UGA", "ETH", "TZA", "SAU"]
    regions = {f"regions.{code}": like | {"demography": {"countries": [code]}} for code in codes}
    result = solved(GERMANY, regions)
    assert re.search(r"6 regions .*: SAU, \w+, \w+, \w+ and 2 more", warning(result, "retirees"))
    assert "The same goes for KEN" in warning(result, "first value")


def test_a_calibration_that_keeps_people_at_school(tmp_path):
    files = ["-o", tmp_path / "fitted.toml", "--result", tmp_path / "out.h5"]
    ended = hpcolg("calibrate", FAULTS / "school-until-35.toml", *files)
    result = api.open(tmp_path / "out.h5")
    assert result.cohorts["first_working_age"].sel(born=2000).item() == 35
    text = warning(result, "no paid work")
    assert text in ended.err and re.search("is 35 for those born in 2000.*wage profile", text)


@pytest.mark.slow
def test_a_wage_profile_brings_them_to_work(tmp_path):
    bounds = {"xi": "[0.05, 0.3]", "psi": "[0.3, 0.85]", "delta": "[0.0, 0.05]"}
    keys = [
        f'calibration.parameters."regions.home.human_capital.{k}"={v}' for k, v in bounds.items()
    ]
    keys += ["calibration.targets.home.wage_polynomial=[0.1054, -0.0017, 7.83e-6]"]
    keys += [
        "calibration.targets.home.wage_ages=[23, 60]",
        "calibration.targets.home.wage_average=years",
    ]
    options = ["--result", tmp_path / "out.h5", *(f"--set={key}" for key in keys)]
    ended = hpcolg("calibrate", FAULTS / "school-until-35.toml", *options)
    result = api.open(tmp_path / "out.h5")
    assert result.cohorts["first_working_age"].sel(born=2000).item() == 22
    assert result.parameters["fitted"].values[0] == pytest.approx(1.006, abs=5e-4)
    assert "no paid work" not in ended.err


def test_a_penalty_that_nobody_pays():
    assert warning(solved("idle-penalty"), f"{PENSION}.early_penalty has no effect")
    earlier = {"reform.regions.home.pension.retirement_age": 61}
    assert not any("no effect" in text for text in solved("idle-penalty", earlier).warnings)
    both = hpcolg("run", FAULTS / "idle-penalty.toml", f"--set={PENSION}.late_credit=0.05")
    assert f"Note: {PENSION}.early_penalty has no effect" in both.err


def test_the_summary_leaves_out_the_long_dead():
    result = solved("best-cohort-born-1750")
    assert result.reform["cev"].sel(born=1750).item() > 0.2
    assert re.search(r"home .* \+0\.06%  2\d\d\d", repr(result))


def test_the_summary_leaves_out_the_very_old():
    result = solved(GERMANY, {"ages.last": 104, "welfare.base_year": 2020})
    gains = result.welfare["cev"].sel(region="home", age=slice(None, 90))
    assert re.search(f"{gains.min():.2%} +{int(gains.idxmin('age'))}\n", repr(result))


@pytest.mark.parametrize(
    ("formula", "rate"), [("flat", 0.20), ("earnings-points", 0.60), ("notional-accounts", 0.49)]
)
def test_one_benefit_ratio_under_every_formula(formula, rate):
    result = solved(GERMANY, {f"{PENSION}.formula": formula})
    assert path(result.aggregates, "replacement_rate", 2025)[0] == pytest.approx(rate, abs=0.006)
    assert path(result.aggregates, "benefit_ratio", 2025)[0] == pytest.approx(0.504, abs=5e-4)
    np.testing.assert_allclose(
        result.aggregates["benefit_ratio"], result.types["benefit_ratio"], 1e-9
    )


@pytest.mark.parametrize(("last", "factor"), [(90, 1.163), (110, 1.008)])
def test_the_notional_factor_is_the_divisor_over_the_years_paid(last, factor):
    result = solved("notional-divisor", {"ages.last": last})
    survival = result.demography["survival"].sel(region="home", year=2390, age=slice(65, None))
    alive = np.cumprod(survival.values)
    wanted = (0.5 + alive.sum()) / (1 + alive[: last - 65].sum())
    found = path(result.aggregates, "benefit_rate", 2390)[0]
    assert found == pytest.approx(factor, abs=5e-4)
    # Those who die before they retire leave their accounts to the system.
    people = result.households["population"].sel(region="home", year=2390)
    work = (result.households["hours"] * result.households["human_capital"]).sel(
        region="home", year=2390
    )
    assert found == pytest.approx(
        wanted * float((people * work).sum() / (people.sel(age=65) * work.sum())), rel=1e-5
    )
