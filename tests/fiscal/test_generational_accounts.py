"""Generational accounts and the tables by type under a government, against budgets."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import made_up_economy

import hpcolg
from hpcolg.equilibrium.solve import solve_sides
from hpcolg.outcomes import public_finances
from hpcolg.outcomes.distribution.flows import region_flows
from hpcolg.outcomes.distribution.generational_accounts import payments
from hpcolg.outcomes.outcome import build_result

PENSION, GOVERNMENT = "regions.home.pension", "regions.home.government"
TAXES = ["consumption", "labour", "capital", "pension"]
POLICY = {
    "adjusts": "consumption_tax",
    "labour_tax": 0.1,
    "capital_tax": {"1900": 0.25, "2005": 0.2},
    "pension_tax": 0.08,
    "spending": 0.12,
    "transfer": 0.02,
    "debt": {"1975": 0.3, "2020": 0.6, "between": "linear"},
    "bond_spread": 0.01,
    "spending_by_age": {"health": {"16": 0.02, "90": 0.15, "between": "linear"}},
}
TWO_TYPES = {"frail": {"share": 0.6, "frailty": 0.5}, "able": {"share": 0.4, "xi": 0.18}}
CHANGE = {"labour_tax": 0.08, "spending_by_age": {"care": {"16": 0.0, "80": 0.1}}}
FUND = {"1985": 0.0, "2020": 0.1, "between": "linear"}
# The overrides and the regions' demographies. Only "reformed" has migrants.
CASES = {
    "fund": (
        {
            f"{PENSION}.deficit": "fund",
            f"{PENSION}.fund": FUND,
            f"{PENSION}.after_fund": "benefits",
            f"{PENSION}.replacement_rate": 0.2,
            f"{PENSION}.replacement_rate_from": 2020,
        },
        {"home": {}},
    ),
    "heirs": (
        {
            f"{PENSION}.formula": "earnings-points",
            f"{PENSION}.replacement_rate": 0.25,
            f"{PENSION}.deficit": "government",
            "regions.home.types": TWO_TYPES,
            "bequests.rule": "heirs",
        },
        {"home": {}},
    ),
    "reformed": (
        {
            "capital_market.opens": 1970,
            "regions.away.government": {"adjusts": "spending", "capital_tax": 0.25},
            "reform": {"announced": 2025, "regions": {"home": {"government": CHANGE}}},
        },
        {"home": {"migration": 0.01}, "away": {"boom": 0.0}},
    ),
}


@functools.cache
def solved(case):
    overrides, regions = CASES[case]
    settings = {"solver.tolerance": 1e-10, "welfare": None, GOVERNMENT: POLICY} | overrides
    sides = solve_sides(made_up_economy(settings, regions))
    return sides, build_result(sides.baseline, sides.reform)


def home(dataset):
    return dataset.sel(region="home")


def paid_by_age(case):
    """Each kind of payment by all who live at home, as `[age, year solved]`."""
    (baseline, reform, _), _ = solved(case)
    side = reform or baseline
    flows, years = region_flows(side, 0), side.economy.timeline.solved
    each = payments(side, baseline, 0, flows)
    return {name: (flows.people * own).sum(axis=0)[:, years] for name, own in each.items()}


@pytest.mark.parametrize("case", CASES)
def test_cohorts_payments_add_up_to_each_years_budget(case):
    whole = home(solved(case)[1].aggregates)
    output = (whole["output_per_adult"] * whole["adults"]).values
    spread = whole["interest_rate"] - whole["bond_rate"]
    expected = {
        **{f"{tax}_taxes": whole[f"{tax}_tax_output_ratio"] for tax in TAXES},
        "contributions": whole["pension_output_ratio"] - whole["pension_deficit_output_ratio"],
        "pensions": whole["pension_output_ratio"],
        "cash_transfers": whole["transfer_output_ratio"],
        "age_spending": whole["age_spending_output_ratio"],
        "forgone_interest": spread * whole["debt_output_ratio"],
    }
    paid = paid_by_age(case)
    for name, share in expected.items():
        assert share.min() > 1e-3, name
        assert_allclose(paid[name].sum(axis=0) / output, share, atol=1e-9, rtol=0, err_msg=name)


@pytest.mark.parametrize("case", ["fund", "heirs"])
@pytest.mark.parametrize("year", [1975, 2022])
def test_the_living_and_the_unborn_pay_for_net_debt_and_general_purchases(case, year):
    result = solved(case)[1]
    whole = home(result.aggregates).sel(year=slice(year, None))
    output = (whole["output_per_adult"] * whole["adults"]).values
    price = (whole["productivity"] / np.cumprod(1 + whole["interest_rate"].values)).values
    net_debt = (whole["debt_output_ratio"] - whole["fund_output_ratio"]).values * output
    owed = net_debt * (1 + whole["interest_rate"].values) * price
    purchases = price @ (whole["spending_output_ratio"].values * output)

    paid = paid_by_age(case)
    by_age = (paid["net_taxes"] + paid["forgone_interest"])[:, year - 1900 :]
    living = np.tril(by_age, -1).sum(axis=0) @ price
    accounts = home(result.generational_accounts).sel(economy="baseline", born=whole["year"] - 16)
    cohorts = accounts["entrants"] * (accounts["net_taxes"] + accounts["forgone_interest"])
    unborn = (cohorts.values @ price).sum()
    # What falls due after the last year is discounted to next to nothing.
    assert price[-1] * output[-1] < 1e-8 * purchases
    assert_allclose(living + unborn, owed[0] + purchases, rtol=1e-7)


def test_an_account_is_the_expected_present_value_of_a_life():
    result = solved("heirs")[1]
    lives = home(result.households).sel(type="frail")
    years = 1984 + lives["age"]
    life, paths = lives.sel(year=years, age=lives["age"]), home(result.aggregates).sel(year=years)
    alive = np.cumprod([1, *(1 - life["deaths"].values[1:] / life["population"].values[:-1])])
    price = alive * paths["productivity"].values / np.cumprod(1 + paths["interest_rate"].values)
    price /= price[0]
    earnings = (paths["wage"] * life["hours"] * life["human_capital"]).values
    health = np.interp(life["age"], [16, 90], [0.02, 0.15])
    account = home(result.generational_accounts).sel(economy="baseline", type="frail", born=1984)
    expected = {
        "expected_earnings": earnings,
        "contributions": 0.11 * earnings,
        "consumption_taxes": (paths["consumption_tax"] * life["consumption"]).values,
        "pension_taxes": 0.08 * life["pension"].values,
        "age_spending": health * paths["output_per_adult"].values,
    }
    for name, flow in expected.items():
        assert_allclose(account[name], price @ flow, err_msg=name)
    paid = sum(account[f"{tax}_taxes"] for tax in TAXES) + account["contributions"]
    received = account["pensions"] + account["cash_transfers"] + account["age_spending"]
    assert_allclose(account["net_tax_rate"], (paid - received) / (price @ earnings))


def test_a_reform_stands_beside_its_baseline_and_leaves_the_dead_alone():
    accounts = solved("reformed")[1].generational_accounts
    before, after = (home(accounts).sel(economy=side) for side in ("baseline", "reform"))
    dead = {"born": slice(None, 2025 - 91)}
    assert_allclose(after.sel(dead).to_array(), before.sel(dead).to_array())
    for side, rate in [(before, 0.1), (after, 0.08)]:
        assert_allclose((side["labour_taxes"] / side["expected_earnings"]).sel(born=2020), rate)
    away = accounts.sel(region="away")
    assert_allclose(
        away["net_taxes"], away["capital_taxes"] + away["contributions"] - away["pensions"]
    )


def test_the_table_is_lazy_and_needs_public_finances(monkeypatch):
    assert "generational_accounts" not in hpcolg.solve(made_up_economy({"welfare": None})).tables
    asked = []
    monkeypatch.setattr(
        public_finances, "region_flows", lambda *a: asked.append(a) or region_flows(*a)
    )
    result = build_result(solved("fund")[0].baseline, None)
    assert not asked
    assert result.generational_accounts["net_taxes"].dims == ("economy", "region", "born") and asked


@pytest.mark.parametrize("case", CASES)
def test_types_add_up_to_the_region(case):
    result = solved(case)[1]
    types, whole = home(result.types), home(result.aggregates)
    types = types if "type" in types.dims else types.expand_dims("type")

    def share(name):
        return (
            (types[name] * types["adults"]).sum("type")
            / whole["adults"]
            / whole["output_per_adult"]
        )

    assert_allclose(share("income"), 1)
    assert_allclose(share("taxes"), whole["revenue_output_ratio"])
    assert_allclose(share("consumption"), whole["consumption_output_ratio"])
    assert_allclose(share("pensions"), whole["pension_output_ratio"])
    assert_allclose(share("inheritance"), share("bequests"))
    wealth = share("assets") + share("bequests") / (1 + whole["net_interest_rate"])
    assert_allclose(wealth, whole["wealth_output_ratio"])
    capital = types["capital_output_ratio"] * types["output_per_adult"] * types["adults"]
    capital = capital.sum("type") / whole["adults"] / whole["output_per_adult"]
    others = whole["debt_output_ratio"] + whole["foreign_assets_output_ratio"]
    assert_allclose(capital, wealth + whole["fund_output_ratio"] - others)
    deficit = whole["pension_deficit_output_ratio"] / whole["pension_output_ratio"]
    assert_allclose(types["net_benefits"].sum("type"), deficit, atol=1e-8)


@pytest.mark.parametrize("case", CASES)
def test_a_cohort_consumes_its_earnings_and_net_transfers(case):
    result = solved(case)[1]
    kind = {"type": "able"} if case == "heirs" else {}
    lives = home(result.households).sel(kind)
    for born in (1884, 1974, 2200):
        years = born + lives["age"]
        paths = home(result.aggregates).sel(year=years)
        price = paths["productivity"].values / np.cumprod(1 + paths["net_interest_rate"].values)
        spent = price @ lives["consumption"].sel(year=years, age=lives["age"]).values / price[0]
        cohort = home(result.cohorts).sel(kind).sel(born=born)
        assert_allclose(spent, cohort["lifetime_earnings"] * (1 + cohort["net_transfers"]))
        parts = cohort["social_security_wealth"] + cohort["inheritance"] + cohort["cash_transfers"]
        assert_allclose(cohort["net_transfers"], parts - cohort["taxes"])


def test_the_effective_contribution_rate_counts_the_pension_tax_and_not_the_labour_tax():
    result = solved("heirs")[1]
    cohorts = result.cohorts
    pensions = cohorts["social_security_wealth"] + 0.11
    assert_allclose(cohorts["effective_contribution_rate"], 0.11 - (1 - 0.08) * pensions)
    lives = result.households
    earnings = lives["population"] * lives["hours"] * lives["human_capital"]
    mean = (lives["effective_contribution_rate"] * earnings).sum("age") / earnings.sum("age")
    assert_allclose(mean, result.types["effective_contribution_rate"])
    assert_allclose(solved("reformed")[1].cohorts["effective_contribution_rate"], 0.11)


def test_contributions_count_where_no_pension_is_paid():
    rules = {f"{PENSION}.deficit": "government", f"{PENSION}.replacement_rate": 0.0}
    policy = {GOVERNMENT: {"adjusts": "spending"}, "welfare": None}
    cohorts = hpcolg.solve(made_up_economy(rules | policy)).cohorts
    assert_allclose(cohorts["social_security_wealth"], -0.11)
