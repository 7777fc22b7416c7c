"""Check what the solver did not impose, from the life cycles and prices that a result holds."""

from collections.abc import Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Arrays, Paths, carried, total
from hpcolg.economy.build import Economy
from hpcolg.errors import NoEquilibriumError
from hpcolg.outcomes.tabulation import by_region, calendar_years
from hpcolg.results.tables import Table

# An imbalance of capital shows in the goods market, times twice the capital-output ratio.
ALLOWED_PER_TOLERANCE = 200
_OF_HOUSEHOLDS = {"terminal_assets": ("wages", "The largest assets or debts left at the last age")}


def region_accounts(economy: Economy, n: int, paths: Arrays, lives: Arrays) -> dict[str, Floats]:
    """Each account's balance `[year]`, from region n's aggregates and its `lives[type, age, year]`.

    Beside them is `output`, in levels. In a pooled market, goods balance only in sum. They
    need next year's capital, so they are NaN in the last year.
    """
    region = economy.regions[n]
    v, people, assets = Paths(**paths), lives["population"], lives["assets"]
    v.net_interest_rate = paths.get("net_interest_rate", v.interest_rate)
    v.labour = total(people, lives["human_capital"], lives["hours"])
    v.capital = v.capital_intensity * v.labour
    v.output = v.wage * v.labour + (v.interest_rate + v.depreciation) * v.capital
    # Migrants bring the assets of their cohort: those who arrive are the living and the dead, less
    # those who were there a year before.
    arrived = total(people, assets) + total(lives["deaths"], assets)
    arrived[1:] -= total(people[:, :-1, :-1], assets[:, 1:, 1:])
    balances = {
        "goods_market": carried(v, arrived) - total(people, lives["consumption"]),
        "terminal_assets": assets[:, -1] * (1 + v.net_interest_rate) - lives["consumption"][:, -1],
    }
    # Claims between regions cancel in a pooled market, but for the wedge, which no region pays.
    foreign = v.foreign_assets_output_ratio * v.output
    between = foreign * economy.years_with(lambda market: market.is_pooled)
    abroad, wedge = foreign - between, region.firms.return_wedge[economy.timeline.solved]
    balances["goods_market"] += (
        (1 + v.interest_rate) * abroad - carried(v, abroad) + wedge * between
    )
    for block in region.blocks:
        for name, entry in block.accounts(v, lives).items():
            balances[name] = balances.get(name, 0.0) + entry
    left = balances.pop("terminal_assets")
    worst = np.take_along_axis(left, np.abs(left).argmax(axis=0)[None], axis=0)[0]
    shares = {name: balance / v.output for name, balance in balances.items()}
    return shares | {"terminal_assets": worst / v.wage, "output": v.output * v.productivity}


def audit_table(economy: Economy, accounts: Sequence[Arrays]) -> Table:
    """The `region_accounts` of all regions, with the goods market pooled where capital is."""
    blocks = (block for region in economy.regions for block in region.blocks)
    about = {name: texts for block in blocks for name, texts in block.ACCOUNTS.items()}
    coords = {"year": calendar_years(economy)}
    table = by_region(economy, coords, accounts, about | _OF_HOUSEHOLDS, absent=0.0)
    pooled = economy.years_with(lambda market: market.is_pooled)
    # Capital moves at the start of the opening year, out of the year before's investment.
    pooled[:-1] |= pooled[1:]
    if pooled.any():
        goods, output = table["goods_market"], [own["output"] for own in accounts]
        goods[:, pooled] = np.average(goods, axis=0, weights=output)[pooled]
    return table


def require_balance(audit: Table, tolerance: float) -> None:
    """Raise NoEquilibriumError, naming the place, if an account is further out than it may be."""
    allowed = ALLOWED_PER_TOLERANCE * tolerance
    for name in audit.variables:
        gaps = np.abs(audit[name])
        # An account that needs next year's stocks has no balance in the last year.
        gaps[:, -1] = np.where(np.isnan(gaps[:, -1]), 0.0, gaps[:, -1])
        if not gaps.max() <= allowed:
            region, year = np.unravel_index(gaps.argmax(), gaps.shape)
            raise NoEquilibriumError(
                f"The solution fails its audit: the {name.replace('_', ' ')} of region "
                f"{audit['region'][region]} is out by {gaps.max():.1e} in {audit['year'][year]}, "
                f"where {allowed:.0e} is allowed. Lower solver.tolerance; if that does not help, "
                "please report it."
            )
