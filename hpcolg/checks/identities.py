"""The model's equations, written again in terms of what a file stores.

Each function yields a name and the gaps `[year]` or `[type, plan, age, year]` of one region. A gap
is NaN where the equation does not apply, or the file lacks a term of it. The paths of an economy
without public finances must be completed by `untaxed`. `checks.lives` gives the life cycles.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.economy.region import Region
from hpcolg.economy.timeline import Timeline

Arrays = Mapping[str, Floats]
Gaps = Iterator[tuple[str, Floats]]

# Below this, training is too close to underflow to reveal the value of human capital.
_SOME_TRAINING = 1e-100
# The consumption, in wages, of a retiree whose debt was written off is far below this.
_NOTHING = 1e-6
_NOW, _NEXT = np.s_[..., :-1, :-1], np.s_[..., 1:, 1:]
_NIL_WITHOUT_GOVERNMENT = """
    consumption_tax labour_tax pension_tax transfer_output_ratio pension_deficit_output_ratio
    debt_output_ratio fund_output_ratio
"""


def untaxed(paths: Arrays) -> dict[str, Floats]:
    """The columns that these equations read, and that only a fiscal economy stores."""
    rate = paths["interest_rate"]
    nil = dict.fromkeys(_NIL_WITHOUT_GOVERNMENT.split(), np.zeros_like(rate))
    return nil | {"net_interest_rate": rate}


def of_aggregates(region: Region, paths: Arrays) -> Gaps:
    """What holds among the aggregates alone."""
    alpha, capital = region.firms.alpha, paths["capital_intensity"]
    output = paths["output_per_adult"] * paths["adults"]
    yield "firms", paths["wage"] / ((1 - alpha) * capital**alpha) - 1
    yield "firms", paths["interest_rate"] + paths["depreciation"] - alpha * capital ** (alpha - 1)
    yield "firms", output / (capital**alpha * paths["effective_labour"]) - 1
    yield "firms", paths["capital_output_ratio"] / capital ** (1 - alpha) - 1
    level = output * paths["productivity"]
    yield "firms", paths["output"] / level - 1
    yield "firms", paths["output_growth"] - np.append(np.nan, level[1:] / level[:-1] - 1)
    revenue = paths["contribution_rate"] * (1 - alpha) + paths["pension_deficit_output_ratio"]
    yield "pension budget", revenue - paths["pension_output_ratio"]
    yield "pension budget", revenue - paths["average_pension"] * paths["retirees"] / output


def of_markets(region: Region, paths: Arrays, lives: Arrays) -> Gaps:
    """The aggregates against the sums over households."""
    people = lives["population"]
    output = paths["output_per_adult"] * paths["adults"]
    labour = total(people * lives["human_capital"] * lives["hours"])
    yield "labour market", labour / paths["effective_labour"] - 1
    yield "labour market", total(people) / paths["adults"] - 1
    yield "capital market", capital_gap(paths, wealth(lives) / output)
    inherited = total(people * lives["inheritance"]) / (1 + paths["net_interest_rate"])
    yield "bequests", (_estates(lives) - inherited - paths["transfer"] * total(people)) / output


def wealth(lives: Arrays) -> Floats:
    """`[year]`: the assets of the living and of the dead."""
    return total(lives["population"] * lives["assets"]) + _estates(lives)


def capital_gap(paths: Arrays, wealth_ratio: Floats) -> Floats:
    """`[year]`: W + F = K + B + D + foreign assets, relative to K. W is given over output."""
    debts = paths["debt_output_ratio"] + paths.get("authority_debt_output_ratio", 0.0)
    own = wealth_ratio + paths["fund_output_ratio"] - debts - paths["foreign_assets_output_ratio"]
    return np.asarray(own / paths["capital_output_ratio"] - 1)


def written_off(
    timeline: Timeline, paths: Arrays, plans: Arrays, surprises: Sequence[int]
) -> Floats:
    """`[type, plan, age, year]`: the debts forgiven to retirees whom a surprise leaves nothing."""
    ruined = (plans["assets"] < 0) & (plans["consumption"] < _NOTHING * paths["wage"])
    # What the file lacks may hide a ruin.
    ruin = ruined * plans["retired"] + 0.0 * plans["consumption"] * plans["assets"]
    ruin = _pooled(plans, ruin, ruin)
    forgiven = np.maximum(_unexplained(plans, plans["assets"], _saved(paths, plans)), 0.0)
    forgiven = np.where(ruin > 0, forgiven, ruin)
    return np.where(np.isin(timeline.years[timeline.solved], surprises[1:]), forgiven, 0.0)


def of_constraints(region: Region, timeline: Timeline, paths: Arrays, plans: Arrays) -> Gaps:
    """Each household's budget, time and learning, from one year to the next."""
    h, hours, training = plans["human_capital"], plans["hours"], plans["training"]
    unexplained = _unexplained(plans, plans["assets"], _saved(paths, plans)) - plans["written_off"]
    yield "household budgets", unexplained / np.maximum(np.abs(plans["assets"]), paths["wage"])

    xi, psi, kept = _learning(region, timeline)
    if region.learning.given is None:
        learnt = a_year_on(kept * h + xi * (training * h) ** psi, 1.0)
        yield "human capital", _unexplained(plans, h, learnt) / h
    else:
        yield "human capital", h / region.learning.given[:, None, :, timeline.solved] - 1
    excess = np.maximum(hours + training + plans["retired"] - 1.0, -np.minimum(hours, training))
    yield "time", np.maximum(excess, 0.0)


def of_choices(
    region: Region, timeline: Timeline, paths: Arrays, plans: Arrays, surprises: Sequence[int]
) -> Gaps:
    """The first-order conditions. Those that look into the year of a surprise do not hold."""
    tastes, years, population = region.preferences, timeline.solved, region.population
    c, h, hours, training = (
        plans[n] for n in ("consumption", "human_capital", "hours", "training")
    )
    leisure, curvature = 1 - hours - training, 1 - tastes.sigma
    foreseen = ~np.isin(timeline.years[years][1:], surprises)
    growth = 1 + paths["productivity_growth"][:-1]
    gross, price = (1 + paths["net_interest_rate"][1:]) / growth, 1 + paths["consumption_tax"]

    if region.pension.retirement.choice and (gap := region.households.generation_gap):
        # The young foresee that they share the estates of those on their plan.
        shared = 1 + (population.dead / population.people)[:, None, :, years]
        shared[:, :, gap:] = 1.0
        gross = gross * shared[_NEXT]

    def across_a_year(gaps: Floats) -> Floats:
        padded = np.full(c.shape, np.nan)
        padded[_NOW] = np.where(foreseen, gaps, np.nan)
        return padded

    marginal = (tastes.phi * curvature - 1) * np.log(c) + (1 - tastes.phi) * curvature * np.log(
        leisure
    )
    marginal -= np.log(price)
    if tastes.household_size:
        marginal += population.log_size_weight[:, None, :, years]
    patience = np.log(tastes.beta * growth ** (tastes.phi * curvature) * gross)
    patience = patience + population.log_survival[:, None, :, years][_NOW]
    yield "choice of saving", across_a_year(marginal[_NOW] - patience - marginal[_NEXT])

    shadow_wage = (1 - tastes.phi) / tastes.phi * price * c / (h * leisure)
    premium = np.log(shadow_wage / plans.get("marginal_wage", _net_wage(paths)))
    premium = np.where(hours == 0, np.minimum(premium, 0.0), premium)
    yield "choice of hours", np.where(plans["retired"] == 0, premium, np.nan)

    xi, psi, kept = _learning(region, timeline)
    trains = np.where(training > _SOME_TRAINING, training, np.nan)
    value = shadow_wage * (trains * h) ** (1 - psi) / (xi * psi)
    expected = (shadow_wage * (1 - leisure) + kept * value)[_NEXT] / gross
    yield "choice of training", across_a_year((value[_NOW] - expected) / shadow_wage[_NOW])


def cohorts(timeline: Timeline) -> Ints:
    """`[age, year]`: the padded index of each cohort."""
    return np.arange(timeline.length)[timeline.solved] - np.arange(timeline.ages)[:, None]


def a_year_on(table: Floats, on_entry: float = np.nan) -> Floats:
    """`[..., age, year]`: each cohort's value of the year before."""
    moved = np.full(table.shape, np.nan)
    moved[..., 0, :], moved[_NEXT] = on_entry, table[_NOW]
    return moved


def _unexplained(plans: Arrays, stock: Floats, left: Floats) -> Floats:
    """A stock, less what last year has left of it. Of a pool, only the total carries over."""
    gaps = stock - left
    if "pools" not in plans:
        return gaps
    # The mean over the new shares, of that which the old shares have brought.
    brought = np.where(plans["pools"] == 0, 0.0, a_year_on(plans["share"]) * left)
    size = (plans["share"] * plans["pools"]).sum(axis=1, keepdims=True)
    return _pooled(plans, stock - brought.sum(axis=1, keepdims=True) / size, gaps)


def _pooled(plans: Arrays, values: Floats, elsewhere: Floats) -> Floats:
    """The mean of some values over the plans that pool their stocks, for each of those plans."""
    if "pools" not in plans:
        return elsewhere
    weights = plans["share"] * plans["pools"]
    mean = (weights * values).sum(axis=1, keepdims=True) / weights.sum(axis=1, keepdims=True)
    return np.where(plans["pools"] == 0, elsewhere, mean)


def _learning(region: Region, timeline: Timeline) -> tuple[Floats, Floats, Floats]:
    own, learning = cohorts(timeline), region.learning
    return learning.xi[:, None, own], learning.psi[own], 1 - learning.depreciation[own]


def _estates(lives: Arrays) -> Floats:
    """Debts that are written off come out of the year's bequests."""
    last_year = np.roll(lives["population"], (1, 1), axis=(1, 2))
    return total(lives["deaths"] * lives["assets"] - last_year * lives["written_off"])


def _saved(paths: Arrays, plans: Arrays) -> Floats:
    """The assets that last year's budget leaves. Entrants have none."""
    income = (plans["assets"] + paths["transfer"]) * (1 + paths["net_interest_rate"])
    income += plans["inheritance"] + (1 - paths["pension_tax"]) * plans["pension"]
    income += paths["transfer_output_ratio"] * paths["output_per_adult"]
    income += _net_wage(paths) * plans["human_capital"] * plans["hours"]
    spent = (1 + paths["consumption_tax"]) * plans["consumption"]
    return a_year_on((income - spent) / (1 + paths["productivity_growth"]), 0.0)


def _net_wage(paths: Arrays) -> Floats:
    return (1 - paths["contribution_rate"] - paths["labour_tax"]) * paths["wage"]


def total(table: Floats) -> Floats:
    """`[year]`: the sum over types and ages."""
    return np.asarray(table.sum(axis=(0, 1)))
