"""`solve_household` against independent solutions, a closed form and its own conditions."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import REFERENCE

import hpcolg

CASES = json.loads((REFERENCE / "households.json").read_text())
PATHS = ["consumption", "hours", "training", "human_capital", "assets"]


def inputs(**changes):
    return CASES[0]["inputs"] | changes


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference(case):
    life = hpcolg.solve_household(**case["inputs"])
    for name in [*PATHS, "utility"]:
        np.testing.assert_allclose(getattr(life, name), case["expected"][name], 1e-8, 1e-8)


def test_log_utility_without_learning_has_a_closed_form():
    ages, phi, beta, gross, wage = 30, 0.4, 0.99, 1.02, 1.5
    life = hpcolg.solve_household(
        gross_return=[gross] * ages,
        net_wage=[wage] * ages,
        other_income=[0.0] * ages,
        survival=[1.0] * ages,
        working_years=ages,
        **{"sigma": 1.0, "phi": phi, "beta": beta, "xi": 0.0, "psi": 0.5, "delta_h": 0.0},
    )
    age = np.arange(ages)
    spending = wage * np.sum(gross**-age) / np.sum(beta**age) * (beta * gross) ** age
    np.testing.assert_allclose(life.consumption, phi * spending, rtol=1e-12)
    np.testing.assert_allclose(life.hours, 1 - (1 - phi) * spending / wage, rtol=1e-11)


@settings(max_examples=40, deadline=None, derandomize=True, database=None)
@given(
    sigma=st.floats(0.7, 5),
    phi=st.floats(0.25, 0.6),
    beta=st.floats(0.95, 1.02),
    xi=st.floats(0.05, 0.25),
    psi=st.floats(0.4, 0.75),
    a0=st.floats(0, 30),
)
def test_any_plan_meets_its_constraints_and_the_euler_equation(**drawn):
    given = {name: np.asarray(value) for name, value in inputs(**drawn).items()}
    life = hpcolg.solve_household(**inputs(**drawn))
    c, hours, e, h, a = (getattr(life, name) for name in PATHS)
    earned = given["net_wage"] * h * hours + given["other_income"]
    np.testing.assert_allclose(a * given["gross_return"] + earned - c, [*a[1:], 0], atol=1e-7)
    learnt = (1 - given["delta_h"]) * h + given["xi"] * (e * h) ** given["psi"]
    np.testing.assert_allclose(h, [given["h0"], *learnt[:-1]], rtol=1e-9)
    assert hours.min() >= 0
    sigma, phi = drawn["sigma"], drawn["phi"]
    marginal = (c**phi * (1 - hours - e) ** (1 - phi)) ** (1 - sigma) / c
    patience = drawn["beta"] * given["survival"][:-1] * given["gross_return"][1:]
    np.testing.assert_allclose(marginal[:-1], patience * marginal[1:], rtol=1e-8)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"psi": 1.0}, "psi must be between 0 and 1"),
        ({"net_wage": [1.0]}, "net_wage has shape"),
        ({"working_years": 500}, "working_years must be a whole number from 0"),
        ({"survival": "high"}, "survival must be a list of numbers"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(hpcolg.InputError, match=message):
        hpcolg.solve_household(**inputs(**change))


def test_a_debt_beyond_all_earnings_has_no_plan():
    with pytest.raises(hpcolg.NoEquilibriumError, match="budget"):
        hpcolg.solve_household(**inputs(a0=-1e4))
