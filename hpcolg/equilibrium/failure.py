"""Say where a search for equilibrium got stuck."""

from collections.abc import Callable

import numpy as np

from hpcolg.economy.causes import Impasse
from hpcolg.equilibrium.updates import Point
from hpcolg.equilibrium.world import World
from hpcolg.errors import NoEquilibriumError


class StuckError(NoEquilibriumError):
    """One search has failed. Its message says where, and `causes` adds why."""

    impasse: Impasse
    is_steady: bool


def no_equilibrium(
    world: World, best: Point | None, what: str, year_of: Callable[[int], int]
) -> StuckError:
    """`best` is None if households had no plan even at the first guess."""
    if best is None:
        n, _, column = map(int, np.argwhere(~np.isfinite(world.own))[0])
        impasse = Impasse(n, year_of(world.years.start + column))
        error = StuckError(
            f"No {what} found: the labour market of region {world.regions[n].name} fails in "
            f"{impasse.year}, where households cannot meet their budgets or do not work."
        )
    else:
        n, row, column = map(
            int, np.unravel_index(abs(best.residual).argmax(), best.residual.shape)
        )
        region, at = world.regions[n], world.years.start + column
        place = f"region {region.name}"
        if world.market.is_pooled and row == 0:
            place = "the world (region " + ", ".join(each.name for each in world.regions[:4])
            place += ", ...)" if len(world.regions) > 4 else ")"
        unknowns = world.unknowns_at(best.unknowns)[n, :, column, None].repeat(region.length, 1)
        impasse = Impasse(n, year_of(at), region.prices(unknowns).during(slice(at, at + 1)))
        error = StuckError(
            f"No {what} found: the {region.rows[row].market} of {place} is still out by "
            f"{best.size:.2g} in {impasse.year}, at {impasse.circumstances}, after "
            f"{world.passes} passes."
        )
    error.impasse, error.is_steady = impasse, what == "steady state"
    return error
