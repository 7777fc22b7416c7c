"""Put one region of one stored economy to all the identities of its public finances."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.checks.fiscal import budgets
from hpcolg.checks.fiscal.policy import StatedPolicy
from hpcolg.checks.identities import Gaps
from hpcolg.checks.pensions.rules import StatedRules
from hpcolg.checks.sides import NO_TABLE, of_types
from hpcolg.config.reform import keeps_held_rate, reform_start
from hpcolg.results.labels import at_labels
from hpcolg.results.tables import Table

_SUMMARY = "fiscal gap and depletion year"


def of_finances(rules: StatedRules) -> Gaps:
    """The gaps `[year]`, but for those `of_pension_rates`."""
    tables, side, baseline = rules.tables, rules.side, rules.baseline
    region, timeline, paths = rules.region, rules.timeline, rules.paths
    yield from budgets.of_aggregates(region, paths)
    policies = _policies(rules)
    for policy, in_force in policies:
        yield from ((check, np.where(in_force, gaps, np.nan)) for check, gaps in policy.gaps())
    yield from _of_summary(tables.get("government", NO_TABLE), side.name, policies)
    if side.name == "compensated":
        start = reform_start(baseline.economy.config)
        entering = np.arange(start - timeline.ages + 1, timeline.last_year + 1)
        coords = {"region": np.array([region.name]), "type": np.array(region.types)}
        coords["born"] = entering - timeline.entry_age
        lump_sums = of_types(tables.get("compensation", NO_TABLE), "lump_sum", coords)
        yield from budgets.of_authority(region, timeline, paths, lump_sums, start)
    elif "authority_debt_output_ratio" in paths:
        # Only a failure is told, so that the line says whether the authority at work was checked.
        idle = budgets.of_idle_authority(paths)
        yield from ((check, np.where(gaps != 0, gaps, np.nan)) for check, gaps in idle)


def of_pension_rates(rules: StatedRules) -> Gaps:
    """The gaps `[year]` of contributions and benefits, which need no public finances."""
    for policy, in_force in _policies(rules):
        gaps = policy.of_pension_rates()
        yield from ((check, np.where(in_force, own, np.nan)) for check, own in gaps)


def _policies(rules: StatedRules) -> list[tuple[StatedPolicy, Bools]]:
    """Each with the years in which it is in force."""
    side, baseline, region, policies = rules.side, rules.baseline, rules.region, []
    economy, paths, before = side.economy, rules.paths, rules.without_reform.paths
    for config, in_force in side.configs:
        own, surprises = config.regions[region.name], list(economy.markets)
        policy = StatedPolicy(
            own.government, own.pension, region, economy.timeline, paths, surprises, rules
        )
        if config is not baseline.economy.config:
            if keeps_held_rate(baseline.economy.config, config, region.name):
                policy = replace(policy, keeps_rate_of=before)
            if side.name == "compensated":
                base = before["output_per_adult"] / paths["output_per_adult"]
                policy = replace(policy, spending_base=base)
        policies.append((policy, in_force))
    return policies


def _of_summary(table: Table, side: str, policies: list[tuple[StatedPolicy, Bools]]) -> Gaps:
    """The table `government` against the paths. Its gaps stand in the last year."""
    last = policies[-1][0]
    coords = {"economy": np.array([side]), "region": np.array([last.region.name])}

    def gap(name: str, wanted: float | None) -> Floats:
        """`wanted` is None where the table should be empty, and NaN if the paths do not say."""
        gaps = np.full(len(last.years), np.nan)
        if name in table.variables and last.region.name in table["region"]:
            stored = at_labels(table, name, coords).item()
            if np.isnan(stored):
                gaps[-1] = 0.0 if wanted is None else np.nan if np.isnan(wanted) else np.inf
            else:
                gaps[-1] = np.inf if wanted is None else stored - wanted
        return gaps

    change = last.permanent_change()
    yield _SUMMARY, gap("permanent_change", None if change is None else change[-1])
    spent = sum(np.where(in_force, policy.is_spent(), 0.0) for policy, in_force in policies)
    emptied = last.years[np.diff(spent, prepend=0.0) > 0]
    year = np.nan if np.isnan(spent).any() else emptied[-1] if emptied.size else None
    yield _SUMMARY, gap("depletion_year", year)
