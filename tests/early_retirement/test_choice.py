"""Retirement ages and welfare against a brute-force search of the problem as stated."""

from dataclasses import replace

import numpy as np
import pytest
from retirement_as_stated import BUST, STEADY, Cohort, random_changes, solved, value

import hpcolg
from hpcolg.checks.early_retirement import check
from hpcolg.early_retirement.economy.policy import PolicyChange
from hpcolg.early_retirement.equilibrium.generations import plan_generations
from hpcolg.early_retirement.equilibrium.solvency import fiscal_gap
from hpcolg.early_retirement.equilibrium.steady_state import initial_state

HUMP = {0: 4, 30: 11, 50: 12, 75: 6, "between": "linear"}


@pytest.mark.parametrize(
    ("changes", "low", "high"),
    [
        ({"preferences.disutility": 0.07}, 61, 90),
        ({"preferences.disutility": 0.4}, 20, 59),
        ({"pension.benefit": 0, "pension.benefit_slope": 0}, 61, 90),
        ({"preferences.sigma": 1, "preferences.disutility": 0.12}, 61, 90),
        ({"preferences.sigma": 1.5, "preferences.disutility": 0.25}, 61, 90),
        ({"production.efficiency": HUMP, "preferences.disutility": 0.06}, 61, 74),
        ({"preferences.disutility": {50: 0.03, 90: 0.2, "between": "linear"}}, 61, 89),
    ],
)
def test_interior_age_is_that_of_a_brute_force_search(changes, low, high):
    result = solved(STEADY, changes)
    found = value(result, "steady_states", "retirement_age")
    assert low < found < high
    assert found == pytest.approx(Cohort(result, 0, reformed=False).best()[0], abs=1e-4)


@pytest.mark.parametrize(
    ("changes", "corner"),
    [
        ({}, 60),
        ({"pension.benefit_slope": {0: 1.2, 5: 0}}, 65),
        ({"preferences.disutility": {0: 0.05, 67: 0.5}}, 67),
        ({"production.efficiency": {0: 10, 55: 3}}, 55),
    ],
)
def test_people_stop_exactly_at_a_corner(changes, corner):
    result = solved(STEADY, changes)
    assert value(result, "steady_states", "retirement_age") == corner
    assert Cohort(result, 0, reformed=False).best()[0] == pytest.approx(corner, abs=1e-4)


def test_the_better_of_two_local_optima_is_chosen():
    """A late bonus for working on makes a second peak, which wins once it is large enough."""
    ages = []
    for bonus in (1.0, 2.5):
        result = solved(STEADY, {"pension.benefit_slope": {0: 0, 4: bonus, 12: 0}})
        cohort = Cohort(result, 0, reformed=False)
        assert cohort.utility(60) > cohort.utility(60.5) and cohort.utility(65) > cohort.utility(64)
        ages.append(value(result, "steady_states", "retirement_age"))
        assert ages[-1] == pytest.approx(cohort.best()[0], abs=1e-4)
    assert ages[0] == 60 and ages[1] > 64


def test_the_pivotal_cohort_is_indifferent():
    result = solved()
    cohort = Cohort(result, value(result, "outcome", "pivotal_cohort"))
    later = value(result, "outcome", "eligibility_age")
    assert cohort.utility(60) == pytest.approx(cohort.utility(later), abs=1e-7)
    assert cohort.utility(60) > cohort.utility(61) + 1e-4


def assert_as_stated(result, born):
    cohort, unreformed = Cohort(result, born), Cohort(result, born, reformed=False)
    (age, utility), (old_age, _) = cohort.best(), unreformed.best()
    assert value(result, "welfare", "retirement_age", age=-born) == pytest.approx(age, abs=1e-3)
    wealth = unreformed.assets + unreformed.income(old_age)
    held, free = (value(result, "welfare", n, age=-born) for n in ("cev", "equivalent_variation"))
    # An error in utility, as a share of consumption.
    unit = unreformed.utility(old_age, wealth * 1e-6) - unreformed.utility(old_age)
    assert unreformed.utility(old_age, held * wealth) == pytest.approx(utility, abs=unit)
    assert unreformed.best(free * wealth)[1] == pytest.approx(utility, abs=unit)


@pytest.mark.parametrize("born", [-85, -52, -30, 5, 25])
def test_plans_and_welfare_along_a_transition_off_the_kink(born):
    changes = {"preferences.disutility": 0.07, "reform.instrument": "labour-tax"}
    assert_as_stated(solved(BUST, changes), born)


def test_a_lower_eligibility_age_makes_older_workers_retire_at_the_reform():
    result = solved({"shock": {"birth_rate_factor": 1.08}, "reform.year": 10})
    lower = value(result, "outcome", "eligibility_age")
    assert lower < 59
    assert value(result, "welfare", "retirement_age", age=49) == pytest.approx(59)
    assert_as_stated(result, -49)
    employment = result.tables["aggregates"]["employment"][0]
    assert np.diff(employment).argmin() == 9


@np.errstate(all="ignore")
def assert_no_eligibility_age_balances(changes):
    economy = hpcolg.load("early-retirement", changes)
    initial = initial_state(economy)
    policies = (replace(initial.policy, eligibility_age=age) for age in np.arange(0, 100.1, 0.5))
    reforms = (
        PolicyChange(initial.policy, after, economy.config.reform.year) for after in policies
    )
    gaps = [fiscal_gap(plan_generations(initial, reform)) for reform in reforms]
    assert np.nanmin(gaps) * np.nanmax(gaps) > 0


@pytest.mark.filterwarnings("ignore:.*latest age allowed")
@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(n, marks=pytest.mark.slow) for n in range(12, 100))]
)
def test_random_economies(seed):
    try:
        result = solved(random_changes(seed))
    except hpcolg.NoEquilibriumError as error:
        assert "eligibility age cannot restore solvency" in str(error)
        assert_no_eligibility_age_balances(random_changes(seed))
        return
    assert all(gap <= allowed for _, gap, allowed in check(result))
    assert_as_stated(result, int(np.random.default_rng(seed).integers(-60, 20)))
