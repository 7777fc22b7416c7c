"""The split of a new retirement age, each experiment against a general optimiser."""

import numpy as np
import pytest
from life_in_levels import ENTRY, along_cohort, best_life, state_of, survival_of
from support import made_up_economy

from hpcolg.equilibrium.solve import solve_equilibrium, solve_reform
from hpcolg.households.given_hours import plan_for_hours
from hpcolg.outcomes import labour_response
from hpcolg.outcomes.labour_response import (
    labour_response_table,
    moved_cohorts,
    plans_around_reform,
)
from hpcolg.outcomes.outcome import build_result

PENSION = "regions.home.pension"
ENTERED = 2000


def solve(overrides, regions=None):
    baseline = solve_equilibrium(made_up_economy({"solver.tolerance": 1e-10} | overrides, regions))
    return solve_reform(baseline), baseline


@pytest.mark.parametrize(
    ("formula", "announced", "retirement"),
    [("flat", None, 67), ("earnings-points", 2015, 67), ("flat", 2015, 62)],
)
def test_each_experiment_matches_a_general_optimiser(formula, announced, retirement):
    overrides = {
        f"{PENSION}.formula": formula,
        f"reform.{PENSION}.retirement_age": {"1900": 65, "1980": retirement},
    }
    reform, baseline = solve(overrides | ({"reform.announced": announced} if announced else {}))
    before, after = build_result(baseline, None), build_result(baseline, reform)
    lives, age = before.households.sel(region="home"), ENTRY + (announced or ENTERED) - ENTERED
    hours, training, skill = (
        along_cohort(lives[name], ENTERED) for name in ("hours", "training", "human_capital")
    )
    past = age - ENTRY

    def plan(result, **imposed):
        return best_life(
            result.aggregates.sel(region="home"),
            survival_of(baseline.economy.demographies["home"], ENTERED, age),
            ENTERED,
            retirement,
            age=age,
            state=state_of(lives, ENTERED, age),
            points=formula != "flat",
            **imposed,
        )

    ages = np.arange(ENTRY, 91)
    common = ages < min(65, retirement)
    first = plan(before, training=(training * (ages < retirement))[past:])
    second = plan(before, hours=np.where(common[past:], hours[past:], first.hours))
    table = labour_response_table(reform, baseline).to_xarray()
    assert table["born"][0] == 1980 - ENTRY
    for k, life in enumerate([first, second, plan(before), plan(after)]):
        own = table.sel(region="home", born=ENTERED - ENTRY).isel(adjusting=k)
        new_hours = np.append(hours[:past], life.hours)
        new_labour = new_hours * np.append(skill[:past], life.human_capital)
        for name, new, old in [("hours", new_hours, hours), ("labour", new_labour, hours * skill)]:
            intensive = new[common].sum() / old[common].sum() - 1
            assert own[f"{name}_intensive"] == pytest.approx(intensive, abs=1e-7)
            assert own[f"{name}_total"] == pytest.approx(new.sum() / old.sum() - 1, abs=1e-7)


@pytest.mark.parametrize("rule", ["everyone", "heirs"])
def test_imposing_the_best_hours_gives_the_kernels_best_plan(rule, monkeypatch):
    overrides = {
        PENSION: {"formula": "notional-accounts", "contribution_rate": 0.11, "retirement_age": 65},
        f"reform.{PENSION}.retirement_age": {"1900": 65, "1980": 68},
        "regions.home.types": {"plain": {"share": 0.6}, "able": {"share": 0.4, "xi": 0.25}},
        "preferences.household_size": True,
        "bequests.rule": rule,
    }
    reform, baseline = solve(overrides)
    # The parents of these cohorts keep their retirement age, so the inheritance is the same.
    cohorts = moved_cohorts(reform, baseline)[:20]
    _, after = plans_around_reform(reform, baseline, 0, cohorts)
    best = after["both"]
    monkeypatch.setattr(
        labour_response, "plan_for_hours", lambda _, *given: plan_for_hours(best.hours, *given)
    )
    found = plans_around_reform(reform, baseline, 0, cohorts)[1]["training"]
    assert abs(after["hours"].training - best.training).max() > 1e-3
    for name in ("consumption", "training", "human_capital"):
        np.testing.assert_allclose(getattr(found, name), getattr(best, name), atol=1e-7)


def test_only_regions_whose_ages_move_have_a_response():
    later = {f"reform.{PENSION}.retirement_age": 66, "capital_market.opens": 1970}
    table = labour_response_table(*solve(later, {"home": {}, "away": {}}))
    assert (table["hours_total"][0] > 0).all()
    assert np.isnan(table["hours_total"][1]).all()
    assert not moved_cohorts(*solve({f"reform.{PENSION}.contribution_rate": 0.12}))


def test_with_training_fixed_only_hours_and_prices_adjust():
    fixed = {"regions.home.human_capital.fixed_at_average_of": [1960, 2005]}
    table = labour_response_table(*solve(fixed | {f"reform.{PENSION}.retirement_age": 67}))
    np.testing.assert_allclose(table["labour_total"][..., 0], table["labour_total"][..., 2])
    np.testing.assert_allclose(table["labour_intensive"][..., 1], 0, atol=1e-12)
