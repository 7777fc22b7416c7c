"""Approach an economy that does not solve from easier ones, and learn the cause on the way."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from hpcolg.economy import causes
from hpcolg.economy.block import Paths
from hpcolg.economy.build import Economy
from hpcolg.economy.fiscal.relaxations import Relaxation, relaxations
from hpcolg.economy.region import Region
from hpcolg.equilibrium.stages import Solution
from hpcolg.errors import NoEquilibriumError
from hpcolg.parallel.team import Team

_SMALLEST_STRIDE = 0.015
# The slow methods reach only a little beyond the share at which the quick one gives up.
_WITHIN_REACH = 0.9
# Tried in turn: the true scale of taste shocks, over an easier one.
_SHARES_OF_TASTES = (0.25, 0.05, 0.01)

# The solution of an economy from a warm start, if one is found. The flag asks for the slow methods.
Attempt = Callable[[Economy, Solution | None, bool], Solution | None]


def by_relaxing(
    economy: Economy,
    rough: Economy,
    attempt: Attempt,
    start: int,
    past: Sequence[Paths],
    warm_start: Solution | None,
    team: Team,
) -> Solution | None:
    """The equilibrium, or an error with its cause, or None.

    `rough` is the economy with a loose tolerance. `start` and `past` are as for `relaxations`.
    """
    for relaxation in relaxations(economy, start, past):
        share, eased = _furthest(rough, relaxation, attempt, warm_start)
        if eased is None:
            continue
        if found := attempt(economy, eased, share >= _WITHIN_REACH or not relaxation.has_shares):
            return found
        judge = partial(relaxation.cause, share)
        if cause := replace(eased, economy=economy).judged(judge, start, team):
            raise NoEquilibriumError(f"No equilibrium found: {cause}")
    return None


def by_wider_tastes(
    economy: Economy, rough: Economy, attempt: Attempt, warm_start: Solution | None
) -> Solution | None:
    """As `by_relaxing`, from larger taste shocks, under which retirement responds less."""
    if not any(region.households.retirement.choice for region in economy.regions):
        return None
    wider = Relaxation(Region.with_wider_tastes, lambda *_: "", _SHARES_OF_TASTES)
    share, eased = _furthest(rough, wider, attempt, warm_start)
    if eased is None:
        return None
    if found := attempt(economy, eased, share >= _WITHIN_REACH):
        return found
    raise NoEquilibriumError(causes.of_retirement(economy, share))


def _furthest(
    economy: Economy, relaxation: Relaxation, attempt: Attempt, warm_start: Solution | None
) -> tuple[float, Solution | None]:
    """About the highest share of a relaxation that solves, by continuation, and its solution."""

    def trial(share: float, start: Solution | None) -> Solution | None:
        regions = tuple(relaxation.eased(region, share) for region in economy.regions)
        return attempt(replace(economy, regions=regions), start, False)

    for share in relaxation.first_shares:
        if solution := trial(share, warm_start):
            break
    else:
        return 0.0, None
    stride = (1.0 - share) / 2
    while relaxation.has_shares and stride > _SMALLEST_STRIDE:
        if found := trial(share + stride, solution):
            share, solution = share + stride, found
            stride = min(stride, (1.0 - share) / 2)
        else:
            stride /= 2
    return share, solution
