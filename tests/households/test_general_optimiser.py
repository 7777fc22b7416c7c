"""Equilibrium households against IPOPT, which is given the problem as the paper states it."""

import numpy as np
import pytest
from stated_problem import StatedProblem
from support import made_up_economy

import hpcolg

US_BENDS = (1 / 6, 1.0, 2.0)
PLACES = [f"segment {n}" for n in range(4)] + [f"bend {n}" for n in range(3)]
FRAIL = {"1900": 0, "2000": 0.6, "between": "linear"}
TYPES = {
    "slow": {"share": 0.4, "xi": 0.13, "frailty": FRAIL},
    "usual": {"share": 0.4},
    "quick": {"share": 0.15, "xi": 0.18, "frailty": -0.3},
    "gifted": {"share": 0.05, "xi": 0.2},
}
SWITCHES = {
    "ages": {"entry": 15, "last": 119},
    "bequests.rule": "heirs",
    "preferences.household_size": True,
    "regions.home.types": TYPES,
    "welfare": None,
}


def solved(pension, **changes):
    economy = made_up_economy({**SWITCHES, "regions.home.pension": pension, **changes})
    return economy, hpcolg.solve(economy)


def places(result, bends, last_born):
    """The types and years of birth on each segment and bend point."""
    table = result.tables["cohorts"]
    points, found = table["pension_points"][0], {}
    for kind, cohort in np.argwhere((points > 0) & (table["born"] <= last_born)):
        distance = points[kind, cohort] - np.array(bends)
        place = f"segment {np.sum(distance > 0)}"
        if np.abs(distance).min() < 1e-9:
            place = f"bend {np.abs(distance).argmin()}"
        found.setdefault(place, []).append((table["type"][kind], table["born"][cohort]))
    return found


@pytest.fixture(scope="module")
def us_formula():
    """The pension starts in 1990, so cohorts cover the whole schedule as it phases in."""
    rules = {"formula": "earnings-linked", "retirement_age": 66, "start_year": 1990}
    return solved(rules | {"normal_age": {"1950": 66, "1975": 68, "between": "linear"}})


@pytest.mark.parametrize("place", PLACES)
def test_every_segment_and_bend_point(us_formula, place):
    households = places(us_formula[1], US_BENDS, 2150)[place]
    assert StatedProblem(*us_formula, *households[len(households) // 2]).largest_gap() < 1e-6


@pytest.mark.parametrize("rule", ["everyone", "heirs"])
def test_notional_accounts(rule):
    rates = {"1900": 0.1, "2000": 0.16}
    rules = {"formula": "notional-accounts", "retirement_age": 64, "contribution_rate": rates}
    economy, result = solved(rules, **{"bequests.rule": rule})
    for kind, born in [("slow", 1960), ("quick", 1990)]:
        assert StatedProblem(economy, result, kind, born).largest_gap() < 1e-6


def test_own_weights_and_bend_points_with_late_retirement_and_a_held_contribution_rate():
    rules = {
        "formula": "earnings-linked",
        "retirement_age": {"1900": 65, "1980": 68},
        "normal_age": 66,
        "early_penalty": {"1900": 0.04, "1960": 0.07},
        "late_credit": {"1900": 0.03, "1990": 0.06},
        "contribution_rate": 0.12,
        "accrual_weights": {"15": 0.01, "40": 0.03},
        "bend_points": [1.1],
        "marginal_rates": [0.6, 0.1],
    }
    economy, result = solved(rules, **{"bequests.generation_gap": 32, "preferences.sigma": 1.5})
    for kind, born in [("usual", 1950), ("slow", 1970), ("gifted", 1990)]:
        assert StatedProblem(economy, result, kind, born).largest_gap() < 1e-6


@pytest.mark.parametrize("seed", range(6))
def test_random_types_and_schedules(seed):
    random = np.random.default_rng(seed)
    bends, count = random.integers(0, 4), random.integers(2, 5)
    rules = {
        "formula": "earnings-linked",
        "retirement_age": random.integers(60, 71),
        "normal_age": 66,
        "bend_points": np.sort(random.uniform(0.3, 1.8, bends)),
        "marginal_rates": -np.sort(-random.uniform(0.0, 0.7, bends + 1)),
        "averaging_years": random.integers(15, 45),
    }
    types = {
        f"type{n}": {"share": share, "frailty": random.uniform(-0.8, 0.8)}
        for n, share in enumerate(random.dirichlet(np.full(count, 3)))
    }
    types["type1"]["xi"] = random.uniform(0.12, 0.19)
    economy, result = solved(rules, **{"regions.home.types": types})
    problem = StatedProblem(economy, result, "type1", random.integers(1900, 2100))
    assert problem.largest_gap() < 1e-6


def test_the_comparison_notices_a_wrong_problem(us_formula):
    problem = StatedProblem(*us_formula, "usual", 2000)
    problem.household_size = lambda: np.ones(len(problem.ages))
    assert problem.largest_gap() > 1e-3


@pytest.mark.slow
def test_households_of_the_preset():
    economy = hpcolg.load("us-types")
    result = hpcolg.solve(economy)
    random = np.random.default_rng(0)
    for households in places(result, US_BENDS, 2100).values():
        for n in random.permutation(len(households))[:15]:
            assert StatedProblem(economy, result, *households[n]).largest_gap() < 1e-6
