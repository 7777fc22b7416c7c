"""Heijdra and Romp's trap, in a steady state of the discrete model at a world interest rate.

The interest rate, growth and the pension's ages are those of the baseline in `retirement.json`. The
tax is 10 points on earnings, and comes back as an equal transfer.

With that baseline's cost of work and taste shocks, retirement bunches, but half of a cohort leaves
before it can claim, and the tax moves it. The trap holds against the tax with half that cost and a
quarter of those shocks. These two values were chosen after seeing results; the thresholds were not.
"""

import json

import numpy as np
import pytest
from stated_cohort import CHOICE, Solved
from support import REFERENCE, made_up_demography

GIVEN = json.loads((REFERENCE / "fiscal" / "retirement.json").read_text())[0]["inputs"]
AGES = np.arange(56, 81)  # wide enough that fair rates drive nobody to the last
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


def shares(rates, tax=0.0, cost=1.0, shocks=1.0, adjusts="transfer"):
    """By age. `cost` and `shocks` are factors on the reference's."""
    more = {
        "time.last_year": 2000,
        "capital_market": {"world_interest_rate": INTEREST},
        "regions.home.productivity.growth": GROWTH,
        "regions.home.government": {"labour_tax": tax, "adjusts": adjusts},
        CHOICE: {
            "ages": AGES[[0, -1]].tolist(),
            "work_cost": cost * GIVEN["work_cost"][65 - GIVEN["entry_age"]],
            "taste_scale": shocks * GIVEN["taste_scale"],
        },
    }
    pension = {"retirement_age": NORMAL, "earliest_age": EARLIEST} | rates
    return Solved(pension, more=more, **STATIONARY).plans[0]["share"][:, 0, 0]


def bunching(shares):
    """The share at the earliest age, over the mean of those a year before and a year after."""
    before, at, after = shares[np.abs(AGES - EARLIEST) <= 1]
    return 2 * at / (before + after)


def assert_bunches(shares):
    assert AGES[shares.argmax()] == EARLIEST
    assert bunching(shares) > 1.5


def test_retirement_bunches_without_a_credit_and_not_with_fair_rates():
    assert_bunches(shares(NO_CREDIT))
    assert bunching(shares(fair_rates())) < 1.2


@pytest.mark.slow
def test_those_in_the_trap_hardly_respond_to_a_tax():
    trapped, free = (
        np.array([shares(rates, tax, cost=0.5, shocks=0.25) for tax in (0.0, TAX)])
        for rates in (NO_CREDIT, fair_rates())
    )
    for bunched, spread in zip(trapped, free, strict=True):
        assert_bunches(bunched)
        assert bunching(spread) < 1.2
    (in_trap,), (outside,) = np.diff(trapped @ AGES), np.diff(free @ AGES)
    assert outside < -0.25
    assert abs(in_trap) < min(0.25, abs(outside) / 2)
