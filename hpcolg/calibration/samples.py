"""What moments are taken from: a region along the transition, or in one year's steady state."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.build import Economy
from hpcolg.economy.markets import prices_at
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.steady_state import SteadyState, steady_state
from hpcolg.households.shooting.layout import WIDTH, Life, Sum
from hpcolg.outcomes.aggregates import region_aggregates
from hpcolg.parallel.team import SOLO


@dataclass(frozen=True)
class Sample:
    """Paths `[year]` and tables `[type, age, year]`. A steady state has one year, for all."""

    first_year: int
    entry_age: int
    paths: Mapping[str, Floats]
    people: Floats
    hours: Floats
    human_capital: Floats
    retirement: np.ndarray  # [age, year], whether people are past their retirement age

    def columns(self, years: np.ndarray) -> np.ndarray:
        """Where calendar years are found."""
        return (years - self.first_year).clip(0, self.hours.shape[2] - 1)


def along_transition(solution: Solution, n: int) -> Sample:
    """Region n of a solution."""
    economy, region = solution.economy, solution.economy.regions[n]
    timeline, years = economy.timeline, economy.timeline.solved
    paths = region_aggregates(solution, n)
    persons = economy.demographies[region.name].population.sum(axis=1)
    output = paths["output_per_adult"] * paths["adults"] * paths["productivity"] / persons
    growth = output[1:] / output[:-1] - 1.0
    lives = solution.path.lives[n, : len(region.types), :, :, years]
    ages = np.arange(timeline.ages)[:, None]
    return Sample(
        timeline.first_year,
        timeline.entry_age,
        {**paths, "output_growth": np.append(region.growth[years.start], growth)},
        region.population.people[..., years],
        lives[:, Life.HOURS],
        lives[:, Life.HUMAN_CAPITAL],
        region.pension.retirement[np.arange(years.start, years.stop) - ages] <= ages,
    )


def steady_state_of(economy: Economy, year: int, near: SteadyState | None) -> SteadyState:
    """The economy if one year's cross-section of people, and its entrants' rules, lasted."""
    at, length = economy.timeline.index(year), economy.timeline.ages + WIDTH
    regions = [r.stationary(r.population.frozen_at(at), at, at, length) for r in economy.regions]
    is_open = economy.opens is not None and year >= economy.opens
    with np.errstate(all="ignore"):
        return steady_state(regions, is_open, year, economy.config.solver, SOLO, near)


def in_steady_state(state: SteadyState, n: int, entry_age: int) -> Sample:
    """Region n of a steady state, whose population does not grow."""
    region, totals, life = state.regions[n], state.totals[n, :, 0], state.lives[n].life
    prices = prices_at(region, np.repeat(state.unknowns[n], region.length, axis=1))
    output = prices.wage * totals[Sum.LABOUR] / (1 - region.alpha)
    capital = prices.capital_intensity * totals[Sum.LABOUR] / output
    replacement_rate = prices.benefit_rate
    if not region.pension.has_replacement_rate:
        claims = totals[Sum.CLAIMS] / region.retirees
        replacement_rate = prices.benefit_rate * claims / (prices.wage * prices.earnings_index)
    wealth = totals[Sum.SAVINGS] + totals[Sum.ESTATES]
    paths = {
        "capital_output_ratio": capital,
        "investment_output_ratio": (region.growth + region.depreciation) * capital,
        "output_growth": region.growth,
        "interest_rate": prices.interest_rate,
        "foreign_assets_output_ratio": wealth / output - capital,
        "contribution_rate": prices.contribution_rate,
        "replacement_rate": replacement_rate,
    }
    return Sample(
        0,
        entry_age,
        paths,
        region.population.people[..., :1],
        life[:, Life.HOURS, :, None],
        life[:, Life.HUMAN_CAPITAL, :, None],
        np.arange(region.ages)[:, None] >= region.pension.retirement[0],
    )
