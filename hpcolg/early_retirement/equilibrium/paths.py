"""The aggregates per head, along the transition and in steady states."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import NEW
from hpcolg.early_retirement.economy.parameters import OpenEconomy
from hpcolg.early_retirement.equilibrium.cross_section import AgeDistribution
from hpcolg.early_retirement.equilibrium.generations import Generations
from hpcolg.early_retirement.equilibrium.solvency import discounted_births
from hpcolg.early_retirement.equilibrium.steady_state import RetirementSteadyState
from hpcolg.early_retirement.numerics.quadrature import on_panels

# Employment is differenced over this many years, for the investment that equips new workers.
_TIME_STEP = 1e-4


def transition(generations: Generations, dates: Floats) -> dict[str, Floats]:
    """The aggregates by date, just after any jump. `head_count` sums the age shares, to audit."""
    economy, reform = generations.initial.economy, generations.reform
    section = AgeDistribution(generations, dates, economy.last_ages.max())
    people, shares, total = section.people, section.shares, section.total
    # Stocks are discounted to birth, survival included.
    worth = section.at_birth * np.exp(economy.interest_rate * people.ages)
    assets, income, taxes = (total(worth * stock) for stock in people.stocks())
    person_years = total(worth * people.cohorts.annuity)
    deaths = total(shares * economy.mortality(people.law).rate(people.ages))

    employment = section.employment
    oldest_worker = generations.retirement.max() + 1.0
    soon = AgeDistribution(generations, dates + _TIME_STEP, oldest_worker).employment
    before, after = reform.before.instruments, reform.after.instruments
    sums = {
        **{name: np.where(dates < reform.year, before[name], after[name]) for name in before},
        "head_count": total(shares),
        "population": economy.population.size(dates),
        "population_growth": economy.demographies[NEW].birth_rate - deaths,
        "employment": employment,
        "workers": total(shares * people.working),
        "consumption": total(shares * people.consumption),
        "pension_outlays": total(shares * people.pension),
        "assets": assets,
        "lifetime_income": income,
        "debt": taxes + _taxes_of_the_unborn(generations, dates, person_years),
    }
    return _completed(economy, sums, (soon - employment) / _TIME_STEP)


def _taxes_of_the_unborn(generations: Generations, dates: Floats, person_years: Floats) -> Floats:
    """Their present value per head. Debt is a present value, as integrating it is unstable."""
    economy, reform = generations.initial.economy, generations.reform
    rate = economy.interest_rate
    in_the_long_run = generations.taxes[-1]
    # Those born before the reform pay another amount.
    edges = np.unique(np.append(generations.edges, dates).clip(0.0, reform.year))
    born, weights = on_panels(edges[:-1], edges[1:])
    cohorts = generations.initial.cohorts_at_shock(reform, born)
    extra = cohorts.income_and_taxes(generations.retirement_of(born))[1] - in_the_long_run
    extra *= weights * economy.population.births(born, cohorts.law) * np.exp(-rate * born)
    from_edge = np.append(np.cumsum(extra.sum(axis=1)[::-1])[::-1], 0.0)
    early = np.minimum(dates, reform.year)
    from_date = from_edge[np.searchsorted(edges, early)] * np.exp(rate * early)
    all_alike = in_the_long_run * discounted_births(economy, person_years)
    return all_alike + from_date / economy.population.size(dates)


def steady_values(state: RetirementSteadyState) -> dict[str, Any]:
    """The aggregates of a steady state, and what else describes it."""
    stable = state.economy.demographies[state.law]
    values = _completed(state.economy, state.totals | state.policy.instruments, 0.0)
    return values | {
        "retirement_age": state.retirement,
        "life_expectancy": stable.mortality.life_expectancy(),
        "birth_rate": stable.birth_rate,
        **asdict(stable.mortality),
        "consumption_output_ratio": values["consumption"] / values["output"],
        "investment_output_ratio": values["investment"] / values["output"],
    }


def _completed(
    economy: OpenEconomy, sums: Mapping[str, Any], employment_change: Any
) -> dict[str, Any]:
    """Add what follows from the sums over households."""
    employment, delta = sums["employment"], economy.config.production.delta
    capital, output = economy.capital * employment, economy.output * employment
    investment = (delta + sums["population_growth"]) * capital + economy.capital * employment_change
    taxes = sums["poll_tax"] + sums["labour_tax"] * economy.wage * employment
    return {
        **sums,
        "output": output,
        "capital": capital,
        "investment": investment,
        "net_exports": output - sums["consumption"] - investment,
        "foreign_assets": sums["assets"] - capital - sums["debt"],
        "primary_surplus": taxes - sums["pension_outlays"],
        "dependency_ratio": 1.0 / sums["workers"] - 1.0,
        "interest_rate": np.full_like(employment, economy.interest_rate),
        "wage": np.full_like(employment, economy.wage),
    }
