"""What each type does and receives at every age, whatever the pension formula and bequest rule."""

from dataclasses import dataclass, fields

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.population import split_by_type
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.life_cycles import effective_contribution_rate, region_lives

_TOTALS = ("members", "people", "estates", "children")


@dataclass(frozen=True)
class Flows:
    """Tables `[type, age, padded year]` per living person, in each year's detrended goods."""

    members: Floats  # [type or group, the region's type]: 1 for a member, or else 0
    people: Floats
    estates: Floats  # in all, of those who died since last year
    children: Floats  # [type, year solved]; NaN where the demography does not start at birth
    survival: Floats
    retired: Floats  # the share that has stopped work
    hours: Floats
    training: Floats
    human_capital: Floats
    labour: Floats  # hours times human capital
    taxed_labour: Floats  # labour times the effective contribution rate
    consumption: Floats  # before tax
    assets: Floats
    pension: Floats  # before tax
    points: Floats
    inheritance: Floats  # with interest, at the households' net rate

    def pooled(self, members: Floats) -> "Flows":
        """The flows of groups of types. `members[group, type]` is 1 for a member, or else 0."""
        people = np.tensordot(members, self.people, 1)

        def pool(name: str) -> Floats:
            if name in _TOTALS:
                return np.tensordot(members, getattr(self, name), 1)
            total = np.tensordot(members, self.people * getattr(self, name), 1)
            return np.divide(total, people, out=total, where=people > 0)

        return Flows(**{field.name: pool(field.name) for field in fields(self)})


def region_flows(solution: Solution, n: int) -> Flows:
    """The flows of region n. Only the root can call this."""
    region, prices = solution.economy.regions[n], solution.path.prices[n]
    lives = region_lives(solution, n, slice(None))
    people, labour = lives["population"], lives["hours"] * lives["human_capital"]
    shared = np.broadcast_to(prices.transfer * (1.0 + prices.net_interest_rate), people.shape)
    retired = np.broadcast_to(region.households.retired(solution.path.records[n]), people.shape)
    if "pension" in lives:
        pension, points = lives["pension"], lives["pension_points"]
        inheritance = lives["inheritance"] + shared
        rate = np.nan_to_num(effective_contribution_rate(lives["marginal_wage"], prices))
    else:
        flat = retired * region.pension.flat_benefit(prices)
        pension, points = np.broadcast_to(flat, people.shape), np.broadcast_to(0.0, people.shape)
        inheritance, rate = shared, prices.contribution_rate
    return Flows(
        members=np.eye(len(people)),
        people=people,
        estates=lives["deaths"] * lives["assets"],
        children=_children(solution, n),
        survival=np.exp(region.population.log_survival),
        retired=retired,
        hours=lives["hours"],
        training=lives["training"],
        human_capital=lives["human_capital"],
        labour=labour,
        taxed_labour=rate * labour,
        consumption=lives["consumption"],
        assets=lives["assets"],
        pension=pension,
        points=points,
        inheritance=inheritance,
    )


def taxed_wealth(flows: Flows, v: Paths) -> Floats:
    """Own assets and bequests received, before interest. Heirs pay the tax on an estate's."""
    return np.asarray(flows.assets + flows.inheritance / (1.0 + v.net_interest_rate))


def taxes_paid(flows: Flows, v: Paths) -> dict[str, Floats]:
    """Each tax `[type, age, padded year]` per living person, in a fiscal economy."""
    return {
        "consumption_taxes": v.consumption_tax * flows.consumption,
        "labour_taxes": v.labour_tax * v.wage * flows.labour,
        "capital_taxes": v.capital_tax * v.portfolio_rate * taxed_wealth(flows, v),
        "pension_taxes": v.pension_tax * flows.pension,
    }


def ratio(part: Floats, whole: Floats) -> Floats:
    """The quotient, or NaN where there is nothing to divide by."""
    return np.asarray(part / np.where(whole != 0, whole, np.nan))


def years_to_live(survival: Floats) -> Floats:
    """Life expectancy at the first age of `survival[type, age, ...]`. Deaths fall in mid-year."""
    return np.asarray(0.5 + np.cumprod(survival[:, :-1], axis=1).sum(axis=1))


def _children(solution: Solution, n: int) -> Floats:
    economy, region = solution.economy, solution.economy.regions[n]
    demography = economy.demographies[region.name]
    if demography.ages[0] > 0:
        return np.full((len(region.types), len(demography.years)), np.nan)
    types = list(economy.config.regions[region.name].types.values())
    people = split_by_type(demography, types)[0] if types else demography.population.T[None]
    return np.asarray(people[:, : economy.timeline.entry_age].sum(axis=1))
