"""Arrange a solution as the tables of a result. Coordinates depend on the last year alone."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.equilibrium.audit import CHECKS
from hpcolg.early_retirement.equilibrium.cross_section import People
from hpcolg.early_retirement.equilibrium.paths import steady_values
from hpcolg.early_retirement.equilibrium.solution import RetirementSolution
from hpcolg.early_retirement.equilibrium.steady_state import RetirementSteadyState
from hpcolg.early_retirement.outcomes import countries, variables
from hpcolg.early_retirement.outcomes.incentives import incentives
from hpcolg.early_retirement.outcomes.statics import PARAMETERS, comparative_statics
from hpcolg.early_retirement.outcomes.welfare import gains
from hpcolg.results.tables import LazyTables, Table, Variable

_OLDEST, _STEPS_A_YEAR = 100, 4
_AGES = np.arange(_OLDEST + 1)
_HOME = {"region": np.array(["home"])}
_STATES = {"state": np.array(["initial", "final"])}
# Below this survival, the tail integrals are too imprecise to give a person's stocks.
_LOWEST_SURVIVAL = np.exp(-18.0)

_without_warnings = np.errstate(all="ignore")


def _table(
    coords: Mapping[str, np.ndarray], values: Mapping[str, Any], about: Mapping[str, Sequence[str]]
) -> Table:
    shape = [len(labels) for labels in coords.values()]
    arrays = {name: np.asarray(values[name], float).reshape(shape) for name in about}
    return Table(coords, {k: Variable(tuple(coords), v, *about[k]) for k, v in arrays.items()})


def _by_state(solution: RetirementSolution, values_of: Any) -> dict[str, Any]:
    initial, final = values_of(solution.initial), values_of(solution.final)
    return {name: [initial[name], final[name]] for name in initial}


@_without_warnings
def tabulate(solution: RetirementSolution) -> LazyTables:
    """All tables. Those that the summary does not need are built when first used."""
    generations, years = solution.generations, np.arange(len(solution.paths["debt"]))
    ages = np.arange(-years[-1], _OLDEST + 1)
    # The worst-off cohort is often at a corner, between whole years.
    born = np.append(-ages, generations.corners[generations.corners > -_OLDEST])
    found = gains(generations, born)
    by_age = {name: values[: len(ages)] for name, values in found.items()}
    worst = np.lexsort([born, found["cev"].round(12)])[0]
    outcome = generations.reform.after.instruments | {
        "retirement_age": solution.final.retirement,
        "fiscal_gap": solution.fiscal_gap,
        "pivotal_cohort": next(iter(generations.pivotal), np.nan),
        "future_cev": by_age["cev"][0],
        "lowest_cev": found["cev"][worst],
        "lowest_cev_born": born[worst],
    }
    states = _by_state(solution, steady_values)
    return LazyTables(
        {
            "aggregates": _table(_HOME | {"year": years}, solution.paths, variables.AGGREGATES),
            "outcome": _table(_HOME, outcome, variables.OUTCOME),
            "steady_states": _table(_STATES, states, variables.STEADY_STATES),
            "welfare": _table(_HOME | {"age": ages}, by_age, variables.WELFARE),
            "cohorts": partial(_cohorts, solution, years),
            "households": partial(_households, solution, years),
            "profiles": partial(_profiles, solution),
            "incentives": partial(_incentives, solution),
            "countries": partial(_countries, solution),
            "comparative_statics": partial(_comparative_statics, solution),
            "audit": _table(_HOME, solution.audit, {k: v[1:] for k, v in CHECKS.items()}),
        }
    )


@_without_warnings
def _cohorts(solution: RetirementSolution, years: np.ndarray) -> Table:
    born = np.arange(-_OLDEST * _STEPS_A_YEAR, years[-1] * _STEPS_A_YEAR + 1) / _STEPS_A_YEAR
    return _table({"born": born}, gains(solution.generations, born), variables.WELFARE)


def _per_survivor(state: RetirementSteadyState, survival: Floats, ages: Floats) -> Floats:
    """The factor that turns a stock that is discounted to birth into one person's."""
    alive = np.where(survival > _LOWEST_SURVIVAL, survival, np.nan)
    return np.exp(state.economy.interest_rate * ages) / alive


@_without_warnings
def _households(solution: RetirementSolution, years: np.ndarray) -> Table:
    dates, ages = (grid.ravel().astype(float) for grid in np.meshgrid(years, _AGES))
    people = People(solution.generations, dates, ages)
    assets, income, _ = people.stocks()
    worth = _per_survivor(solution.initial, people.survival, ages)
    values = {
        "population": people.economy.population.births(people.born, people.law) * people.survival,
        "hours": people.working,
        "consumption": people.consumption,
        "assets": assets * worth,
        "lifetime_income": income * worth,
        "pension": people.pension,
    }
    return _table(_HOME | {"age": _AGES, "year": years}, values, variables.HOUSEHOLDS)


@_without_warnings
def _profiles(solution: RetirementSolution) -> Table:
    def of(state: RetirementSteadyState) -> dict[str, Floats]:
        stable, ages = state.economy.demographies[state.law], _AGES.astype(float)
        survival = stable.mortality.survival(ages)
        assets, income = state.stocks(ages) * _per_survivor(state, survival, ages)
        return {
            "survival": survival,
            "mortality_rate": stable.mortality.rate(ages),
            "population_share": stable.share(ages),
            "consumption": state.level * state.economy.consumption_profile(ages),
            "assets": assets,
            "lifetime_income": income,
        }

    return _table(_STATES | {"age": _AGES}, _by_state(solution, of), variables.PROFILES)


@_without_warnings
def _incentives(solution: RetirementSolution) -> Table:
    ages = np.arange(_OLDEST * _STEPS_A_YEAR + 1) / _STEPS_A_YEAR
    values = _by_state(solution, partial(incentives, retirement=ages))
    return _table(_STATES | {"retirement_age": ages}, values, variables.INCENTIVES)


@_without_warnings
def _countries(solution: RetirementSolution) -> Table:
    transformed, income = countries.country_profiles(solution.initial.economy)
    taxes = np.pad(countries.IMPLICIT_TAXES.T, [(0, 0), (0, 1)], constant_values=np.nan)
    coords = {"country": np.array(countries.COUNTRIES), "retirement_age": countries.AGES}
    table = _table(coords, {"implicit_tax": taxes, "lifetime_income": income}, variables.COUNTRIES)
    about = "discounted years", "The value at 55 of 1 a year from birth until retirement"
    age = Variable(("retirement_age",), transformed, *about)
    return replace(table, variables={"transformed_age": age, **table.variables})


@_without_warnings
def _comparative_statics(solution: RetirementSolution) -> Table:
    substitution, wealth = comparative_statics(solution.initial)
    values = {
        "effect": substitution + wealth,
        "substitution_effect": substitution,
        "wealth_effect": wealth,
    }
    return _table({"parameter": np.array(PARAMETERS)}, values, variables.COMPARATIVE_STATICS)
