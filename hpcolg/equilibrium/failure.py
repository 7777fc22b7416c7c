"""Say where a search for equilibrium got stuck."""

from collections.abc import Callable

import numpy as np

from hpcolg.economy.markets import prices_at
from hpcolg.economy.prices import MARKETS, Unknown
from hpcolg.equilibrium.updates import Point
from hpcolg.equilibrium.world import World
from hpcolg.errors import NoEquilibriumError

_REMEDY = (
    "There may be none at these values: move the pension, the preferences or the population "
    "toward ordinary ones until it solves."
)
_SPIRAL = (
    "With benefits held, higher contributions cut hours, which raises contributions again, and "
    "there may be no end to it: lower the replacement rate, or hold the contribution rate."
)


def no_equilibrium(
    world: World, best: Point | None, what: str, year_of: Callable[[int], int]
) -> NoEquilibriumError:
    """`best` is None if households had no plan even at the first guess."""
    if best is None:
        region, _, year = np.argwhere(~np.isfinite(world.own))[0]
        return NoEquilibriumError(
            f"No {what} found: the labour market of region {world.regions[region].name} fails in "
            f"{year_of(year)}, where households cannot meet their budgets or do not work. {_REMEDY}"
        )
    n, market, year = map(int, np.unravel_index(abs(best.residual).argmax(), best.residual.shape))
    region = world.regions[n]
    place = f"region {region.name}"
    if world.is_open and market == Unknown.LOG_CAPITAL:
        place = "the world (region " + ", ".join(each.name for each in world.regions[:4])
        place += ", ...)" if len(world.regions) > 4 else ")"
    prices = prices_at(region, np.repeat(best.unknowns[n, :, year, None], region.length, axis=1))
    at = world.years.start + year
    return NoEquilibriumError(
        f"No {what} found: the {MARKETS[market]} of {place} is still out by {best.size:.2g} in "
        f"{year_of(year)}, at an interest rate of {prices.interest_rate[at]:.1%} and a "
        f"contribution rate of {prices.contribution_rate[at]:.1%}, after {world.passes} passes. "
        + (_SPIRAL if market == Unknown.BURDEN and region.pension.benefits_held[at] else _REMEDY)
    )
