"""Parts of a solution that cannot be taken at face value."""

from collections.abc import Iterator

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.utility import RUINED
from hpcolg.outcomes.life_cycles import region_lives
from hpcolg.results.tables import Table

# The distance from the final steady state beyond which the horizon is called too short.
_ARRIVED = 5e-3
# The share of adults above which ruined retirees are reported. A few of the very old always are.
_MANY_RUINED = 1e-3


def unreliable(solution: Solution, audit: Table, gains: list[Floats] | None) -> Iterator[str]:
    """Warnings of a short horizon, of cohorts without a welfare value, and of ruined retirees."""
    economy, distance = solution.economy, audit["final_steady_state"]
    last_year = economy.timeline.last_year
    if distance.max() > _ARRIVED:
        yield (
            f"The horizon is too short: region {audit['region'][distance.argmax()]} is still "
            f"{distance.max():.1%} away from its final steady state in {last_year}, so the last "
            "decades are unreliable. Raise time.last_year."
        )
    if (welfare := economy.config.welfare) and gains is None:
        yield (
            f"The table welfare is left out, since welfare.base_year ({welfare.base_year}) lies "
            "before the rules for later work begin. The table reform has each cohort's gain. For "
            "both, set the base year to reform.announced or later."
        )
    for n, (name, region) in enumerate(economy.config.regions.items()):
        if region.convergence and region.convergence.end > last_year:
            yield (
                f"The horizon is too short for regions.{name}.convergence, which stops in "
                f"{last_year} and not in {region.convergence.end}. Raise time.last_year."
            )
        if gains is not None and _share_unvalued(solution, n, gains[n]) > _MANY_RUINED:
            yield (
                f"Welfare in region {name} is left empty for some cohorts, which could not pay "
                "their debts at the base year's prices. Try another welfare.base_year."
            )
        yield from _ruined(solution, n)


def _share_unvalued(solution: Solution, n: int, gains: Floats) -> float:
    """The share of the base year's adults whose `gains[measure, type, age]` are missing."""
    economy = solution.economy
    assert economy.config.welfare
    base = economy.timeline.index(economy.config.welfare.base_year)
    people = economy.regions[n].population.people[..., base]
    missing = np.isnan(gains[..., -economy.timeline.ages :]).any(axis=0)
    return float(people[missing].sum() / people.sum())


def _ruined(solution: Solution, n: int) -> Iterator[str]:
    """A warning for each surprise after which many retirees' debts leave them nothing to spend."""
    economy, timeline = solution.economy, solution.economy.timeline
    for year in economy.markets:
        index = timeline.index(year)
        lives = region_lives(solution, n, slice(index, index + 1))
        ruined = lives["population"] * (lives["consumption"] < -RUINED * lives["assets"])
        share = ruined.sum() / lives["population"].sum()
        if share > _MANY_RUINED:
            youngest = timeline.entry_age + np.nonzero(ruined)[1].min()
            yield (
                f"The surprise of {year} leaves {share:.1%} of the adults of region "
                f"{economy.regions[n].name}, from age {youngest} on, with debts that take their "
                "whole pension. What they cannot repay is written off. Make the change smaller, "
                "or let it take effect later."
            )
