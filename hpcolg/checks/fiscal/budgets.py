"""The budgets of the government, the pension and the authority, which hold under any policy.

Gaps are `[year]`, over output. A stock's budget is in goods, so it holds across a surprise too:
there it says that the stock is inherited, whatever its ratio to output then becomes.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks.identities import Arrays, Gaps, capital_gap, total, wealth
from hpcolg.economy.region import Region
from hpcolg.economy.timeline import Timeline

_OUTLAYS = "spending", "age_spending", "transfer", "pension_gap"


def of_aggregates(region: Region, paths: Arrays) -> Gaps:
    """What holds among the aggregates alone."""
    rate, debt = paths["interest_rate"], paths["debt_output_ratio"]
    owned = paths["wealth_output_ratio"]
    yield "capital market", capital_gap(paths, owned)
    interest = rate * owned - (rate - paths["bond_rate"]) * debt
    yield "net return", paths["net_interest_rate"] * owned - (1 - paths["capital_tax"]) * interest

    bases: dict[str, Floats | float] = {
        "consumption_tax": paths["consumption_output_ratio"],
        "labour_tax": 1 - region.firms.alpha,
        "capital_tax": interest,
        "pension_tax": paths["pension_output_ratio"],
    }
    for tax, base in bases.items():
        yield "revenue", paths[f"{tax}_output_ratio"] - paths[tax] * base
    revenue, surplus = paths["revenue_output_ratio"], paths["primary_balance_output_ratio"]
    yield "revenue", revenue - sum(paths[f"{tax}_output_ratio"] for tax in bases)

    outlays = sum(paths[f"{kind}_output_ratio"] for kind in _OUTLAYS)
    yield "government budget", revenue - outlays - surplus
    yield from _of_debt("government", paths, debt, paths["bond_rate"], surplus)

    drawn = paths["pension_deficit_output_ratio"] - paths["pension_gap_output_ratio"]
    fund = paths["fund_output_ratio"]
    yield "pension budget", following(fund) * _growth(paths) - (1 + rate) * fund + drawn


def of_tax_bases(paths: Arrays, lives: Arrays) -> Gaps:
    """The bases against the sums over households. The labour market has that of the labour tax."""
    people, output = lives["population"], paths["output_per_adult"] * paths["adults"]
    sums = {
        "consumption": total(people * lives["consumption"]),
        "wealth": wealth(lives),
        "pension": total(people * lives["pension"]),
    }
    for base, amount in sums.items():
        yield "tax bases", amount / output - paths[f"{base}_output_ratio"]


def of_authority(
    region: Region, timeline: Timeline, paths: Arrays, lump_sums: Floats, announced: int
) -> Gaps:
    """For the compensated economy, with `lump_sums[type, cohort]` from the oldest alive on."""
    debt, paid = paths["authority_debt_output_ratio"], paths["authority_payments_output_ratio"]
    start, solved = timeline.index(announced), timeline.solved
    cohorts = np.arange(start - timeline.ages + 1, solved.stop)
    when = np.maximum(cohorts, start)
    amounts = (region.population.people[:, when - cohorts, when] * lump_sums).sum(axis=0)
    output = paths["output_per_adult"] * paths["adults"]
    years, unexplained = timeline.years[solved], np.bincount(when, amounts)[solved] / output - paid
    yield "lump sums", np.where(years >= announced, unexplained, np.nan)

    # From no debt to a ratio that lasts: together these give the payments no present value.
    rate = paths["interest_rate"]
    yield "authority budget", np.where(years <= announced, debt, np.nan)
    yield "authority budget", unsustained(region, timeline, paths, debt, rate, -paid)
    yield from _of_debt("authority", paths, debt, rate, -paid)


def of_idle_authority(paths: Arrays) -> Gaps:
    """For the economies that are compared with a compensated one."""
    yield "authority budget", paths["authority_debt_output_ratio"]
    yield "authority budget", paths["authority_payments_output_ratio"]


def unsustained(
    region: Region, timeline: Timeline, paths: Arrays, debt: Floats, rate: Floats, surplus: Floats
) -> Floats:
    """The last year's budget, if its debt ratio and output per person of working age then last."""
    stop = timeline.solved.stop
    ages = np.arange(timeline.ages)[:, None]
    statutory = region.pension.retirement.statutory[np.array([stop - 1, stop]) - ages]
    works = (statutory - ages).clip(0, 1)
    before, after = total(region.population.people[..., stop - 1 : stop + 1] * works)
    gaps = ((1 + paths["productivity_growth"]) * after / before - 1 - rate) * debt + surplus
    gaps[:-1] = np.nan
    return np.asarray(gaps)


def following(path: Floats) -> Floats:
    """Next year's value, which the last year lacks."""
    return np.append(path[1:], np.nan)


def _growth(paths: Arrays) -> Floats:
    """Next year's output over this year's."""
    output = paths["output_per_adult"] * paths["adults"]
    return np.asarray((1 + paths["productivity_growth"]) * following(output) / output)


def _of_debt(debtor: str, paths: Arrays, debt: Floats, rate: Floats, surplus: Floats) -> Gaps:
    growth = _growth(paths)
    yield f"{debtor} budget", following(debt) * growth - (1 + rate) * debt + surplus

    # Where growth outruns interest, a present value magnifies the later years' rounding without
    # bound. That of output grows as fast, so the gap is measured against it.
    covered, output = debt.copy(), np.zeros(len(debt))
    for t in reversed(range(len(debt) - 1)):
        covered[t] = (surplus[t] + growth[t] * covered[t + 1]) / (1 + rate[t])
        output[t] = (1 + growth[t] * output[t + 1]) / (1 + rate[t])
    yield f"{debtor} present value", np.append((debt - covered)[:-1] / output[:-1], np.nan)
