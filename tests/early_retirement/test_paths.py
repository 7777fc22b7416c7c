"""The aggregates against closed forms, identities and plain sums."""

import numpy as np
import pytest
from retirement_as_stated import BUST, STEADY, Cohort, solved, value
from scipy.integrate import simpson

import hpcolg
from hpcolg.early_retirement.equilibrium import solvency
from hpcolg.early_retirement.outcomes.variables import AGGREGATES

PER_HEAD = [name for name in AGGREGATES if name != "population"]
BOTH = {"shock.birth_rate_factor": 0.8, "reform.year": 30}


@pytest.mark.parametrize("changes", [STEADY, {"shock": None}, {"shock": {}}])
def test_without_a_shock_nothing_moves(changes):
    result = solved(changes, {"preferences.disutility": 0.07})
    paths, states = result.tables["aggregates"], result.tables["steady_states"]
    for name in PER_HEAD:
        assert paths[name][0] == pytest.approx(states[name][0], rel=1e-5, abs=1e-5), name
    growth = states["population_growth"][0]
    assert paths["population"][0] == pytest.approx(np.exp(growth * paths["year"]), rel=1e-8)
    assert result.tables["welfare"]["cev"] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("instrument", ["poll-tax", "labour-tax", "eligibility-age"])
def test_paths_end_in_the_final_steady_state(instrument):
    result = solved(BOTH, {"reform.instrument": instrument, "time.last_year": 700})
    for name in PER_HEAD:
        final = value(result, "steady_states", name, state="final")
        assert value(result, "aggregates", name, year=700) == pytest.approx(final, abs=1e-4), name


def test_constant_mortality_has_blanchards_closed_forms():
    mu, births, rate, growth = 0.02, 0.04, 0.05, 0.016
    changes = {
        "demography": {"birth_rate": births, "mortality": {"mu0": mu, "mu1": 0, "mu2": 0.1}},
        "government": {"labour_tax": 0.2, "poll_tax": 0.0},
        "reform.instrument": "poll-tax",
    }
    result = solved(BUST, changes)
    states, paths = result.tables["steady_states"], result.tables["aggregates"]
    assert states["retirement_age"].tolist() == [60, 60]
    assert states["life_expectancy"] == pytest.approx(1 / mu)
    assert paths["population_growth"][0] == pytest.approx(0.75 * births - mu)

    wage, retired, old = 10 * states["wage"][0], np.exp(-births * 60), np.exp(-(rate + mu) * 60)
    level = (0.8 * wage * (1 - old) + 7.094 * old) / (rate + mu) * (rate + mu - growth)
    assert states["consumption"][0] == pytest.approx(level * births / (births - growth))
    surplus = 0.2 * wage * (1 - retired) - 7.094 * retired
    assert states["debt"][0] == pytest.approx(surplus / (rate - births + mu))
    # For 60 years retirees are the old cohorts, whose numbers grow as before the bust.
    years = np.arange(61)
    retired = retired * np.exp(0.25 * births * years)
    assert paths["employment"][0, :61] == pytest.approx(10 * (1 - retired))


def test_surpluses_pay_for_the_debt():
    """A smooth case, so that yearly values integrate well on each side of the reform."""
    result = solved(BUST, {"reform.instrument": "poll-tax", "time.last_year": 600})
    paths = result.tables["aggregates"]
    worth = paths["population"][0] * np.exp(-0.05 * paths["year"])
    unreformed = paths["primary_surplus"][0] - paths["poll_tax"][0] + paths["poll_tax"][0, 0]
    gap = 10 - simpson(worth * unreformed)
    assert value(result, "outcome", "fiscal_gap") == pytest.approx(gap, rel=1e-5)
    rise = paths["poll_tax"][0, -1] - paths["poll_tax"][0, 0]
    assert rise * simpson(worth[20:]) == pytest.approx(gap, rel=1e-5)


def test_investment_and_net_exports_account_for_capital_and_foreign_assets():
    changes = {"reform.instrument": "poll-tax", "preferences.disutility": 0.07}
    paths = solved(BOTH, changes).tables["aggregates"]
    # After year 30 and before the first new cohort retires, nothing jumps or bends.
    years = slice(32, 51)
    for stock, flow, rate in [
        ("capital", "investment", -0.06),
        ("foreign_assets", "net_exports", 0.05),
    ]:
        total, inflow = ((paths[name] * paths["population"])[0, years] for name in (stock, flow))
        assert total[-1] - total[0] == pytest.approx(simpson(inflow + rate * total), rel=1e-3)


def test_households_add_up_and_follow_their_plans():
    result = solved(BUST, {"reform.instrument": "labour-tax"})
    lives, paths = result.tables["households"], result.tables["aggregates"]
    people = lives["population"][0, :, 150]
    assert simpson(people) == pytest.approx(paths["population"][0, 150], rel=1e-4)
    for name in ("consumption", "assets", "lifetime_income"):
        mean = simpson(people * lives[name][0, :, 150]) / simpson(people)
        assert mean == pytest.approx(paths[name][0, 150], rel=1e-3)
    for age in (30, 70, 100):
        cohort = Cohort(result, -age)
        stated = (
            cohort.assets,
            cohort.consumption(60),
            cohort.income(60),
            float(age < 60),
            7.094 * (age > 60),
        )
        names = "assets", "consumption", "lifetime_income", "hours", "pension"
        found = [value(result, "households", name, age=age, year=0) for name in names]
        assert found == pytest.approx(stated, rel=1e-5)
        assert value(result, "profiles", "assets", age=age) == pytest.approx(
            cohort.assets, rel=1e-5
        )


def test_early_retirees_lose_their_pension_until_the_new_eligibility_age():
    result = solved({"reform": {"instrument": "poll-tax", "year": 0, "eligibility_age": 65}})
    assert value(result, "outcome", "eligibility_age") == 65
    assert value(result, "outcome", "poll_tax") < value(result, "steady_states", "poll_tax")
    pensions = [value(result, "households", "pension", age=62 + n, year=n) for n in range(4)]
    assert pensions == [0, 0, 0, 7.094]
    assert value(result, "households", "hours", age=62, year=0) == 0


def test_a_given_poll_tax_sustains_the_debt_that_asks_for_it():
    poll_tax = value(solved(STEADY), "steady_states", "poll_tax")
    result = solved(STEADY, {"government.debt": None, "government.poll_tax": poll_tax})
    assert value(result, "steady_states", "debt") == pytest.approx(10)


def test_the_audit_catches_a_reform_that_is_not_solvent(monkeypatch):
    honest = solvency.fiscal_gap
    monkeypatch.setattr(solvency, "fiscal_gap", lambda *given: honest(*given) + 0.01)
    with pytest.raises(hpcolg.NoEquilibriumError, match="fails its audit: the present value"):
        solved()
