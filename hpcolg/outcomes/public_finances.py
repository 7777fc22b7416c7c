"""The fiscal gap, the fund's last year, generational accounts, and the authority's payments."""

from collections.abc import Mapping

import numpy as np

from hpcolg.economy.block import DETRENDED, Paths
from hpcolg.economy.timeline import Timeline
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.distribution.flows import region_flows
from hpcolg.outcomes.distribution.generational_accounts import (
    GENERATIONAL_ACCOUNTS,
    lifetime_accounts,
)
from hpcolg.outcomes.tabulation import by_economy, by_region, by_type, calendar_years
from hpcolg.results.tables import Table, Variable

_GOVERNMENT = {
    "permanent_change": ("fraction", "The fiscal gap: the lasting change in what adjusts"),
    "depletion_year": ("year", "The year in which the pension fund runs out"),
}
_EFFICIENCY = {
    "efficiency_gain": (
        "share of consumption",
        "The gain of all later cohorts, once those alive are as well off as in the baseline",
    )
}
_COMPENSATION = {
    "lump_sum": (DETRENDED, "What the authority pays a person, at the announcement or on entry")
}


def government_table(sides: Mapping[str, Solution]) -> Table:
    """By economy and region. It is NaN where there is no such rule or fund."""
    economy = next(iter(sides.values())).economy
    last = economy.timeline.solved.stop - 1
    values = np.array(
        [
            [
                (v.permanent_change[last], _depletion_year(v, economy.timeline))
                for v in own.path.prices
            ]
            for own in sides.values()
        ]
    )
    coords = {"economy": np.array(list(sides)), "region": np.array(list(economy.config.regions))}
    variables = {
        name: Variable(tuple(coords), values[..., k], *texts)
        for k, (name, texts) in enumerate(_GOVERNMENT.items())
    }
    return Table(coords, variables)


def _depletion_year(v: Paths, timeline: Timeline) -> float:
    """The last, where a reform has built a new fund after the first."""
    emptied = np.flatnonzero(np.diff(v.fund_is_spent[timeline.solved], prepend=0.0) > 0)
    return timeline.first_year + emptied[-1] if emptied.size else np.nan


def generational_accounts_table(baseline: Solution, reform: Solution | None) -> Table:
    """By economy, region, type and year of birth, for those who enter in the years solved."""
    economy, tables = baseline.economy, {}
    born = calendar_years(economy) - economy.timeline.entry_age
    for label, side in {"baseline": baseline, "reform": reform}.items():
        if side:
            regions = [
                lifetime_accounts(side, baseline, n, region_flows(side, n))
                for n in range(len(economy.regions))
            ]
            tables[label] = by_type(economy, {"born": born}, regions, GENERATIONAL_ACCOUNTS)
    return by_economy(tables)


def efficiency_table(compensated: Solution) -> Table:
    """By region."""
    start = compensated.last_surprise
    gains = [{"efficiency_gain": v.efficiency_gain[start]} for v in compensated.path.prices]
    return by_region(compensated.economy, {}, gains, _EFFICIENCY)


def compensation_table(compensated: Solution) -> Table:
    """By year of birth, from the oldest who are alive at the announcement."""
    economy, timeline = compensated.economy, compensated.economy.timeline
    cohorts = slice(compensated.last_surprise - timeline.ages + 1, timeline.solved.stop)
    paid = [
        {"lump_sum": region.households.lump_sums(own)[:, cohorts]}
        for region, own in zip(economy.regions, compensated.path.warm_starts, strict=True)
    ]
    born = timeline.years[cohorts] - timeline.entry_age
    return by_type(economy, {"born": born}, paid, _COMPENSATION)
