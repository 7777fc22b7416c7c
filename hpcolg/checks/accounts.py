"""Recompute a result's accounts from the numbers that it stores. Nothing is solved."""

from collections.abc import Iterator, Mapping

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks import identities
from hpcolg.checks.findings import Finding
from hpcolg.config.economy import CapitalMarketConfig
from hpcolg.config.reform import reform_start
from hpcolg.economy.build import Economy
from hpcolg.economy.region import Region
from hpcolg.outcomes import audit
from hpcolg.outcomes.aggregates import aggregate_columns
from hpcolg.outcomes.tabulation import calendar_years
from hpcolg.results.labels import at_labels, largest
from hpcolg.results.tables import Table

# Households are solved exactly, however loosely the markets are.
_HOUSEHOLD_ERROR = 1e-7
_NOT_KEPT = "the file lacks what it needs, or it does not apply"
_LIVES = ("consumption", "hours", "training", "human_capital", "assets", "population", "deaths")
_LINKED_LIVES = ("pension", "inheritance", "marginal_wage")
_OF_HOUSEHOLDS = "accounts of households"


def check_accounts(tables: Mapping[str, Table], economy: Economy) -> Iterator[Finding]:
    """A finding for each equation and region. Under a reform, the tables are the reform's."""
    shown, nothing = economy.reformed or economy, Table({}, {})
    years, names = calendar_years(shown), np.array(list(shown.config.regions))
    allowed = audit.ALLOWED_PER_TOLERANCE * shown.config.solver.tolerance
    aggregates = {"region": names, "year": years}
    kept = tables.get("aggregates", nothing)
    stored = {name: at_labels(kept, name, aggregates) for name in aggregate_columns(shown)}
    surprises = list(shown.markets)
    audited = []

    for n, region in enumerate(shown.regions):
        paths = {name: values[n] for name, values in stored.items()}
        yearly = {"region": names[n : n + 1], "year": years}
        yield from _judged(identities.of_aggregates(region, paths), yearly, allowed)
        if "households" not in tables:
            continue
        ages = shown.timeline.entry_age + np.arange(region.ages)
        by_age = {"region": yearly["region"], "type": np.array(region.types), "age": ages} | yearly
        lives = _lives(tables["households"], by_age, region, shown, paths)
        lives["written_off"] = identities.written_off(
            region, shown.timeline, paths, lives, surprises
        )
        yield from _judged(identities.of_markets(region, paths, lives), yearly, allowed)
        exact = list(identities.of_constraints(region, shown.timeline, paths, lives))
        exact += identities.of_choices(region, shown.timeline, paths, lives, surprises)
        if shown.config.regions[region.name].human_capital.fixed_at_average_of:
            exact = [pair for pair in exact if pair[0] != "choice of training"]
        yield from _judged(iter(exact), by_age, _HOUSEHOLD_ERROR)
        audited.append(audit.region_accounts(shown, n, paths, lives))

    yield _foreign_assets(stored, economy, allowed)
    if not audited:
        yield Finding(_OF_HOUSEHOLDS, np.nan, allowed, "the file keeps no life cycles")
        return
    table = audit.audit_table(shown, audited)
    for name in table.variables:
        gap, place = largest(table[name], aggregates)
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
    # A table without types is that of the one type that all regions have, whatever its name.
    wanted = {dim: at for dim, at in coords.items() if dim != "type" or dim in table.coords}
    shape = [len(labels) for labels in coords.values()][1:]
    lives = {
        name: at_labels(table, name, wanted).reshape(shape)
        for name in (_LIVES if is_plain else _LIVES + _LINKED_LIVES)
    }
    if is_plain:
        pension = identities.is_retired(region, economy.timeline) * paths["average_pension"]
        lives |= {"pension": np.broadcast_to(pension, shape), "inheritance": np.zeros(shape)}
    return lives


def _foreign_assets(stored: Mapping[str, Floats], economy: Economy, allowed: float) -> Finding:
    """They are nil when closed. When open, there is one return, which is given or clears them."""
    years, config = calendar_years(economy), economy.config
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

    gaps = under(config.capital_market)
    if economy.reformed:
        reformed = under(economy.reformed.config.capital_market)
        gaps = np.where(years < reform_start(config), gaps, reformed)
    gap, place = largest(gaps, {"year": years})
    return Finding("foreign assets", gap, allowed, (place or _NOT_KEPT) if gap else "")
