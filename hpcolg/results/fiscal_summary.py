"""The blocks that a fiscal economy adds to the summary of a run."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hpcolg.results.fiscal_policy import Config, fiscal_gap_in_words, has_finances, instrument
from hpcolg.results.tables import Table
from hpcolg.results.window import nearest

# Each title's aggregates, which are added up, and its format.
_COLUMNS = {
    "debt": (["debt"], "z.0%"),
    "primary balance": (["primary_balance"], "+z.1%"),
    "revenue": (["revenue"], "z.1%"),
    "spending": (["spending", "age_spending", "transfer"], "z.1%"),
    "pension deficit": (["pension_deficit"], "z.1%"),
    "fund": (["fund"], "z.0%"),
}
_BORN_AFTER_BASE = (-60, -30, 0, 30)


class SummaryBlock(NamedTuple):
    """Rows of text under a title. The first `left` columns are words."""

    title: str
    rows: list[list[str]]
    left: int


def public_finances(
    tables: Mapping[str, Table], config: Config, regions: Sequence[str], years: Sequence[int]
) -> Iterator[SummaryBlock]:
    """For those of the first regions that have any. The first of `years` is the base year."""
    shown = {region: n for n, region in enumerate(regions) if has_finances(config, region)}
    if not shown:
        return
    yield _budgets(tables["aggregates"], config, shown, years)
    table = tables["government"]
    sides = {side: k for k, side in enumerate(table["economy"].tolist()) if side != "compensated"}
    gaps, funds = [], []
    for region, n in shown.items():
        for side, k in sides.items():
            labels = [region, side] if len(sides) > 1 else [region]
            if np.isfinite(change := table["permanent_change"][k, n]):
                gaps.append([*labels, fiscal_gap_in_words(config, region, side, change)])
            if np.isfinite(year := table["depletion_year"][k, n]):
                funds.append([*labels, f"{year:.0f}"])
    if gaps:
        yield SummaryBlock("Fiscal gap, the one lasting change that closes the budget:", gaps, 3)
    if funds:
        yield SummaryBlock("The year in which the pension fund runs out:", funds, 3)
    yield _net_tax_rates(tables["generational_accounts"], shown, years[0])


def efficiency(table: Table, regions: Sequence[str]) -> SummaryBlock:
    """The gain of a compensated reform in the first regions."""
    gains = zip(regions, table["efficiency_gain"], strict=False)
    title = (
        "Efficiency gain of all later cohorts, as a share of consumption, once lump sums leave the "
        "living as well off as before and public purchases are held at the baseline's:"
    )
    return SummaryBlock(title, [[region, f"{gain:+z.2%}"] for region, gain in gains], 1)


def _budgets(
    table: Table, config: Config, regions: Mapping[str, int], years: Sequence[int]
) -> SummaryBlock:
    places = np.searchsorted(table["year"], years)
    announced = config.get("reform", {}).get("announced", years[0])
    columns = {
        title: (sum(table[f"{name}_output_ratio"] for name in names), style)
        for title, (names, style) in _COLUMNS.items()
    }
    rows = [["region", "year", "instrument", *columns]]
    for region, n in regions.items():
        for year, t in zip(years, places, strict=True):
            own = instrument(config, region, "baseline" if year < announced else "reform")
            adjusts = f"{own.words} {table[own.column][n, t]:z5.1%}" if own else "none"
            cells = [format(np.asarray(values)[n, t], style) for values, style in columns.values()]
            rows.append([region, str(year), adjusts, *cells])
    title = (
        f"Public finances{' under the reform' * ('reform' in config)}, over output; a tax is its "
        "rate. Revenue is without contributions, and spending without pensions and interest:"
    )
    return SummaryBlock(title, rows, 3)


def _net_tax_rates(table: Table, regions: Mapping[str, int], base: int) -> SummaryBlock:
    born = sorted({nearest(table["born"], base + later) for later in _BORN_AFTER_BASE})
    types = table.coords.get("type", np.array([""])).tolist()
    rates = table["net_tax_rate"][..., np.searchsorted(table["born"], born)]
    rates = rates.reshape(*rates.shape[:2], len(types), -1)  # [economy, region, type, cohort]
    rows = [["region", "type" * ("type" in table.coords), *(f"born {year}" for year in born)]]
    for region, n in regions.items():
        for k, kind in enumerate(types):
            if np.isfinite(own := rates[:, n, k].T).any():
                cells = [" -> ".join(f"{rate:z.1%}" for rate in sides) for sides in own]
                rows.append([region, kind, *cells])
    title = f"Lifetime net taxes over lifetime earnings{', baseline -> reform' * (len(rates) > 1)}:"
    return SummaryBlock(title, rows, 2)
