"""The model's equations, written again in terms of what a file stores.

Each function yields a name and the gaps `[year]` or `[type, age, year]` of one region. A gap is NaN
where the equation does not apply, or the file lacks a term of it. The paths of an economy without
public finances must be completed by `untaxed`.
"""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hpcolg.arrays import Bools, Floats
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
    region: Region, timeline: Timeline, paths: Arrays, lives: Arrays, surprises: Sequence[int]
) -> Floats:
    """`[type, age, year]`: the debts forgiven to retirees whom a surprise leaves with nothing."""
    ruined = (lives["assets"] < 0) & (lives["consumption"] < _NOTHING * paths["wage"])
    ruined &= is_retired(region, timeline) & np.isin(timeline.years[timeline.solved], surprises)
    return np.where(ruined, np.maximum(lives["assets"] - _saved(paths, lives), 0.0), 0.0)


def of_constraints(region: Region, timeline: Timeline, paths: Arrays, lives: Arrays) -> Gaps:
    """Each household's budget, time and learning, from one year to the next."""
    h, hours, training = lives["human_capital"], lives["hours"], lives["training"]
    unexplained = lives["assets"] - lives["written_off"] - _saved(paths, lives)
    yield "household budgets", unexplained / np.maximum(np.abs(lives["assets"]), paths["wage"])

    xi, psi, kept = _learning(region, timeline)
    entering = np.ones_like(h)
    entering[_NEXT] = (kept * h + xi * (training * h) ** psi)[_NOW]
    entering[:, 1:, 0] = np.nan
    if region.learning.given is not None:
        entering = region.learning.given[..., timeline.solved]
    yield "human capital", h / entering - 1
    available = 1.0 - is_retired(region, timeline)
    excess = np.maximum(hours + training - available, -np.minimum(hours, training))
    yield "time", np.maximum(excess, 0.0)


def of_choices(
    region: Region, timeline: Timeline, paths: Arrays, lives: Arrays, surprises: Sequence[int]
) -> Gaps:
    """The first-order conditions. Those that look into the year of a surprise do not hold."""
    tastes, years, population = region.preferences, timeline.solved, region.population
    c, h, hours, training = (
        lives[n] for n in ("consumption", "human_capital", "hours", "training")
    )
    leisure, curvature = 1 - hours - training, 1 - tastes.sigma
    foreseen = ~np.isin(timeline.years[years][1:], surprises)
    growth = 1 + paths["productivity_growth"][:-1]
    gross, price = (1 + paths["net_interest_rate"][1:]) / growth, 1 + paths["consumption_tax"]

    def across_a_year(gaps: Floats) -> Floats:
        padded = np.full(c.shape, np.nan)
        padded[_NOW] = np.where(foreseen, gaps, np.nan)
        return padded

    marginal = (tastes.phi * curvature - 1) * np.log(c) + (1 - tastes.phi) * curvature * np.log(
        leisure
    )
    marginal -= np.log(price)
    if tastes.household_size:
        marginal += population.log_size_weight[..., years]
    patience = np.log(tastes.beta * growth ** (tastes.phi * curvature) * gross)
    patience = patience + population.log_survival[..., years][_NOW]
    yield "choice of saving", across_a_year(marginal[_NOW] - patience - marginal[_NEXT])

    shadow_wage = (1 - tastes.phi) / tastes.phi * price * c / (h * leisure)
    premium = np.log(shadow_wage / lives.get("marginal_wage", _net_wage(paths)))
    premium = np.where(hours == 0, np.minimum(premium, 0.0), premium)
    yield "choice of hours", np.where(is_retired(region, timeline), np.nan, premium)

    xi, psi, kept = _learning(region, timeline)
    trains = np.where(training > _SOME_TRAINING, training, np.nan)
    value = shadow_wage * (trains * h) ** (1 - psi) / (xi * psi)
    expected = (shadow_wage * (1 - leisure) + kept * value)[_NEXT] / gross
    yield "choice of training", across_a_year((value[_NOW] - expected) / shadow_wage[_NOW])


def is_retired(region: Region, timeline: Timeline) -> Bools:
    """`[age, year]`"""
    return (
        region.pension.retirement.statutory[_cohorts(timeline)] <= np.arange(timeline.ages)[:, None]
    )


def _cohorts(timeline: Timeline) -> np.ndarray:
    return np.arange(timeline.length)[timeline.solved] - np.arange(timeline.ages)[:, None]


def _learning(region: Region, timeline: Timeline) -> tuple[Floats, Floats, Floats]:
    cohorts, learning = _cohorts(timeline), region.learning
    return learning.xi[:, cohorts], learning.psi[cohorts], 1 - learning.depreciation[cohorts]


def _estates(lives: Arrays) -> Floats:
    """Debts that are written off come out of the year's bequests."""
    last_year = np.roll(lives["population"], (1, 1), axis=(1, 2))
    return total(lives["deaths"] * lives["assets"] - last_year * lives["written_off"])


def _saved(paths: Arrays, lives: Arrays) -> Floats:
    """The assets that last year's budget leaves. Entrants have none."""
    income = (lives["assets"] + paths["transfer"]) * (1 + paths["net_interest_rate"])
    income += lives["inheritance"] + (1 - paths["pension_tax"]) * lives["pension"]
    income += paths["transfer_output_ratio"] * paths["output_per_adult"]
    income += _net_wage(paths) * lives["human_capital"] * lives["hours"]
    spent, saved = (1 + paths["consumption_tax"]) * lives["consumption"], np.zeros_like(income)
    saved[_NEXT] = ((income - spent) / (1 + paths["productivity_growth"]))[_NOW]
    saved[:, 1:, 0] = np.nan
    return saved


def _net_wage(paths: Arrays) -> Floats:
    return (1 - paths["contribution_rate"] - paths["labour_tax"]) * paths["wage"]


def total(table: Floats) -> Floats:
    """`[year]`: the sum over types and ages."""
    return np.asarray(table.sum(axis=(0, 1)))
