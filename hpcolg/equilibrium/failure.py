"""Say where a search for equilibrium got stuck."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hpcolg.economy.markets import prices_at
from hpcolg.economy.prices import MARKETS, Unknown
from hpcolg.equilibrium.updates import Point
from hpcolg.equilibrium.world import World
from hpcolg.errors import NoEquilibriumError


class Impasse(NamedTuple):
    """The place of the largest imbalance. Its rate is NaN if households had no plan."""

    region: int
    year: int  # calendar
    benefit_rate: float = np.nan


class StuckError(NoEquilibriumError):
    """One search has failed. Its message says where, and `causes` adds why."""

    impasse: Impasse


def no_equilibrium(
    world: World, best: Point | None, what: str, year_of: Callable[[int], int]
) -> StuckError:
    """`best` is None if households had no plan even at the first guess."""
    if best is None:
        n, _, year = map(int, np.argwhere(~np.isfinite(world.own))[0])
        error = StuckError(
            f"No {what} found: the labour market of region {world.regions[n].name} fails in "
            f"{year_of(year)}, where households cannot meet their budgets or do not work."
        )
        error.impasse = Impasse(n, year_of(year))
        return error
    n, market, year = map(int, np.unravel_index(abs(best.residual).argmax(), best.residual.shape))
    at, place = world.years.start + year, f"region {world.regions[n].name}"
    if world.is_open and market == Unknown.LOG_CAPITAL:
        place = "the world (region " + ", ".join(each.name for each in world.regions[:4])
        place += ", ...)" if len(world.regions) > 4 else ")"
    region = world.regions[n]
    prices = prices_at(region, np.repeat(best.unknowns[n, :, year, None], region.length, axis=1))
    error = StuckError(
        f"No {what} found: the {MARKETS[market]} of {place} is still out by {best.size:.2g} in "
        f"{year_of(year)}, at an interest rate of {prices.interest_rate[at]:.1%} and a "
        f"contribution rate of {prices.contribution_rate[at]:.1%}, after {world.passes} passes."
    )
    error.impasse = Impasse(n, year_of(year), prices.benefit_rate[at])
    return error
