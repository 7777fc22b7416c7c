"""The two pensions of Sánchez-Romero and Prskawetz (2015), with the types pooled by ability."""

from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.economy.block import Paths
from hpcolg.economy.population import split_by_type
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.distribution.flows import Flows, region_flows, years_to_live
from hpcolg.outcomes.distribution.lifetime import along_lives, over_life, since_entry
from hpcolg.outcomes.distribution.yearly import by_year
from hpcolg.parallel.team import Team
from hpcolg.replication.variants import solve_variants

ABILITIES = ("low", "average", "high")
FRAILTIES = ("frail", "middle", "robust")
BORN = 2000  # the cohort that the paper follows
FLAT_RATE = {"regions.us.pension.bend_points": [], "regions.us.pension.marginal_rates": [0.385]}


@dataclass(frozen=True)
class PensionCase:
    """What the paper reports of one pension. The first axis of each array is ability."""

    years: Ints
    ages: Ints
    by_year: dict[str, Floats]  # [ability, year]
    everyone: dict[str, Floats]  # [1, year]
    by_cohort: dict[str, Floats]  # [ability, year of entry]
    by_age: dict[str, Floats]  # [ability, age], of the cohort BORN

    def during(self, first: int, last: int) -> slice:
        """Some years, or the cohorts that enter in them."""
        return slice(first - self.years[0], last + 1 - self.years[0])

    def at(self, name: str, year: int) -> float:
        """A value for the whole economy."""
        return float(self.everyone[name][0, year - self.years[0]])

    def of_cohort(self, name: str) -> Floats:
        """`[ability]`: a value for the cohort BORN."""
        return self.by_cohort[name][:, BORN + self.ages[0] - self.years[0]]


def solve_scenarios(team: Team) -> dict[str, PensionCase]:
    """The US formula as "baseline", and the flat rate as "flat"."""
    variants = {"baseline": {}, "flat": FLAT_RATE}
    runs = solve_variants("us-types", variants, team, lambda _, solved, __: _scenario(solved))
    return {name: run.detail for name, run in runs.items()}


def _scenario(solution: Solution) -> PensionCase:
    timeline, types = solution.economy.timeline, solution.economy.regions[0].types
    abilities, frailties = (
        np.array([[group in kind.split("-") for kind in types] for group in groups], dtype=float)
        for groups in (ABILITIES, FRAILTIES)
    )
    flows, prices = region_flows(solution, 0), solution.path.prices[0]
    pooled = flows.pooled(abilities)
    period, cohort = _life_expectancy_at_birth(solution, abilities)
    everyone = by_year(solution, 0, flows.pooled(np.ones((1, len(types)))))
    everyone["interest_rate"] = prices.interest_rate[None, timeline.solved]
    yearly = by_year(solution, 0, pooled)
    yearly["life_expectancy_at_birth"] = period
    yearly["life_expectancy_by_frailty"] = _life_expectancy_at_birth(solution, frailties)[0]
    lifetime = over_life(solution, 0, pooled)
    lifetime["wealth_by_survival"] = _wealth_by_survival(solution, pooled)
    lifetime["life_expectancy_at_birth"] = cohort
    by_age = {
        name: along_lives(table, timeline)[..., BORN + timeline.entry_age - timeline.first_year]
        for name, table in _life_cycles(pooled, prices).items()
    }
    ages = timeline.entry_age + np.arange(timeline.ages)
    return PensionCase(timeline.years[timeline.solved], ages, yearly, everyone, lifetime, by_age)


def _life_expectancy_at_birth(solution: Solution, members: Floats) -> tuple[Floats, Floats]:
    """`[group, year]`: at the year's mortality, and along the life of the cohort that enters."""
    economy = solution.economy
    ((name, region),) = economy.config.regions.items()
    types = list(region.types.values())
    survival = split_by_type(economy.demographies[name], types)[1]
    weights = members * [kind.share for kind in types]
    weights /= weights.sum(axis=1, keepdims=True)
    ages, years = np.indices(survival.shape[1:])
    along = survival[:, ages, (years + ages - economy.timeline.entry_age).clip(0, years.max())]
    return weights @ years_to_live(survival), weights @ years_to_live(along)


def _wealth_by_survival(solution: Solution, flows: Flows) -> Floats:
    """`[group, cohort]`: social security wealth with survival as the only discount (Figure 7)."""
    timeline, prices = solution.economy.timeline, solution.path.prices[0]
    growth = 1.0 + solution.economy.regions[0].growth
    weights = since_entry(along_lives(flows.survival * growth, timeline))
    earnings = flows.labour * prices.wage
    net, gross = (
        (weights * along_lives(flow, timeline)).sum(axis=1)
        for flow in (flows.pension - prices.contribution_rate * earnings, earnings)
    )
    return np.asarray(net / gross)


def _life_cycles(flows: Flows, prices: Paths) -> dict[str, Floats]:
    cash = (1.0 - prices.contribution_rate) * prices.wage * flows.labour + flows.pension
    cash += prices.interest_rate * flows.assets + flows.inheritance
    return {
        "leisure": 1.0 - flows.hours - flows.training,
        "hours": flows.hours,
        "training": flows.training,
        "consumption": flows.consumption,
        "cash": cash,
        "saving": cash - flows.consumption,
        "assets": flows.assets,
        "points": flows.points,
        "human_capital": flows.human_capital,
    }
