"""Recompute a result's accounts from the numbers that it stores. Nothing is solved."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks import identities
from hpcolg.checks.findings import Finding
from hpcolg.checks.fiscal.budgets import of_tax_bases
from hpcolg.checks.fiscal.finances import of_finances, of_pension_rates
from hpcolg.checks.lives import mean, of_means, stored_lives, stored_plans
from hpcolg.checks.pensions import benefits, retirement
from hpcolg.checks.pensions.rules import StatedRules
from hpcolg.checks.sides import StoredSide, stored_sides
from hpcolg.config.economy import CapitalMarketConfig
from hpcolg.economy.build import Economy
from hpcolg.outcomes import audit
from hpcolg.outcomes.plans import is_split
from hpcolg.outcomes.tabulation import calendar_years
from hpcolg.results.labels import largest
from hpcolg.results.tables import Table

# Households are solved exactly, however loosely the markets are.
_HOUSEHOLD_ERROR = 1e-7
_NOT_KEPT = "the file lacks what it needs, or it does not apply"


def check_accounts(tables: Mapping[str, Table], economy: Economy) -> Iterator[Finding]:
    """A finding for each equation, region and table of aggregates."""
    sides = stored_sides(tables, economy)
    shown, *others = sides.values()
    allowed = audit.ALLOWED_PER_TOLERANCE * economy.config.solver.tolerance
    yield from _of_aggregates(tables, shown, sides["baseline"], allowed)
    if "households" in tables or "plans" in tables:
        yield from _of_households(tables, shown, sides["baseline"], allowed)
    if "households" not in tables:
        yield Finding("accounts of households", np.nan, allowed, "the file keeps no life cycles")
    if is_split(economy) and "plans" not in tables:
        reason = "cohorts are split, and the file does not keep the table plans"
        yield Finding("accounts of plans", np.nan, _HOUSEHOLD_ERROR, reason)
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
        rules = StatedRules(tables, side, baseline, n)
        if economy.is_fiscal:
            yield from _judged(of_finances(rules), yearly, allowed)
        if economy.is_fiscal or rules.are_detailed:
            yield from _judged(of_pension_rates(rules), yearly, allowed)
    yield _foreign_assets(side, allowed)


def _of_households(
    tables: Mapping[str, Table], side: StoredSide, baseline: StoredSide, allowed: float
) -> Iterator[Finding]:
    """The life cycles, and their sums. Under a reform they are the reform's."""
    economy, timeline = side.economy, side.economy.timeline
    surprises, audited = list(economy.markets), []
    for n, region in enumerate(economy.regions):
        rules, paths = StatedRules(tables, side, baseline, n), side.paths(n)
        yearly = {dim: rules.coords[dim] for dim in ("region", "year")}
        lives = stored_lives(rules)
        plans = stored_plans(rules, lives)
        plans["written_off"] = identities.written_off(timeline, paths, plans, surprises)
        lives["written_off"] = mean(plans, plans["written_off"])
        yield from _judged(identities.of_markets(region, paths, lives), yearly, allowed)
        if economy.is_fiscal:
            yield from _judged(of_tax_bases(paths, lives), yearly, allowed)
        exact = identities.of_constraints(region, timeline, paths, plans)
        yield from _judged(exact, rules.coords, _HOUSEHOLD_ERROR)
        exact = identities.of_choices(region, timeline, paths, plans, surprises)
        if economy.config.regions[region.name].human_capital.fixed_at_average_of:
            exact = (pair for pair in exact if pair[0] != "choice of training")
        yield from _judged(exact, rules.coords, _HOUSEHOLD_ERROR)
        if rules.is_split:
            by_age = {dim: labels for dim, labels in rules.coords.items() if dim != "plan"}
            yield from _judged(of_means(rules, lives, plans), by_age, _HOUSEHOLD_ERROR)
            yield from _judged(retirement.of_plans(rules, plans), rules.coords, _HOUSEHOLD_ERROR)
        if rules.are_detailed:
            yield from _judged(retirement.of_retirees(rules, plans), yearly, allowed)
            yield from _judged(benefits.of_benefits(rules, plans), rules.coords, allowed)
        audited.append(audit.region_accounts(economy, n, paths, lives))

    accounts = audit.audit_table(economy, audited)
    # The others are zeros, which stand for a block that is idle in this economy.
    for name in (name for name in accounts.variables if any(name in own for own in audited)):
        gap, place = largest(accounts[name], accounts.coords)
        yield Finding(name.replace("_", " "), gap, allowed, place or _NOT_KEPT)


def _judged(
    equations: identities.Gaps, coords: Mapping[str, np.ndarray], allowed: float
) -> Iterator[Finding]:
    # A region's only plan needs no name.
    coords = {dim: labels for dim, labels in coords.items() if dim != "plan" or len(labels) > 1}
    shape = [len(labels) for labels in coords.values()]
    for name, gaps in equations:
        gap, place = largest(gaps.reshape(shape), coords)
        yield Finding(name, gap, allowed, (place or _NOT_KEPT) if gap else "")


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
