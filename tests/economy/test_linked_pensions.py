"""The terms of earnings-linked pensions and notional accounts, and the messages for bad ones."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import made_up_economy

import hpcolg
from hpcolg.errors import InputError

LINKED = {"formula": "earnings-linked", "retirement_age": 65}
NOTIONAL = {"formula": "notional-accounts", "retirement_age": 65}


def factors_by_birth(economy, *born):
    cohorts = [economy.timeline.index(year + economy.timeline.entry_age) for year in born]
    return economy.regions[0].pension.rules.claim_factor[0, cohorts]


def test_the_preset_has_the_retirement_factors_of_the_papers_table_3():
    early = factors_by_birth(hpcolg.load("us-types"), 1937, 1940, 1943, 1954, 1957, 1960, 2000)
    assert_allclose(early, 1 - 0.066 * np.array([0, 0.5, 1, 1, 1.5, 2, 2]))
    later = hpcolg.load("us-types", {"regions.us.pension.retirement_age": 70})
    late = factors_by_birth(later, 1924, 1925, 1936, 1938, 1941, 1943, 1960)
    years = 4 - np.array([0, 0, 0, 2 / 12, 8 / 12, 1, 2])
    assert_allclose(late, 1 + years * [0.03, 0.035, 0.06, 0.065, 0.075, 0.08, 0.08])


def test_a_flat_rate_is_earnings_linked_without_bend_points():
    rules = LINKED | {"bend_points": [], "marginal_rates": [0.385]}
    cohorts = hpcolg.solve(made_up_economy({"regions.home.pension": rules})).cohorts
    assert_allclose(cohorts["formula_replacement_rate"], 0.385)


def test_nothing_is_paid_before_the_first_claims():
    late_start = {"regions.home.pension": LINKED | {"start_year": 1935}, "time.first_year": 1880}
    result = hpcolg.solve(made_up_economy(late_start))
    rate = result.aggregates["contribution_rate"].sel(region="home")
    assert_allclose(rate.sel(year=slice(None, 1935)), 0, atol=1e-9)
    assert (rate.sel(year=slice(1936, 1970)).diff("year") > 0).all()
    assert rate.sel(year=1936) > 1e-5
    # Those who retire in 1936 get a pension without having paid, so it has no rate of return.
    returns = result.cohorts["internal_rate_of_return"].sel(region="home")
    assert returns.sel(born=slice(None, 1871)).isnull().all()
    assert returns.sel(born=slice(1872, None)).notnull().all()


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (LINKED | {"bend_points": [1]}, "1 bend_points need 2 marginal_rates, not 4"),
        (LINKED | {"bend_points": [1, 0.5, 2]}, "bend_points must rise"),
        (LINKED | {"marginal_rates": [0.3, 0.9, 0.1, 0]}, "fall at each bend point"),
        (LINKED | {"averaging_years": 20, "accrual_weights": 0.02}, "no effect beside accrual_w"),
        (LINKED | {"accrual_weights": {"16": 0, "70": 0.1}}, "0 at every working age"),
        (LINKED | {"late_credit": 0.05}, "late_credit has no effect without normal_age"),
        (LINKED | {"normal_age": 70, "early_penalty": 0.2}, "5 years before normal_age leaves no"),
        (LINKED | {"normal_age": 67, "early_penalty": 6.6}, "early_penalty: 6.6 is not allowed"),
        (LINKED | {"start_year": 1935, "contribution_rate": 0.1}, "Remove contribution_rate or"),
        (LINKED | {"replacement_rate": 0.4}, 'no effect under formula = "earnings-linked"'),
        (NOTIONAL, "need a contribution_rate above 0"),
        (NOTIONAL | {"contribution_rate": 0.1, "normal_age": 65}, "normal_age has no effect"),
    ],
)
def test_bad_rules_are_named(rules, message):
    with pytest.raises(InputError, match=f"regions.home.pension.*{message}"):
        made_up_economy({"regions.home.pension": rules})


@pytest.mark.parametrize(
    ("types", "message"),
    [
        ({"a": {"share": 0.5}, "b": {"share": 0.3}}, "add up to 0.8"),
        ({"a": {"share": 1, "xi": 0.2}}, "human_capital.xi has no effect"),
        ({"a": {"share": 1, "frailty": 20}}, "types.a.frailty: 20 is not allowed"),
        ({"a": {"share": 1, "fraility": 0.1}}, "Did you mean frailty"),
    ],
)
def test_bad_types_are_named(types, message):
    with pytest.raises(InputError, match=message):
        made_up_economy({"regions.home.types": types})
