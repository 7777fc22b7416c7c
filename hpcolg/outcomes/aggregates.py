"""A region's yearly totals and ratios."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.prices import Prices
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.shooting.layout import Sum
from hpcolg.results.migration import BENEFIT_RATIO

DETRENDED = "goods per unit of productivity"
AGGREGATES = {
    "interest_rate": ("per year", "Return on capital, after depreciation"),
    "wage": (DETRENDED, "Gross wage per unit of effective labour"),
    "contribution_rate": ("fraction", "Pension contributions over earnings"),
    "replacement_rate": (
        "fraction",
        "The formula's own rate, which cannot be compared across formulas",
    ),
    "average_human_capital": ("entrants = 1", "Human capital per hour worked"),
    "average_hours": ("share of time", "Hours per person below retirement age"),
    "capital_output_ratio": ("ratio", "Capital in use over output"),
    "foreign_assets_output_ratio": ("ratio", "Net foreign assets over output"),
    "investment_output_ratio": ("ratio", "Gross investment over output"),
    "pension_output_ratio": ("ratio", "Pension outlays over output"),
    "output_per_adult": (DETRENDED, "Output per person of model age"),
    "capital_intensity": (DETRENDED, "Capital per unit of effective labour"),
    "average_pension": (DETRENDED, "Pension per retiree"),
    "benefit_rate": ("fraction", "The replacement rate, or the factor on a formula's benefit"),
    "earnings_index": ("entrants = 1", "Effective labour per hour or worker; it indexes pensions"),
    "transfer": (DETRENDED, "Bequests shared equally, per adult"),
    "dependency_ratio": ("ratio", "Retirees per adult below retirement age"),
    "retirement_age": ("age", "First age without work of the cohort that enters in this year"),
    "adults": ("persons", "People of model age"),
    "retirees": ("persons", "People at or past their retirement age"),
    "effective_labour": ("persons", "Hours, weighted by human capital"),
    "productivity": ("index", "Labour-augmenting technology"),
    "productivity_growth": ("per year", "Growth of productivity to the next year"),
    "depreciation": ("per year", "Depreciation of capital"),
    "benefit_ratio": ("fraction", BENEFIT_RATIO),
}


def region_aggregates(solution: Solution, n: int) -> dict[str, Floats]:
    """Each of AGGREGATES by year, for region n. Only the root can call this."""
    economy, years = solution.economy, solution.economy.timeline.solved
    region, pension = economy.regions[n], economy.regions[n].pension
    prices = Prices(*solution.path.prices[n, :, years])
    totals = solution.path.totals[n, :, years]
    labour, wealth = totals[Sum.LABOUR], totals[Sum.SAVINGS] + totals[Sum.ESTATES]
    adults, retirees = region.adults[years], region.retirees[years]
    growth, depreciation = region.growth[years], region.depreciation[years]
    capital, output = prices.capital_intensity * labour, prices.wage * labour / (1 - region.alpha)

    following = np.append(capital[1:], capital[-1] * region.adults[years.stop] / adults[-1])
    opening = (economy.opens or economy.timeline.last_year + 1) - economy.timeline.first_year
    foreign_assets = np.where(np.arange(len(capital)) >= opening, wealth - capital, 0.0)
    if 0 < opening < len(capital):
        # What crosses the border overnight was not invested where it ends up.
        following[opening - 1] = wealth[opening]
    average_pension = (
        pension.flat_benefit(prices) + prices.benefit_rate * totals[Sum.CLAIMS] / retirees
    )
    replacement_rate = prices.benefit_rate
    if not pension.has_replacement_rate:
        replacement_rate = average_pension / (prices.wage * prices.earnings_index)
    return {
        "interest_rate": prices.interest_rate,
        "wage": prices.wage,
        "contribution_rate": prices.contribution_rate,
        "replacement_rate": replacement_rate,
        "average_human_capital": labour / totals[Sum.HOURS],
        "average_hours": totals[Sum.HOURS] / (adults - retirees),
        "capital_output_ratio": capital / output,
        "foreign_assets_output_ratio": foreign_assets / output,
        "investment_output_ratio": (following * (1 + growth) - capital * (1 - depreciation))
        / output,
        "pension_output_ratio": average_pension * retirees / output,
        "output_per_adult": output / adults,
        "capital_intensity": prices.capital_intensity,
        "average_pension": average_pension,
        "benefit_rate": prices.benefit_rate,
        "earnings_index": prices.earnings_index,
        "transfer": prices.transfer,
        "dependency_ratio": region.dependency[years],
        "retirement_age": pension.retirement[years] + float(economy.timeline.entry_age),
        "adults": adults,
        "retirees": retirees,
        "effective_labour": labour,
        "productivity": region.productivity[years],
        "productivity_growth": growth,
        "depreciation": depreciation,
        "benefit_ratio": average_pension * (adults - retirees) / (prices.wage * labour),
    }
