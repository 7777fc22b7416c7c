"""Heijdra and Romp's trap, in a steady state of the discrete model at a world interest rate.

The cost of work, the taste shocks, the ages, the interest rate and growth are those of the baseline
in `retirement.json`. The tax is 10 points on earnings, and comes back as an equal transfer.
"""

import json

import numpy as np
import pytest
from stated_cohort import CHOICE, Solved
from support import REFERENCE, made_up_demography

GIVEN = json.loads((REFERENCE / "fiscal" / "retirement.json").read_text())[0]["inputs"]
AGES = np.array(GIVEN["retirement_ages"])
EARLIEST, NORMAL = GIVEN["earliest_age"], GIVEN["normal_age"]
INTEREST, GROWTH, TAX = 0.075, 0.019, 0.1
STATIONARY = {"growth": (0.0, 0.0), "longevity": 0.0, "boom": 0.0}
NO_CREDIT = {"early_penalty": 0.0, "late_credit": 0.0}


def fair_rates():
    """They keep the expected present value of a wage-indexed pension, three years either side."""
    survival = made_up_demography(1900, 1901, **STATIONARY).survival[0, :90]
    worth = np.cumprod(np.append(1.0, survival * (1 + GROWTH) / (1 + INTEREST)))
    early, late = (worth[NORMAL:].sum() / worth[NORMAL + years :].sum() for years in (-3, 3))
    return {"early_penalty": float(1 - early) / 3, "late_credit": float(late - 1) / 3}


def shares(rates, tax=0.0, taste_scale=GIVEN["taste_scale"], adjusts="transfer"):
    more = {
        "time.last_year": 2000,
        "capital_market": {"opens": 1900, "world_interest_rate": INTEREST},
        "regions.home.productivity.growth": GROWTH,
        "regions.home.government": {"labour_tax": tax, "adjusts": adjusts},
        CHOICE: {
            "ages": AGES[[0, -1]].tolist(),
            "work_cost": GIVEN["work_cost"][65 - GIVEN["entry_age"]],
            "taste_scale": taste_scale,
        },
    }
    pension = {"retirement_age": NORMAL, "earliest_age": EARLIEST} | rates
    return Solved(pension, more=more, **STATIONARY).plans[0]["share"][:, 0, 0]


def bunching(shares):
    """The share at the earliest age, over the mean of those a year before and a year after."""
    before, at, after = shares[np.abs(AGES - EARLIEST) <= 1]
    return 2 * at / (before + after)


@pytest.fixture(scope="module")
def cases():
    return [[shares(rates, tax) for tax in (0.0, TAX)] for rates in (NO_CREDIT, fair_rates())]


def test_without_a_credit_retirement_bunches_at_the_earliest_age(cases):
    for own in cases[0]:
        assert AGES[own.argmax()] == EARLIEST
        assert bunching(own) > 1.5


def test_with_fair_rates_it_does_not(cases):
    for own in cases[1]:
        assert bunching(own) < 1.2


def test_a_tax_moves_retirement_less_than_half_as_much_in_the_trap(cases):
    trapped, free = (AGES @ (taxed - untaxed) for untaxed, taxed in cases)
    assert free < -0.25
    assert abs(trapped) < abs(free) / 2


def test_a_tax_hardly_moves_retirement_in_the_trap(cases):
    untaxed, taxed = cases[0]
    assert abs(AGES @ (taxed - untaxed)) < 0.25
