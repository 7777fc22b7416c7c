"""The earnings-points pension against the problem as printed, and against the goods market."""

import numpy as np
import pytest
from life_in_levels import ENTRY, along_cohort, best_life, state_of, survival_of
from support import made_up_economy

import hpcolg

PENSION = {
    "formula": "earnings-points",
    "contribution_rate": 0.11,
    "replacement_rate_held_at": 2000,
    "retirement_age": {"1900": 65, "1990": 67},
}
REGIONS = {"home": {}, "away": {"growth": (0.02, 0.0)}}
OPENS = 1970
# Under a held replacement rate, points echo from one generation to the next for centuries.
pytestmark = pytest.mark.filterwarnings("ignore:The horizon is too short")


@pytest.fixture(scope="module", params=["open", "closed"])
def solved(request):
    overrides = {f"regions.{name}.pension": PENSION for name in REGIONS}
    if request.param == "open":
        overrides["capital_market.opens"] = OPENS
    economy = made_up_economy(overrides | {"solver.tolerance": 1e-10}, REGIONS)
    return economy, hpcolg.solve(economy)


@pytest.mark.parametrize(
    ("region", "entered", "retirement"),
    [("home", 2000, 67), ("away", 1975, 65), ("home", 1945, 65)],
)
def test_households_agree_with_a_general_optimiser(solved, region, entered, retirement):
    economy, result = solved
    # Whoever entered before the opening plans anew then, from the points already earned.
    age = ENTRY + max(OPENS - entered, 0)
    households = result.households.sel(region=region)
    best = best_life(
        result.aggregates.sel(region=region),
        survival_of(economy.demographies[region], entered, age),
        entered,
        retirement,
        age=age,
        state=state_of(households, entered, age),
        points=True,
    )
    for name in ("consumption", "hours", "training", "human_capital", "pension"):
        computed = along_cohort(households[name], entered, age)
        np.testing.assert_allclose(computed, getattr(best, name), rtol=0, atol=1e-6, err_msg=name)


def test_the_goods_market_clears(solved):
    economy, result = solved
    lives, paths = result.households, result.aggregates

    def total(amount):
        return (amount * lives["population"]).sum("age")

    labour = total(lives["hours"] * lives["human_capital"]) * paths["productivity"]
    capital = paths["capital_intensity"] * labour
    output = capital**0.33 * labour**0.67
    consumption = total(lives["consumption"]) * paths["productivity"]
    excess = output - consumption - capital.shift(year=-1) + (1 - 0.035) * capital
    assert float(abs(excess.sum("region") / output.sum("region")).max()) < 1e-9
    by_region = abs(excess / output).max("region")
    if economy.config.capital_market.opens:
        assert float(by_region.sel(year=slice(None, OPENS - 2)).max()) < 1e-9
        assert float(by_region.max()) > 0.01, "the regions should trade"
    else:
        assert float(by_region.max()) < 1e-9


def test_contributions_pay_for_pensions_that_are_fixed_in_real_terms(solved):
    _, result = solved
    lives, paths = result.households.sel(region="home"), result.aggregates.sel(region="home")
    earnings = (lives["population"] * lives["hours"] * lives["human_capital"]).sum("age")
    np.testing.assert_allclose(
        (lives["population"] * lives["pension"]).sum("age"),
        paths["contribution_rate"] * paths["wage"] * earnings,
        rtol=1e-9,
    )
    real = along_cohort(lives["pension"] * paths["productivity"], 2000, age=67)
    np.testing.assert_allclose(real, real[0], rtol=1e-9)
