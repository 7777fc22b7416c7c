"""Taxed households of a solved economy against IPOPT, which is given their problem as stated."""

from types import SimpleNamespace

import numpy as np
import pytest
from stated_problem import StatedProblem
from taxed_economies import GOVERNMENT, PENSION, government, taxed_economy

from hpcolg.equilibrium.solve import solve_sides
from hpcolg.outcomes.outcome import build_result
from hpcolg.outcomes.tabulation import households_table

ANNOUNCED = 1970


class TaxedProblem(StatedProblem):
    """(1 + τc)c + a' = (a + tr)R + (1 - τ - τl)whℓ + (1 - τp)·pension + transfer + lump sum."""

    lump_sum = 0.0  # on entry

    def path(self, name):
        stored = super().path
        if name == "interest_rate":
            spread = self.region.government.bond_spread.at(self.years)
            bonds = stored("debt_output_ratio") / stored("wealth_output_ratio")
            return (1 - stored("capital_tax")) * (stored(name) - spread * bonds)
        if name == "contribution_rate":
            return stored(name) + stored("labour_tax")
        if name == "benefit_rate":
            return stored(name) * (1 - stored("pension_tax"))
        return stored(name)

    def bequests(self):
        """With the other receipts, which earn no interest in their year."""
        cash = self.path("transfer_output_ratio") * self.path("output_per_adult")
        cash[0] += self.lump_sum
        return super().bequests() + cash * self.level / (1 + self.path("interest_rate"))

    def household_size(self):
        """What a unit of consumption for each member costs."""
        return super().household_size() * (1 + self.path("consumption_tax"))

    def solve(self):
        plan = super().solve()
        plan["consumption"] /= 1 + self.path("consumption_tax")
        plan["pension"] /= 1 - self.path("pension_tax")
        return plan


@pytest.fixture(scope="module")
def solved():
    """Every tax changes within the lives that are compared, and the consumption tax every year."""
    pension = {"formula": "earnings-linked", "retirement_age": 66, "normal_age": 66}
    economy = taxed_economy(
        {
            GOVERNMENT: government(),
            PENSION: pension | {"contribution_rate": 0.11},
            "regions.home.types": {"plain": {"share": 0.6, "frailty": 0.3}, "able": {"share": 0.4}},
            "bequests.rule": "heirs",
            "preferences.household_size": True,
            "reform": {"announced": ANNOUNCED, "compensate": True},
            "reform.regions.home.government.transfer": {"1900": 0.02, "1980": 0.0},
        }
    )
    baseline, reform, compensated = solve_sides(economy)
    return economy, build_result(baseline, reform, compensated=compensated), compensated


@pytest.mark.parametrize("kind", ["plain", pytest.param("able", marks=pytest.mark.slow)])
def test_a_taxed_household_has_the_best_plan(solved, kind):
    economy, result, _ = solved
    problem = TaxedProblem(economy, result, kind, ANNOUNCED - 16)
    assert np.ptp(problem.path("consumption_tax")) > 0.02
    assert problem.largest_gap() < 1e-6


def test_a_compensated_household_has_the_best_plan_for_its_lump_sum_and_no_other(solved):
    economy, result, compensated = solved
    tables = {
        "aggregates": result.tables["compensated"],
        "households": households_table(compensated),
    }
    problem = TaxedProblem(economy, SimpleNamespace(tables=tables), "able", 1960)
    assert problem.largest_gap() > 1e-4
    problem.lump_sum = result.compensation["lump_sum"].sel(type="able", born=1960).item()
    assert problem.largest_gap() < 1e-6
