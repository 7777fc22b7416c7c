"""A region's yearly totals and ratios: its blocks' columns, and the national accounts."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Descriptions, Paths
from hpcolg.economy.build import Economy
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.households.contract import Households
from hpcolg.outcomes.liabilities import pension_liabilities
from hpcolg.results.migration import ANALYSTS_COLUMNS, BENEFIT_RATIO

_NATIONAL = {
    "average_human_capital": ("entrants = 1", "Human capital per hour worked"),
    "average_hours": ("share of time", "Hours per adult who has not retired"),
    "foreign_assets_output_ratio": ("ratio", "Net foreign assets over output"),
    "investment_output_ratio": ("ratio", "Gross investment over output"),
    "dependency_ratio": ("ratio", "Retirees per adult who has not retired"),
    "retirement_age": ("age", "The law's retirement age for the cohort that enters in this year"),
    "adults": ("persons", "People of model age"),
    "retirees": ("persons", "People who have retired"),
    "effective_labour": ("persons", "Hours, weighted by human capital"),
    "productivity": ("index", "Labour-augmenting technology"),
    "productivity_growth": ("per year", "Growth of productivity to the next year"),
    "benefit_ratio": ("fraction", BENEFIT_RATIO),
}
# Released columns keep their places in an export, and others follow them.
_ORDER = """
    interest_rate wage contribution_rate replacement_rate average_human_capital average_hours
    capital_output_ratio foreign_assets_output_ratio investment_output_ratio pension_output_ratio
    output_per_adult capital_intensity average_pension benefit_rate earnings_index transfer
    dependency_ratio retirement_age adults retirees effective_labour productivity
    productivity_growth depreciation benefit_ratio
"""


def aggregate_columns(economy: Economy) -> Descriptions:
    """The columns of an economy's table of aggregates."""
    about = dict(_NATIONAL)
    for region in economy.regions:
        for block in region.blocks:
            about.update(block.COLUMNS)
    return {name: about[name] for name in (*_ORDER.split(), *about)} | ANALYSTS_COLUMNS


def block_outcomes(solution: Solution, n: int) -> Paths:
    """The variables of region n's blocks in the years solved. Root only."""
    economy, years = solution.economy, solution.economy.timeline.solved
    region = economy.regions[n]
    v = region.outcomes(solution.path.prices[n].during(years), solution.path.totals[n, :, years])
    if solution.surprise and region.households.claim_rules.old_rights:
        # Until the reform, the column has the old formula's meaning.
        (year, baseline), first = solution.surprise, economy.timeline.first_year
        earlier = block_outcomes(baseline, n).replacement_rate[: year - first]
        v.replacement_rate = np.append(earlier, v.replacement_rate[year - first :])
    return v


def region_aggregates(solution: Solution, n: int) -> dict[str, Floats]:
    """Region n's variables in the years solved, its columns among them. Root only."""
    economy, years = solution.economy, solution.economy.timeline.solved
    region, is_open = economy.regions[n], economy.years_with(lambda market: market.is_open)
    v = block_outcomes(solution, n)
    # What crosses the border when a market opens was not invested where it ends up.
    following = np.where(is_open[1:] > is_open[:-1], v.national_wealth[1:], v.capital[1:])
    last = v.capital[-1] * region.exogenous.adults[years.stop] / v.adults[-1]
    v.retirement_age = region.households.retirement.statutory[years] + economy.timeline.entry_age
    v.average_retirement_age = economy.timeline.entry_age + _years_at_work(
        region.households, solution.path.records[n], years
    )
    v.pension_liabilities_output_ratio = pension_liabilities(solution, n) / v.output
    columns = _with_national_accounts(v, np.append(following, last), is_open)
    # The year before the first is on the initial path of balanced growth.
    scale = (region.exogenous.adults * region.productivity)[years.start - 1]
    earlier_output = np.append(v.output_per_adult[0] * scale, columns["output"][:-1])
    return columns | {"output_growth": columns["output"] / earlier_output - 1.0}


def steady_aggregates(
    state: SteadyState, n: int, entry_age: int | None = None
) -> dict[str, Floats]:
    """As `region_aggregates`, in one year of a steady state whose population does not grow.

    It has no growth of output and no liabilities. A steady state knows only model ages, so the
    average retirement age needs the `entry_age`.
    """
    region, record = state.regions[n], state.cross_sections[n].state[..., None]
    v = region.outcomes(state.prices(n).during(slice(1)), state.totals[n])
    if entry_age is not None:
        v.average_retirement_age = entry_age + _years_at_work(region.households, record, slice(1))
    return _with_national_accounts(v, v.capital, np.array([state.market.is_open]))


def _years_at_work(households: Households, record: Floats, years: slice) -> Floats:
    """`[year]`: the sum over ages of the share that has not yet retired, of all types together."""
    if (ages := households.retirement.ages).min() == ages.max():
        return np.full(record.shape[-1], float(ages[0, 0]))[years]
    retired = households.retired(record)[..., years]
    if len(retired) > 1:
        retired = np.average(retired, 0, households.population.people[..., years], keepdims=True)
    return np.asarray(retired.shape[1] - retired[0].sum(axis=0))


def _with_national_accounts(
    v: Paths, next_capital: Floats, is_open: np.ndarray
) -> dict[str, Floats]:
    of_working_age = v.adults - v.retirees
    investment = next_capital * (1 + v.productivity_growth) - v.capital * (1 - v.depreciation)
    foreign = np.where(is_open, v.national_wealth - v.capital, 0.0)
    return vars(v) | {
        "average_human_capital": v.labour / v.hours,
        "average_hours": v.hours / of_working_age,
        "foreign_assets_output_ratio": foreign / v.output,
        "investment_output_ratio": investment / v.output,
        "dependency_ratio": v.retirees / of_working_age,
        "effective_labour": v.labour,
        "output": v.output * v.productivity,  # in levels, unlike that of the blocks
        "benefit_ratio": v.average_pension * of_working_age / (v.wage * v.labour),
    }
