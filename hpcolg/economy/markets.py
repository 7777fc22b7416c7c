"""Prices from the unknowns, and each market's imbalance from what households then do."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.prices import Prices, Unknown
from hpcolg.economy.region import Region
from hpcolg.households.shooting.layout import Sum


def wage_at(region: Region, log_capital: Floats) -> Floats:
    """The marginal product of effective labour."""
    return (1.0 - region.alpha) * np.exp(region.alpha * log_capital)


def log_capital_at(region: Region, interest_rate: float) -> float:
    """The capital intensity at which firms pay an interest rate in the region's first year."""
    rental = interest_rate + region.depreciation[0]
    return float(np.log(region.alpha / rental) / (1.0 - region.alpha))


def prices_at(region: Region, unknowns: Floats) -> Prices:
    """What firms pay and the pension system sets, given `unknowns[row, year]` in all years."""
    capital = np.exp(unknowns[Unknown.LOG_CAPITAL])
    wage = wage_at(region, unknowns[Unknown.LOG_CAPITAL])
    interest_rate = region.alpha / (1.0 - region.alpha) * wage / capital - region.depreciation
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = region.pension.rates(unknowns[Unknown.BURDEN] * region.dependency)
    transfer, index = unknowns[Unknown.TRANSFER] * wage, np.exp(unknowns[Unknown.LOG_INDEX])
    return Prices(capital, interest_rate, wage, transfer, *rates, index)


def imbalances(region: Region, unknowns: Floats, totals: Floats, years: slice) -> Floats:
    """`[market, year]`: each unknown less what `totals[Sum, year]` imply for it, in some years.

    For capital it is the share of the region's capital that its own households do not supply.
    """
    labour, log_capital = totals[Sum.LABOUR], unknowns[Unknown.LOG_CAPITAL]
    wage = wage_at(region, log_capital)
    gaps = unknowns.copy()
    wealth = totals[Sum.SAVINGS] + totals[Sum.ESTATES]
    gaps[Unknown.LOG_CAPITAL] = 1.0 - wealth / (np.exp(log_capital) * labour)
    if not region.generation_gap:
        gaps[Unknown.TRANSFER] -= totals[Sum.ESTATES] / (region.adults[years] * wage)
    burden = region.pension.burden(totals, wage, region.retirees[years])
    gaps[Unknown.BURDEN] -= burden / region.dependency[years]
    gaps[Unknown.LOG_INDEX] -= np.log(labour / totals[region.pension.indexed_per])
    return gaps
