"""Each type's cross-section, year by year.

Output per head is decomposed as in equation (30) of Sánchez-Romero and Prskawetz (2015):

    Y/N = (K/Y)^(α/(1-α)) · H/adults · adults/N

A type's output is what its own labour H and capital K would produce. Its capital is its share of
the region's wealth times the capital in use. That is its own wealth only in a closed economy with
no public debt or fund: all types hold capital, bonds and foreign assets in the same proportions.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import DETRENDED
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.distribution.flows import Flows, ratio, taxes_paid, years_to_live

TYPES = {
    "adults": ("persons", "People of model age"),
    "life_expectancy": ("years", "Years to live from the entry age, at this year's mortality"),
    "dependency_ratio": ("ratio", "Retirees per adult who has not retired"),
    "hours": ("share of time", "Paid work per adult"),
    "training": ("share of time", "Time spent learning, per adult"),
    "leisure": ("share of time", "Leisure per adult"),
    "human_capital": ("entrants = 1", "Human capital per hour worked"),
    "consumption": (DETRENDED, "Consumption per adult"),
    "assets": (DETRENDED, "Assets of the living per adult, at the start of the year"),
    "earnings": (DETRENDED, "Gross earnings per adult"),
    "income": (DETRENDED, "Earnings and the gross return on the type's capital, per adult"),
    "contributions": (DETRENDED, "Pension contributions per adult"),
    "pensions": (DETRENDED, "Pensions received per adult"),
    "inheritance": (DETRENDED, "Bequests received per adult, with interest"),
    "bequests": (DETRENDED, "Bequests left per living adult, with interest"),
    "benefit_ratio": (
        "fraction",
        "Pension per retiree over earnings per adult who has not retired",
    ),
    "effective_contribution_rate": (
        "fraction",
        "The contribution rate less the pension that extra earnings buy, weighted by earnings",
    ),
    "net_benefits": ("share of the pension budget", "Benefits less contributions"),
    "pension_output_ratio": ("ratio", "The type's pensions over its output"),
    "capital_output_ratio": ("ratio", "The type's capital over its output"),
    "capital_factor": ("ratio", "The capital-output ratio to the power alpha/(1 - alpha)"),
    "labour_per_adult": ("entrants = 1", "Hours per adult, weighted by human capital"),
    "adult_share": ("fraction", "Adults over adults and children"),
    "output_per_adult": (DETRENDED, "capital_factor times labour_per_adult"),
    "output_per_head": (DETRENDED, "output_per_adult times adult_share"),
}
# Those that a fiscal economy adds, or in which its taxes and debts matter.
FISCAL_TYPES = {
    "consumption": (DETRENDED, "Consumption per adult, before tax"),
    "pensions": (DETRENDED, "Pensions received per adult, before tax"),
    "inheritance": (DETRENDED, "Bequests received per adult, with net interest"),
    "bequests": (DETRENDED, "Bequests left per living adult, with net interest"),
    "effective_contribution_rate": (
        "fraction",
        "The contribution rate less the pension after tax that more earnings buy, by earnings",
    ),
    "net_benefits": (
        "share of the pension budget",
        "Benefits less contributions, over all benefits. The types' sum is the pension's deficit",
    ),
    "capital_output_ratio": (
        "ratio",
        "The type's share of wealth times the capital in use, over its output",
    ),
    "taxes": (DETRENDED, "All four taxes per adult, without pension contributions"),
}


def by_year(solution: Solution, n: int, flows: Flows) -> dict[str, Floats]:
    """Each of TYPES as `[type, year]`. The types or groups in `flows` must make up region n."""
    region, years = solution.economy.regions[n], solution.economy.timeline.solved
    prices = solution.path.prices[n].during(years)
    people = flows.people[..., years]
    adults = people.sum(axis=1)

    def per_adult(table: Floats) -> Floats:
        return np.asarray(np.einsum("kat,kat->kt", people, table[..., years]) / adults)

    retired = per_adult(flows.retired)
    hours, training, labour = map(per_adult, (flows.hours, flows.training, flows.labour))
    earnings, pensions = prices.wage * labour, per_adult(flows.pension)
    contributions = prices.contribution_rate * earnings
    assets, estates = per_adult(flows.assets), flows.estates[..., years].sum(axis=1) / adults

    def in_region(mean: Floats) -> Floats:
        return np.asarray((adults * mean).sum(axis=0))

    wealth = assets + estates
    capital = prices.capital_intensity * in_region(labour) * ratio(wealth, in_region(wealth))
    # A type that is in debt as a whole has no output of its own.
    alpha = region.firms.alpha
    output = np.where(capital > 0, capital, np.nan) ** alpha * labour ** (1 - alpha)
    adult_share = adults / (adults + flows.children)
    budget = in_region(pensions)
    measures = {
        "adults": adults,
        "life_expectancy": years_to_live(flows.survival[..., years]),
        "dependency_ratio": retired / (1.0 - retired),
        "hours": hours,
        "training": training,
        "leisure": 1.0 - hours - training,
        "human_capital": ratio(labour, hours),
        "consumption": per_adult(flows.consumption),
        "assets": assets,
        "earnings": earnings,
        "income": earnings + (prices.interest_rate + prices.depreciation) * capital,
        "contributions": contributions,
        "pensions": pensions,
        "inheritance": per_adult(flows.inheritance),
        "bequests": estates * (1.0 + prices.net_interest_rate),
        "benefit_ratio": ratio(pensions * (1.0 - retired), earnings * retired),
        "effective_contribution_rate": ratio(per_adult(flows.taxed_labour), labour),
        "net_benefits": ratio(adults * (pensions - contributions), budget),
        "pension_output_ratio": ratio(pensions, output),
        "capital_output_ratio": ratio(capital, output),
        "capital_factor": ratio(output, labour),
        "labour_per_adult": labour,
        "adult_share": adult_share,
        "output_per_adult": output,
        "output_per_head": output * adult_share,
    }
    if solution.economy.is_fiscal:
        paid = taxes_paid(flows, solution.path.prices[n])
        measures["taxes"] = np.sum([per_adult(tax) for tax in paid.values()], axis=0)
    return measures
