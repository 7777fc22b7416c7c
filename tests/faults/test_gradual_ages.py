"""A retirement age that rises by months leaves no teeth in the path of contributions."""

import numpy as np
import pytest
from misleading import CHANGE, path, solved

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


def test_whole_years_saw_and_months_do_not():
    assert steepest_fall(solved(NAME).aggregates) > 0.015
    months = solved(NAME, {AGE: TWO_MONTHS})
    assert steepest_fall(months.aggregates) < 0.005
    assert not months.warnings
