"""A retirement age that rises by months leaves no teeth in the path of contributions."""

import re
import tomllib

import numpy as np
import pytest
from misleading import CHANGE, PENSION, path, solved, warning

NAME, AGE = "whole-year-steps", f"{CHANGE}.retirement_age"
TWO_MONTHS = {1975: 65, 1993: 68, "between": "linear"}


def steepest_fall(table):
    return -np.diff(path(table, "contribution_rate", 2024, 2100)).min()


@pytest.mark.slow
def test_a_fractional_age_lies_between_its_neighbours():
    rates = [
        path(solved(NAME, {AGE: age}).aggregates, "contribution_rate", 2060)[0]
        for age in (66, 65.5, 65.01)
    ]
    assert rates[0] < rates[1] < rates[2]


def test_whole_years_saw_and_the_suggested_months_do_not():
    steps = solved(NAME)
    assert steepest_fall(steps.aggregates) > 0.015
    text = warning(steps, "keeps a whole cohort at work")
    assert f"fall by {100 * steepest_fall(steps.aggregates):.1f} points" in text
    schedule = tomllib.loads("age = " + re.search(r"write (\{.*\})", text)[1])["age"]
    suggested, months = (solved(NAME, {AGE: own}) for own in (schedule, TWO_MONTHS))
    assert not suggested.warnings
    np.testing.assert_allclose(suggested.reform["cev"], months.reform["cev"], atol=1e-8)
    assert steepest_fall(months.aggregates) < 0.005


def test_steps_are_not_blamed_where_contributions_are_held():
    assert not solved(NAME, {f"{PENSION}.replacement_rate_held_at": None}).warnings
