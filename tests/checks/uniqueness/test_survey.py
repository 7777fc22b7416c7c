"""The searches for other roots, on whole economies."""

import re
from dataclasses import replace

import numpy as np
import pytest
from several_roots import LEARNING, with_two_optima
from support import made_up_economy

import hpcolg
from hpcolg.checks.uniqueness.quick import quick_scan
from hpcolg.checks.uniqueness.restarts import restart
from hpcolg.checks.uniqueness.survey import survey
from hpcolg.equilibrium.solve import solve_equilibrium
from hpcolg.households.shooting.layout import ByAge
from hpcolg.households.shooting.uniqueness import papers
from hpcolg.households.shooting.uniqueness.replanning import Replanner
from hpcolg.outcomes.outcome import build_result
from hpcolg.parallel.team import SOLO

SHORT = {"time.last_year": 2020}


def gain_in_levels(result, entry_year):
    """What one keen entrant gains from its best plan, by the single household's own solver."""
    ages = np.arange(75)
    cells = {"year": entry_year + ages, "age": 16 + ages}
    paths = result.aggregates.sel(region="home", year=cells["year"])
    level, gross = paths["productivity"].values, 1 + paths["interest_rate"].values

    def along_life(table):
        return np.diagonal(table.sel(region="home", **cells).values)

    survival = along_life(result.demography["survival"])
    pension = (ages >= 49) * paths["average_pension"].values
    best = hpcolg.solve_household(
        gross_return=gross,
        net_wage=level * ((1 - paths["contribution_rate"]) * paths["wage"]).values,
        other_income=level * (gross * paths["transfer"].values + pension),
        survival=survival,
        working_years=49,
        sigma=2.0,
        phi=0.37,
        beta=0.985,
        xi=LEARNING["xi"],
        psi=LEARNING["psi"],
        delta_h=LEARNING["delta"],
    )
    lives = result.households.sel(type="keen")
    c, hours, training = (along_life(lives[n]) for n in ("consumption", "hours", "training"))
    weights = 0.985**ages * np.append(1.0, np.cumprod(survival[:-1]))
    own = -np.sum(weights / ((level * c) ** 0.37 * (1 - hours - training) ** 0.63))
    return (best.utility / own) ** (-1 / 0.37) - 1, len(best.utilities_of_roots_found)


def test_better_plans_are_reported_as_the_single_household_solver_finds_them():
    solution = solve_equilibrium(with_two_optima({"time.last_year": 2080}))
    result = build_result(solution, None)
    doubts = {d.entry_year: d for d in survey(solution, None, "", SOLO).doubts}
    assert {doubt.kind for doubt in doubts.values()} == {"keen"}
    verdicts = set()
    for year in range(1900, 2006, 12):
        gain, roots = gain_in_levels(result, year)
        doubt = doubts.get(year)
        assert roots == (doubt.roots if doubt else 1)
        assert gain == pytest.approx(max(doubt.gain, 0) if doubt else 0, abs=1e-7)
        verdicts.add(doubt and doubt.has_better)
    assert verdicts == {None, False, True}

    (warning,) = quick_scan(solution, SOLO)
    year = int(re.search(r"region home, type keen, that enter in (\d+) have a better", warning)[1])
    assert f"worth {doubts[year].gain:.2%}" in warning
    # The papers' box leads to some of these roots. Their grid at each age sees none.
    assert any(doubt.in_box for doubt in doubts.values())
    assert not any(doubt.ambiguous_ages for doubt in doubts.values())


@pytest.mark.slow
def test_a_better_plan_under_a_bent_schedule_with_heirs():
    switches = {"regions.home.pension.formula": "earnings-linked", "bequests.rule": "heirs"}
    unschooled = solve_equilibrium(with_two_optima(switches, xi=0.05))
    solution = solve_equilibrium(with_two_optima(switches, xi=0.105), warm_start=unschooled)
    assert any(doubt.has_better for doubt in survey(solution, None, "", SOLO).doubts)
    assert quick_scan(solution, SOLO)


@pytest.mark.slow
def test_the_quick_scan_agrees_with_the_survey_on_whether_any_plan_is_better():
    rng, verdicts = np.random.default_rng(0), []
    for _ in range(30):
        xi = {"1900": rng.uniform(0.08, 0.13), "1980": rng.uniform(0.08, 0.13)}
        psi = {"regions.home.human_capital.psi": rng.uniform(0.85, 0.95)}
        solution = solve_equilibrium(with_two_optima(psi, xi))
        verdicts.append(any(d.has_better for d in survey(solution, None, "", SOLO).doubts))
        assert bool(quick_scan(solution, SOLO)) == verdicts[-1], (xi, psi)
    assert 5 < sum(verdicts) < 25


def test_every_plan_of_every_stage_is_examined():
    economy = made_up_economy(SHORT | {"capital_market.opens": 1950}, {"home": {}, "away": {}})
    solution = solve_equilibrium(economy)
    # Each stage has its entrants, and the 47 older cohorts with two working years left.
    closed, opened, steady_states = 47 + 50, 47 + 71, 2
    assert survey(solution, None, "", SOLO) == (2 * (closed + opened + steady_states), [])
    assert quick_scan(solution, SOLO) == []


def test_the_training_grid_crosses_once_beside_each_plans_own_training():
    economy = made_up_economy(SHORT | {"preferences.beta": 1.02})
    solution, region = solve_equilibrium(economy), economy.regions[0]
    terms = region.terms(solution.path.prices[0])
    planners = Replanner(region.households, solution.last_assignments(SOLO)[0], terms)
    next(planners.visit([7]))
    counts, crossings = papers.training_crossings(planners)[:, :49]
    training = planners.solver.tile[:49, ByAge.TRAINING]
    assert (planners.solver.tile[:49, ByAge.HOURS] == 0).any()
    np.testing.assert_array_equal(counts, training > 1e-4)
    above = (crossings - training)[counts > 0]
    assert above.min() > -1e-6 and above.max() < 1 / 199


def test_restarts_begin_far_away_and_tell_another_path_from_their_own():
    solution = solve_equilibrium(made_up_economy(SHORT))
    for found in restart(solution, None, 2, 1e-6, SOLO):
        assert found.imbalance > 0.1 and found.distance < 1e-6
    unknowns = solution.path.unknowns.copy()
    unknowns[0, 0, solution.economy.timeline.index(1977)] += 0.01
    elsewhere = replace(solution, path=replace(solution.path, unknowns=unknowns))
    (found,) = restart(elsewhere, None, 1, 1e-6, SOLO)
    assert (found.region, found.year) == ("home", 1977) and found.distance > 1e-3
