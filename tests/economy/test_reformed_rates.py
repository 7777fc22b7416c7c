"""A reform changes the rates that it names, and no others."""

import re
import tomllib

import numpy as np
import pytest
from misleading import CHANGE, COUNTRIES, FAULTS, PENSION, path, solved, warning
from sweeps.sweeping import hpcolg

from hpcolg import InputError
from hpcolg.config.schedule import Schedule

HELD_AT = f"{PENSION}.replacement_rate_held_at"
STATED = {HELD_AT: None, f"{PENSION}.replacement_rate": 0.5}


def test_a_later_retirement_keeps_the_held_rate():
    result = solved("held-rate-moves")
    assert path(result.aggregates, "replacement_rate", 2025) == pytest.approx(0.62206, abs=5e-6)
    assert path(result.aggregates, "contribution_rate", 2060)[0] == pytest.approx(0.242, abs=5e-4)
    gains = result.reform["cev"].sel(region="home", born=[1945, 2050]).values
    assert gains == pytest.approx([0.006, 0.034], abs=5e-4)
    assert not result.warnings


@pytest.mark.parametrize(
    ("year", "overrides"),
    [
        (2040, {COUNTRIES: ["FRA"]}),
        (2020, {"reform.announced": None, f"{PENSION}.formula": "flat", COUNTRIES: ["JPN"]}),
    ],
)
def test_a_kept_rate_is_as_if_the_reform_stated_it(year, overrides):
    overrides = overrides | {HELD_AT: year}
    kept = solved("held-rate-moves", overrides)
    stated = {
        f"{CHANGE}.replacement_rate_held_at": "unset",
        f"{CHANGE}.replacement_rate": float(path(kept.baseline, "replacement_rate")[-1]),
        f"{CHANGE}.replacement_rate_from": year,
    }
    other = solved("held-rate-moves", overrides | stated)
    np.testing.assert_allclose(kept.reform["cev"], other.reform["cev"], atol=1e-7)


def test_a_region_that_the_reform_leaves_out_keeps_its_rate():
    change = {"announced": 2020, "regions": {"world": {"pension": {"retirement_age": 68}}}}
    result = solved("open-held-rate", {f"{PENSION}.contribution_rate": 0.1, "reform": change})
    rates = [path(side, "replacement_rate", 2026) for side in (result.baseline, result.aggregates)]
    np.testing.assert_array_equal(*rates)


@pytest.mark.parametrize(
    "overrides",
    [
        {f"{CHANGE}.replacement_rate_held_at": 2025},
        {"reform.announced": None, f"{CHANGE}.formula": "flat"},
    ],
)
def test_a_rate_that_is_found_anew_is_reported(overrides):
    result = solved("held-rate-moves", overrides)
    own = path(result.aggregates, "replacement_rate")[-1]
    assert re.search(f"62.2%.* {own:.1%}", warning(result, "does not keep"))


@pytest.mark.parametrize(
    "overrides",
    [
        {},
        {HELD_AT: 2025},
        {HELD_AT: 2040, f"{PENSION}.formula": "flat"},
        {f"{CHANGE}.retirement_age": 67},
        {"reform.announced": None},
        STATED | {f"{PENSION}.replacement_rate_from": 2000},
        STATED | {f"{PENSION}.contribution_rate": None},
    ],
)
def test_a_reforms_contribution_rate_holds_from_its_announcement(overrides):
    result = solved("reform-rate-ignored", overrides)
    assert (path(result.aggregates, "contribution_rate", 2025) == 0.22).all()
    assert np.ptp(path(result.baseline, "replacement_rate", 2041)) == 0
    assert abs(result.reform["cev"]).max() > 0.01


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (STATED | {f"{PENSION}.replacement_rate_from": 2040}, "holds only until 2040"),
        ({f"{CHANGE}.replacement_rate_held_at": 2020}, "has no effect"),
    ],
)
def test_a_contribution_rate_that_gives_way_is_reported(overrides, message):
    assert message in warning(solved("reform-rate-ignored", overrides), "for good")


@pytest.mark.parametrize(
    ("key", "schedule", "advice"),
    [
        ("contribution_rate", {2035: 0.22}, "{ 2025 = 0.186, 2035 = 0.22 }"),
        ("contribution_rate", {2035: 0.2, 2045: 0.22, "between": "linear"}, "2034 = 0.186"),
        ("retirement_age", {1990: 67}, "= 65, 1990 = 67 }"),
    ],
)
def test_a_schedule_that_starts_early_is_shown_mended(key, schedule, advice):
    text = warning(solved("schedule-starts-early", {CHANGE: {key: schedule}}), "first value")
    assert text.startswith(f"{CHANGE}.{key}") and advice in text
    mended = tomllib.loads("value = " + re.search(r"{.*}", text)[0])["value"]
    result = solved("schedule-starts-early", {CHANGE: {key: mended}})
    start = min(year for year in schedule if year != "between")
    before = [path(side, key, last=start - 1) for side in (result.baseline, result.aggregates)]
    np.testing.assert_array_equal(*before)
    assert path(result.aggregates, key, start)[0] == schedule[start] and not result.warnings


def test_the_rule_for_schedules_stays():
    assert path(solved("schedule-starts-early").aggregates, "contribution_rate", 2025)[0] == 0.22


@pytest.mark.parametrize("seed", range(30))
def test_one_schedule_until_another(seed):
    rng = np.random.default_rng(seed)

    def drawn(low, high):
        years = np.sort(rng.choice(np.arange(low, high), rng.integers(1, 5), replace=False))
        return Schedule(tuple(years.tolist()), tuple(rng.random(len(years))), rng.random() < 0.5)

    old, new, years = drawn(2010, 2050), drawn(2026, 2045), np.arange(2025, 2060)
    wanted = np.where(years < new.years[0], old.at(years), new.at(years))
    np.testing.assert_allclose(old.until(new, 2025).at(years), wanted)


def test_a_lone_year_in_the_baseline_is_reported():
    result = solved("unset-in-reform", {f"{PENSION}.contribution_rate": {2035: 0.15}})
    assert "0.15 already applies from 1850" in warning(result, f"{PENSION}.contribution_rate")


def test_a_reform_that_reaches_nobody_is_reported():
    result = solved("schedule-starts-early", {CHANGE: {"retirement_age": {1850: 60, 1900: 65}}})
    assert "from 2025 on" in warning(result, "changes no rate")


def test_unset_on_the_command_line_is_as_in_a_file(tmp_path):
    keys = ["reform.announced=2025", f"{CHANGE}.replacement_rate=0.5"]
    options = [f"--set={key}" for key in (*keys, f"{CHANGE}.contribution_rate=unset")]
    ended = hpcolg("run", FAULTS / "unset-in-reform.toml", *options)
    reform = "[reform]\nannounced = 2025\n[reform.regions.home.pension]\n"
    reform += 'replacement_rate = 0.5\ncontribution_rate = "unset"'
    (tmp_path / "file.toml").write_text((FAULTS / "unset-in-reform.toml").read_text() + reform)
    assert ended.status == 0
    assert (
        ended.out.split("Largest")[0]
        == hpcolg("run", tmp_path / "file.toml").out.split("Largest")[0]
    )


def test_unset_first_takes_out_the_reforms_own_key():
    overrides = {f"{CHANGE}.retirement_age": 67, f"{CHANGE}.contribution_rate": None}
    result = solved("schedule-starts-early", overrides)
    assert (path(result.aggregates, "contribution_rate") == 0.186).all()


def test_unsetting_what_nobody_sets_is_refused():
    with pytest.raises(InputError, match=r"baseline does not set it.*mean contribution_rate"):
        solved("schedule-starts-early", {f"{CHANGE}.contribution_rat": "unset"})
