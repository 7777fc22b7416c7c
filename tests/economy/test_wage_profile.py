"""A given wage profile, in place of training."""

import numpy as np
import pytest
from support import made_up_economy

import hpcolg

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

LEARNING = "regions.home.human_capital"
HUMP = {16: 1.0, 30: 1.7, 45: 2.1, 55: 2.1, 70: 1.8}


def solve(overrides, regions=None):
    return hpcolg.solve(made_up_economy({"solver.tolerance": 1e-11} | overrides, regions))


@pytest.mark.parametrize("formula", ["flat", "earnings-linked"])
def test_a_decaying_profile_is_human_capital_that_only_depreciates(formula):
    common = {"regions.home.pension.formula": formula, "reform.announced": 2020}
    common["reform.regions.home.pension.retirement_age"] = 67
    given = solve(common | {LEARNING: {"by_age": {16 + j: 0.99**j for j in range(75)}}})
    decaying = solve(common | {LEARNING: {"xi": 0, "psi": 0.6, "delta": 0.01}})
    for table in ("aggregates", "households", "welfare", "reform", "labour_response"):
        for name, values in getattr(decaying, table).items():
            np.testing.assert_allclose(
                getattr(given, table)[name], values, 1e-8, 1e-8, err_msg=name
            )


def test_wages_follow_the_profile_and_its_scale_changes_no_rate():
    def scaled(factor):
        profile = {age: factor * wage for age, wage in HUMP.items()} | {"between": "linear"}
        return solve({LEARNING: {"by_age": profile}})

    one, other = scaled(1), scaled(30)
    lives = one.households.sel(region="home", year=2000)
    wanted = np.interp(lives["age"], list(HUMP), list(HUMP.values()))
    np.testing.assert_allclose(lives["human_capital"], wanted)
    assert not lives["training"].any()
    for name in ("interest_rate", "average_hours", "benefit_ratio"):
        np.testing.assert_allclose(other.aggregates[name], one.aggregates[name], atol=1e-9)
    assert hpcolg.check(other, restarts=1).passed


def test_profiles_converge_by_cohort():
    regions = {"home": {}, "away": {}}
    keys = {LEARNING: {"by_age": 1.0}, "regions.home.convergence": {"to": "away", "start": 2000}}
    keys["regions.home.convergence.end"] = 2100
    result = solve(keys | {"regions.away.human_capital": {"by_age": HUMP}}, regions)
    at_fifty = result.households["human_capital"].sel(region="home", age=50)
    np.testing.assert_allclose(at_fifty.sel(year=[2034, 2084, 2134]), [1.0, 1.55, 2.1])
    with pytest.raises(hpcolg.InputError, match="both or neither give by_age"):
        made_up_economy(keys, regions)
