"""The retirement age that follows life expectancy, and parameters that converge."""

from dataclasses import replace

import numpy as np
import pytest
from support import made_up_demography, made_up_economy

import hpcolg
from hpcolg.economy.build import build_economy
from hpcolg.economy.retirement import after_surprise, life_expectancy
from hpcolg.economy.timeline import Timeline

LINK = "regions.home.pension.life_expectancy_link"
TIMELINE = Timeline(1900, 2300, 16, 75)


def years_left(demography, entered, age):
    """Follow one cohort through the table, counting half a year for the year of death."""
    alive, years = 1.0, 0.0
    for reached in range(age, demography.ages[-1] + 1):
        year = min(max(entered + reached - 16, 1900), 2300)
        survivors = alive * demography.survival[year - 1900, reached]
        alive, years = survivors, years + (alive + survivors) / 2
    return years + alive / 2


def ages_by_entry(economy):
    return economy.regions[0].pension.retirement.statutory[economy.timeline.solved] + 16


def test_life_expectancy_under_a_constant_hazard_is_geometric():
    demography = made_up_demography(1900, 2300)
    constant = replace(demography, survival=np.full_like(demography.survival, 0.7))
    np.testing.assert_allclose(life_expectancy(constant, TIMELINE, 65), 0.5 + 0.7 / 0.3)


@pytest.mark.parametrize(("step", "at_age"), [(0.3, 65), (0.5, 50)])
def test_each_gain_of_one_step_adds_a_year_of_work(step, at_age):
    link = {"from_entry_year": 1955, "years_per_step": step, "at_age": at_age}
    economy = made_up_economy({LINK: link})
    left = np.array(
        [years_left(economy.demographies["home"], y, at_age) for y in range(1955, 2301)]
    )
    expected = np.append(np.full(55, 65), 66 + (left - left[0]) // step)
    assert expected[-1] > 66
    np.testing.assert_array_equal(ages_by_entry(economy), expected)


def test_a_pandemic_takes_no_step_back():
    economy = made_up_economy({LINK: {"from_entry_year": 1920}})
    survival = economy.demographies["home"].survival.copy()
    survival[2030 - 1900] **= 15
    struck = replace(economy.demographies["home"], survival=survival)
    left = [years_left(struck, entered, 65) for entered in range(1920, 2000)]
    assert (np.maximum.accumulate(left) - left).max() > 1.5
    ages = ages_by_entry(build_economy(economy.config, {"home": struck}))
    assert (np.diff(ages) >= 0).all()
    assert ages[-1] == ages_by_entry(economy)[-1]


def test_a_link_is_the_schedule_of_its_steps():
    linked = made_up_economy({LINK: {"from_entry_year": 1955}})
    ages = ages_by_entry(linked)
    steps = {str(1900 + n): int(ages[n]) for n in np.flatnonzero(np.diff(ages, prepend=0))}
    scheduled = made_up_economy({"regions.home.pension.retirement_age": steps})
    rates = [hpcolg.solve(each).aggregates["interest_rate"] for each in (linked, scheduled)]
    np.testing.assert_allclose(*rates, atol=1e-12)


def test_a_surprise_recalls_no_retiree_and_retires_nobody_in_the_past():
    before, ages = np.full(8, 4), 6 - np.arange(8)
    assert ages.tolist() == [6, 5, 4, 3, 2, 1, 0, -1]
    assert after_surprise(before, np.full(8, 7), 6).tolist() == [4, 4, 7, 7, 7, 7, 7, 7]
    assert after_surprise(before, np.full(8, 2), 6).tolist() == [4, 4, 4, 3, 2, 2, 2, 2]


def test_growth_and_learning_converge_in_a_straight_line():
    overrides = {
        "regions.away.productivity": {"growth": 0.014, "level": 0.2, "level_year": 1950},
        "regions.away.human_capital": {"xi": 0.176, "psi": 0.576, "delta": 0.014},
        "regions.away.convergence": {"to": "home", "start": 2000, "end": 2100},
        "capital_market.opens": 1970,
    }
    result = hpcolg.solve(made_up_economy(overrides, {"home": {}, "away": {}}))
    paths, lives = result.aggregates.sel(region="away"), result.households.sel(region="away")
    level = paths["productivity"]
    assert level.sel(year=1950) == pytest.approx(0.2)
    growth = (level.shift(year=-1) / level - 1).sel(year=[1920, 2000, 2025, 2100, 2200])
    np.testing.assert_allclose(growth, [0.014, 0.014, 0.015, 0.018, 0.018])
    # A cohort keeps the technology of its year of entry for life.
    for entered, (xi, psi, delta) in {
        1990: (0.176, 0.576, 0.014),
        2050: (0.171, 0.581, 0.0115),
        2100: (0.166, 0.586, 0.009),
    }.items():
        now, then = lives.sel(age=40, year=entered + 24), lives.sel(age=41, year=entered + 25)
        h = float(now["human_capital"])
        grown = (1 - delta) * h + xi * (h * float(now["training"])) ** psi
        assert then["human_capital"] == pytest.approx(grown, rel=1e-9)
    last = result.aggregates["average_human_capital"].sel(year=2300).values
    assert last[0] == pytest.approx(last[1], rel=1e-5)


@pytest.mark.parametrize("formula", ["flat", "earnings-points"])
def test_a_held_replacement_rate_is_the_one_that_could_have_been_typed(formula):
    def solve(**keys):
        keys = {f"regions.home.pension.{key}": value for key, value in keys.items()}
        overrides = {"regions.home.pension.formula": formula, "solver.tolerance": 1e-11}
        return hpcolg.solve(made_up_economy(overrides | keys)).aggregates.sel(region="home")

    held = solve(replacement_rate_held_at=2000)
    rate = float(held["replacement_rate"].sel(year=2000))
    typed = solve(replacement_rate=rate, replacement_rate_from=2000)
    for name in ("contribution_rate", "replacement_rate", "interest_rate"):
        np.testing.assert_allclose(typed[name], held[name], atol=1e-9)
