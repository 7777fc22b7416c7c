"""Warnings on pension rules name the right cause, and their remedies work."""

import re
import tomllib

import numpy as np
import pytest
from misleading import CHANGE, PENSION, path, warning
from support import made_up_economy

from hpcolg import models
from hpcolg.outcomes.warnings.idle_factors import idle_balancing, idle_factors, idle_in_choice
from hpcolg.outcomes.warnings.null_reforms import changes_nothing
from hpcolg.outcomes.warnings.schedules import early_schedules, lone_years

CHOICE = "regions.home.retirement_choice"
CHOOSING = {"ages": [62, 66], "work_cost": 0.12, "taste_scale": 0.02}
POINTS, ACCOUNTS = {"formula": "earnings-points"}, {"formula": "notional-accounts"}
NONE = {"formula": "none", "contribution_rate": None}
HELD = {"contribution_rate": None, "replacement_rate": 0.2}
BALANCING = {"base_year": 2000, "weight": 0.25}
RISING = {1930: 65, 1942: 67, "between": "linear", "by": "birth"}


def economy(pension=(), reform=(), choice=None, more=()):
    keys = {f"{PENSION}.{key}": value for key, value in dict(pension).items()}
    keys |= {f"{CHANGE}.{key}": value for key, value in dict(reform).items()}
    keys |= {"reform.announced": 2000} if reform else {}
    keys |= {CHOICE: choice} if choice else {}
    return made_up_economy({"welfare": None, "time.last_year": 2150} | keys | dict(more))


def solved(*arguments, **options):
    return models.solve(economy(*arguments, **options))


def has(result, word):
    return any(word in text for text in result.warnings)


def suggested(text):
    return tomllib.loads("value = " + re.search(r"write (\{.*\})", text)[1])["value"]


@pytest.mark.parametrize(
    ("pension", "reform", "choice", "is_null"),
    [
        ({}, {"indexation": "prices"}, None, False),
        ({}, {"indexation": "wages"}, None, True),
        (POINTS, {"indexation": {1950: "wages", 1990: "prices"}}, None, True),
        ({}, {"indexation_margin": -0.01}, None, False),
        (POINTS, {"revaluation": 0.5}, None, False),
        (POINTS, {"revaluation": "wages", "basic_pension": 0}, None, True),
        (POINTS, {"basic_pension": 0.05}, None, False),
        (ACCOUNTS, {"notional_return": "wage-bill"}, None, False),
        (ACCOUNTS, {"divisor_discount_rate": 0.01}, None, False),
        (HELD, {"drawing_share": 0.9}, None, False),
        ({}, {"balancing": BALANCING}, None, False),
        ({"balancing": BALANCING}, {"balancing.weight": 0.5}, None, False),
        ({"balancing": BALANCING}, {"balancing.benefit_floor": {1950: 1, 1990: 0}}, None, True),
        (POINTS, {"accrued_rights": 0.5}, None, False),
        (POINTS, {"accrued_rights": 1}, None, True),
        ({}, {"formula": "none"}, None, False),
        ({"retirement_age": 65.25}, {"retirement_age": 65.5}, None, False),
        (
            {"retirement_age": RISING},
            {"retirement_age": {1946: 65, 1958: 67, "between": "linear"}},
            None,
            True,
        ),
        ({}, {"earliest_age": 63}, CHOOSING, False),
        ({}, {"earliest_age": 65}, CHOOSING, True),
        ({}, {"late_credit": 0.02}, CHOOSING, False),
        (NONE, {"retirement_age": 66}, CHOOSING, True),
        (ACCOUNTS | {"earliest_age": 63}, {"retirement_age": 66}, CHOOSING, True),
    ],
)
class TestNullReforms:
    def test_are_told_from_others(self, pension, reform, choice, is_null):
        own = economy(pension, reform, choice)
        assert changes_nothing(own, own.reformed, 0) == is_null

    @pytest.mark.slow
    def test_are_those_without_gains(self, pension, reform, choice, is_null):
        result = solved(pension, reform, choice)
        assert has(result, "changes no rate") == is_null
        assert (abs(result.reform["cev"]).max() < 1e-6) == is_null


@pytest.mark.parametrize(
    ("pension", "key", "new", "before", "after"),
    [
        ({}, "retirement_age", {1960: 67, "by": "birth"}, {1975: 65}, {1976: 67}),
        ({"retirement_age": RISING}, "retirement_age", {1980: 68}, {1953: 65 + 7 / 6}, {1980: 68}),
        ({}, "earliest_age", {1960: 63, "by": "birth"}, {1975: 65}, {1976: 63}),
        ({}, "indexation", {2020: "prices"}, {2019: 1}, {2020: 0}),
        (POINTS, "revaluation", {2020: 0.5}, {2019: 1}, {2020: 0.5}),
        (POINTS, "basic_pension", {2020: 0.1}, {2019: 0}, {2020: 0.1}),
        ({}, "drawing_share", {2020: 0.8}, {2019: 1}, {2020: 0.8}),
        ({"balancing": BALANCING}, "balancing.benefit_floor", {2020: 0.2}, {2019: 0}, {2020: 0.2}),
    ],
)
def test_the_suggested_schedule_keeps_the_baseline_until_its_year(pension, key, new, before, after):
    choice = CHOOSING if key == "earliest_age" else None
    own = economy(pension, {key: new}, choice)
    (text,) = early_schedules(own, own.reformed, 0)
    assert ("born before" in text) == ("by" in new)
    mended = economy(pension, {key: suggested(text)}, choice)
    assert not list(early_schedules(mended, mended.reformed, 0))
    schedule = mended.reformed.config.regions["home"].pension.schedule(key).by_entry(16)
    wanted = before | after
    assert schedule.at(list(wanted)) == pytest.approx(list(wanted.values()), abs=1e-9)


def test_a_schedule_by_birth_that_reaches_only_retirees_is_no_mistake():
    for born, count in (1935, 0), (1936, 1):
        own = economy({}, {"retirement_age": {born: 67, "by": "birth"}})
        assert len(list(early_schedules(own, own.reformed, 0))) == count


def test_a_lone_year():
    (text,) = lone_years(economy({"retirement_age": {1890: 67, "by": "birth"}}), 0)
    assert '{ 1884 = ..., 1890 = 67, by = "birth" }' in text
    (text,) = lone_years(economy({"balancing": BALANCING | {"benefit_floor": {2020: 0.1}}}), 0)
    assert ".balancing.benefit_floor starts in 2020" in text and "from 2001 on" in text
    assert not list(lone_years(economy({"balancing": BALANCING | {"benefit_floor": {2001: 1}}}), 0))


@pytest.mark.parametrize(
    ("pension", "idle"),
    [
        ({"late_credit": 0.05}, False),
        ({"late_credit": 0.05, "retirement_age": 66}, True),
        ({"early_penalty": 0.05, "earliest_age": 64.5}, False),
        ({"early_penalty": 0.05, "earliest_age": 65}, True),
        ({"early_penalty": 0.05, "earliest_age": 62, "retirement_age": 62}, True),
    ],
)
def test_a_factor_that_no_candidate_age_meets(pension, idle):
    texts = list(idle_factors(economy(pension, choice=CHOOSING), 0, beside_used=False))
    assert len(texts) == idle and all("retirement_choice.ages" in text for text in texts)


def test_other_idle_keys_of_a_choice():
    assert not list(idle_in_choice(economy({"earliest_age": 62}, choice=CHOOSING), 0))
    free = CHOOSING | {"work_cost": 0, "work_cost_growth": 0.1}
    growth, earliest = idle_in_choice(economy({"earliest_age": 60}, choice=free), 0)
    assert "work_cost is 0" in growth and "is 60, but acts as 62" in earliest


@pytest.mark.parametrize(("pension", "weight"), [({}, 1), (HELD, 0)])
def test_a_weight_that_shares_nothing(pension, weight):
    result = solved(pension | {"balancing": BALANCING | {"weight": weight}})
    assert warning(result, "shares nothing")
    for rate in "contribution_rate", "benefit_rate":
        np.testing.assert_allclose(result.aggregates[rate], solved(pension).aggregates[rate], 1e-6)
    other = economy(pension | {"balancing": BALANCING | {"weight": 1 - weight}})
    assert not list(idle_balancing(other, 0))


def test_balancing_that_overrides_a_reformed_contribution_rate():
    pension, reform = {"balancing": BALANCING}, {"contribution_rate": 0.13}
    assert warning(solved(pension, reform), "is not the rate paid after 2000")
    result = solved(pension, reform | {"balancing": "unset"})
    assert not has(result, "rate paid")
    assert path(result.aggregates, "contribution_rate", 2000) == pytest.approx(0.13)


def test_a_floor_that_beats_the_ceiling():
    limits = BALANCING | {"contribution_ceiling": 0.13}
    pension = HELD | {"contributing_share": 0.9}
    assert not has(solved(pension | {"balancing": limits}), "ceiling")
    result = solved(pension | {"balancing": limits | {"benefit_floor": 0.18}})
    rates = path(result.aggregates, "statutory_contribution_rate", 2001, 2100)
    wanted = f"ceiling of 13.0%, and reach {rates.max():.1%} in {2001 + rates.argmax()}.*_floor"
    assert re.search(wanted, warning(result, "ceiling"))


def test_old_rights_come_on_top_of_the_ceiling():
    limits = BALANCING | {"contribution_ceiling": 0.12}
    reform = POINTS | {"contribution_rate": 0.11, "balancing": limits}
    assert f"{CHANGE}.accrued_rights" in warning(solved(HELD, reform), "ceiling")
    assert not has(solved(HELD, reform | {"accrued_rights": 0}), "ceiling")


OLD = {"retirement_age": 50}
COSTLY = OLD | HELD | {"replacement_rate": 0.45}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pension", "reform", "key", "remedy"),
    [
        (OLD | NONE | {"basic_pension": 0.7}, {}, f"{PENSION}.basic_pension", 0.4),
        (COSTLY | {"balancing": BALANCING}, {}, f"{PENSION}.balancing.weight", 1),
        (
            OLD
            | {
                "balancing": BALANCING
                | {"benefit_floor": {2000: 0.05, 2080: 0.45, "between": "linear"}}
            },
            {},
            f"{PENSION}.balancing.benefit_floor",
            0.2,
        ),
        (
            POINTS | {"contribution_rate": 0.4},
            {"formula": "flat", "contribution_rate": 0.49},
            f"{CHANGE}.accrued_rights",
            0.5,
        ),
    ],
)
def test_the_key_named_for_high_contributions_lowers_them(pension, reform, key, remedy):
    assert f" {key}" in warning(solved(pension, reform), "contribution rate of")
    assert not has(solved(pension, reform, more={key: remedy}), "contribution rate of")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pension", "cause"),
    [
        (POINTS | HELD | {"basic_pension": 0.95}, "for the basic pension"),
        (
            {"balancing": BALANCING | {"benefit_floor": {2000: 0, 2060: 0.6, "between": "linear"}}},
            "at their floor",
        ),
        (POINTS | {"drawing_share": 0.5}, "of whom 50% draw"),
    ],
)
def test_the_cause_of_pensions_above_earnings(pension, cause):
    assert cause in warning(solved(pension | {"retirement_age": 73}), "in 2020")


def test_no_pension_is_no_cause_for_a_warning():
    assert not [text for text in solved(NONE).warnings if "horizon" not in text]


def test_a_range_of_ages_that_binds():
    result = solved(choice={"ages": [63, 64], "work_cost": 0.1})
    people = result.households["population"].sel(region="home", year=slice(2020, 2100))
    retirees = result.aggregates["retirees"].sel(region="home")
    early = (retirees - people.sel(age=slice(64, None)).sum("age")) / people.sel(age=63)
    wanted = f"{early.max():.0%} of those born in {int(early.idxmax()) - 63} retire at 63"
    assert wanted in warning(result, "the first of the candidate")
    assert "raise work_cost" in warning(solved(choice=CHOOSING | {"work_cost": 0}), "66, the last")


def test_bunching_at_the_earliest_age_is_not_blamed_on_the_range():
    result = solved({"earliest_age": 62}, choice=CHOOSING | {"work_cost": 0.6})
    assert path(result.aggregates, "average_retirement_age", 2050)[0] < 62.1
    assert not has(result, "candidate")
