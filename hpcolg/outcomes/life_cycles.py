"""A region's households by type, age and year, in the units that results show."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import DETRENDED, Paths
from hpcolg.equilibrium.stages import Solution

HOUSEHOLDS = {
    "consumption": (DETRENDED, "Consumption of the household, per adult"),
    "hours": ("share of time", "Paid work"),
    "training": ("share of time", "Time spent learning"),
    "human_capital": ("entrants = 1", "Human capital at the start of the year"),
    "assets": (DETRENDED, "Assets at the start of the year, before interest and bequests"),
    "population": ("persons", "The living"),
    "deaths": ("persons", "Those who died since last year, and would now have this age"),
    # These are kept where pensions depend on earnings or bequests go to heirs.
    "pension": (DETRENDED, "Pension received, before tax"),
    "inheritance": (DETRENDED, "Bequests from parents and from the own cohort, with interest"),
    "pension_points": ("mean earnings", "Claims accrued before this year"),
    "marginal_wage": (DETRENDED, "Net wage plus the value of the pension that work accrues"),
    "effective_contribution_rate": ("fraction", "One less marginal_wage over the gross wage"),
}
# Those whose meaning is narrower in a fiscal economy.
FISCAL_HOUSEHOLDS = {
    "consumption": (DETRENDED, "Consumption of the household, per adult, before tax"),
    "inheritance": (DETRENDED, "Bequests from parents and the own cohort, with net interest"),
    "marginal_wage": (DETRENDED, "The wage and the pension that work accrues, after their taxes"),
    "effective_contribution_rate": (
        "fraction",
        "One less the labour tax, less marginal_wage over the gross wage",
    ),
}


def region_lives(solution: Solution, n: int, years: slice | None = None) -> dict[str, Floats]:
    """Those of HOUSEHOLDS that the root has recorded, as `[type, age, year]`.

    `years` are padded years, by default those solved.
    """
    region, years = solution.economy.regions[n], years or solution.economy.timeline.solved
    lives = solution.profiles(n, years)
    lives["assets"] = lives.pop("savings") * region.households.deflator[years]
    lives["population"] = region.population.people[..., years]
    lives["deaths"] = region.population.dead[..., years]
    if solution.economy.is_fiscal and "pension" in lives:
        lives["pension"] = lives["pension"] / (1.0 - solution.path.prices[n].pension_tax[years])
    if (paid := region.households.lump_sums(solution.path.warm_starts[n])).any():
        lives["lump_sum"] = _when_paid(paid, region.ages, solution.last_surprise)[..., years]
    return lives


def _when_paid(paid: Floats, ages: int, announced: int) -> Floats:
    """`[type, age, year]` from `paid[type, cohort]`: in the padded year announced, or on entry."""
    types, length = paid.shape
    cohorts, table = np.arange(announced - ages + 1, length), np.zeros((types, ages, length))
    years = np.maximum(cohorts, announced)
    table[:, years - cohorts, years] = paid[:, cohorts]
    return table


def effective_contribution_rate(marginal_wage: Floats, v: Paths) -> Floats:
    """The part of the contribution rate that buys no pension after tax. NaN in retirement."""
    after_labour_tax = 1.0 - getattr(v, "labour_tax", 0.0)
    return np.where(marginal_wage > 0, after_labour_tax - marginal_wage / v.wage, np.nan)
