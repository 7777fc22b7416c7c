"""Recompute a result's accounts from the numbers that it stores. Nothing is solved."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks import identities
from hpcolg.checks.findings import Finding
from hpcolg.checks.fiscal.budgets import of_tax_bases
from hpcolg.checks.fiscal.finances import of_finances
from hpcolg.checks.sides import StoredSide, of_types, stored_sides
from hpcolg.config.economy import CapitalMarketConfig
from hpcolg.economy.build import Economy
from hpcolg.economy.region import Region
from hpcolg.outcomes import audit
from hpcolg.outcomes.tabulation import calendar_years
from hpcolg.results.labels import largest
from hpcolg.results.tables import Table

# Households are solved exactly, however loosely the markets are.
_HOUSEHOLD_ERROR = 1e-7
_NOT_KEPT = "the file lacks what it needs, or it does not apply"
_LIVES = ("consumption", "hours", "training", "human_capital", "assets", "population", "deaths")
_LINKED_LIVES = ("pension", "inheritance", "marginal_wage")
_OF_HOUSEHOLDS = "accounts of households"


def check_accounts(tables: Mapping[str, Table], economy: Economy) -> Iterator[Finding]:
    """A finding for each equation, region and table of aggregates."""
    sides = stored_sides(tables, economy)
    shown, *others = sides.values()
    allowed = audit.ALLOWED_PER_TOLERANCE * economy.config.solver.tolerance
    yield from _of_aggregates(tables, shown, sides["baseline"], allowed)
    if "households" in tables:
        yield from _of_households(tables["households"], shown, allowed)
    else:
        yield Finding(_OF_HOUSEHOLDS, np.nan, allowed, "the file keeps no life cycles")
    for side in others:
        for found in _of_aggregates(tables, side, sides["baseline"], allowed):
            yield replace(found, detail=f"{side.table}, {found.detail}") if found.gap > 0 else found


def _of_aggregates(
    tables: Mapping[str, Table], side: StoredSide, baseline: StoredSide, allowed: float
) -> Iterator[Finding]:
    economy = side.economy
    for n, region in enumerate(economy.regions):
        yearly = {"region": np.array([region.name]), "year": calendar_years(economy)}
        yield from _judged(identities.of_aggregates(region, side.paths(n)), yearly, allowed)
        if economy.is_fiscal:
            yield from _judged(of_finances(tables, side, baseline, n), yearly, allowed)
    yield _foreign_assets(side, allowed)


def _of_households(table: Table, side: StoredSide, allowed: float) -> Iterator[Finding]:
    """The life cycles, and their sums. Under a reform they are the reform's."""
    economy, timeline = side.economy, side.economy.timeline
    years, surprises, audited = calendar_years(economy), list(economy.markets), []
    for n, region in enumerate(economy.regions):
        paths, yearly = side.paths(n), {"region": np.array([region.name]), "year": years}
        ages = timeline.entry_age + np.arange(region.ages)
        by_age = {"region": yearly["region"], "type": np.array(region.types), "age": ages} | yearly
        lives = _lives(table, by_age, region, economy, paths)
        lives["written_off"] = identities.written_off(region, timeline, paths, lives, surprises)
        yield from _judged(identities.of_markets(region, paths, lives), yearly, allowed)
        if economy.is_fiscal:
            yield from _judged(of_tax_bases(paths, lives), yearly, allowed)
        exact = list(identities.of_constraints(region, timeline, paths, lives))
        exact += identities.of_choices(region, timeline, paths, lives, surprises)
        if economy.config.regions[region.name].human_capital.fixed_at_average_of:
            exact = [pair for pair in exact if pair[0] != "choice of training"]
        yield from _judged(iter(exact), by_age, _HOUSEHOLD_ERROR)
        audited.append(audit.region_accounts(economy, n, paths, lives))

    accounts = audit.audit_table(economy, audited)
    # The others are zeros, which stand for a block that is idle in this economy.
    for name in (name for name in accounts.variables if any(name in own for own in audited)):
        gap, place = largest(accounts[name], accounts.coords)
        yield Finding(name.replace("_", " "), gap, allowed, place or _NOT_KEPT)


def _judged(
    equations: identities.Gaps, coords: Mapping[str, np.ndarray], allowed: float
) -> Iterator[Finding]:
    for name, gaps in equations:
        gap, place = largest(gaps[None], coords)
        yield Finding(name, gap, allowed, (place or _NOT_KEPT) if gap else "")


def _lives(
    table: Table,
    coords: Mapping[str, np.ndarray],
    region: Region,
    economy: Economy,
    paths: Mapping[str, Floats],
) -> dict[str, Floats]:
    """`[type, age, year]`, with the pensions and inheritances that plain economies do not store."""
    is_plain = not region.households.has_own_incomes
    names = _LIVES if is_plain else _LIVES + _LINKED_LIVES
    lives = {name: of_types(table, name, coords) for name in names}
    shape = lives["assets"].shape
    if is_plain:
        pension = identities.is_retired(region, economy.timeline) * paths["average_pension"]
        lives |= {"pension": np.broadcast_to(pension, shape), "inheritance": np.zeros(shape)}
    return lives


def _foreign_assets(side: StoredSide, allowed: float) -> Finding:
    """They are nil when closed. When open, there is one return, which is given or clears them."""
    years, config, stored = calendar_years(side.economy), side.economy.config, side.columns
    rates = stored["interest_rate"] - [
        own.return_wedge.at(years) for own in config.regions.values()
    ]
    ratios = stored["foreign_assets_output_ratio"]
    output = stored["output_per_adult"] * stored["adults"] * stored["productivity"]

    def under(market: CapitalMarketConfig) -> Floats:
        if market.world_interest_rate:
            opened = np.abs(rates - market.world_interest_rate.at(years)).max(axis=0)
        else:
            opened = np.abs((ratios * output).sum(0) / output.sum(0)) + np.ptp(rates, axis=0)
        is_open = market.open_from is not None and years >= market.open_from
        return np.where(is_open, opened, np.abs(ratios).max(axis=0))

    gaps = np.concatenate([under(own.capital_market)[in_force] for own, in_force in side.configs])
    gap, place = largest(gaps, {"year": years})
    return Finding("foreign assets", gap, allowed, (place or _NOT_KEPT) if gap else "")
