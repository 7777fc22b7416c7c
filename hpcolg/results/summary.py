"""The few lines that end a run, and that a result prints as."""

import itertools
import textwrap
import tomllib
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hpcolg.results import fiscal_summary
from hpcolg.results.fiscal_policy import welfare_caveat
from hpcolg.results.migration import with_added_columns
from hpcolg.results.tables import ResultContents, Table
from hpcolg.results.window import OLDEST_VALUED, base_year, choose_window, valued_cohorts

_MOST_REGIONS = 4
_WIDTH = 100  # of sentences
_NEGLIGIBLE = 0.005  # years, or times output
_COLUMNS = {
    "benefit_ratio": ("benefit ratio", ".1%"),
    "pension_output_ratio": ("pensions/Y", ".1%"),
    "contribution_rate": ("contribution", ".1%"),
    "interest_rate": ("interest", ".2%"),
    "wage": ("wage", ".3f"),
    "average_human_capital": ("human capital", ".3f"),
    "dependency_ratio": ("retirees/others", ".2f"),
    "foreign_assets_output_ratio": ("foreign assets/Y", "z.0%"),
}
# Under a reform, these are shown beside the baseline's.
_OF_PENSIONS = {
    "average_retirement_age": ("average retirement age", ".1f"),
    "pension_liabilities_output_ratio": ("accrued liabilities/Y", "z.0%"),
}


def aligned(rows: Sequence[Sequence[str]], left: int = 1) -> str:
    """Rows of text as columns: the first `left` flush left, the others flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if n < left else cell.rjust(width)
            for n, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    )


def counted(count: int, noun: str) -> str:
    """As in "1 region" and "1,000 scenarios"."""
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"


def summary(result: ResultContents) -> str:
    """The main findings. A result may bring its own."""
    if "summary" in result.texts or result.kind != "run":
        return result.texts.get("summary", "")
    config = tomllib.loads(result.config)
    tables = with_added_columns(result.tables, config)
    window = choose_window(config, tables["aggregates"]["year"])
    last, regions = tables["aggregates"]["year"][-1], tables["aggregates"]["region"].tolist()
    years = sorted({int(min(window.base + ahead, last)) for ahead in (0, 20, 40, 90)})
    parts, shown = [_aggregates(tables["aggregates"], years)], regions[:_MOST_REGIONS]
    if "reform" in tables:
        parts[0] = f"Under the reform:\n{parts[0]}"
    if is_fiscal := "government" in tables:
        parts += map(_block, fiscal_summary.public_finances(tables, config, shown, years))
    parts += _pensions(tables, years)
    if "welfare" in tables:
        rows = list(_welfare(tables["welfare"], config["ages"]["entry"]))
        aside = " (not the gain from the reform)" * ("reform" in tables)
        title = f"Welfare against the prices of {base_year(config)}{aside}"
        parts.append(f"{title}, as a share of consumption:\n{aligned(rows, 2)}")
    if "reform" in tables:
        rows = list(_reform(tables["reform"], valued_cohorts(window.base, window.last)))
        title = "Welfare under the reform against the baseline, as a share of consumption:"
        parts.append(f"{title}\n{aligned(rows, 2)}")
    if {"reform", "welfare"} & tables.keys() and (caveat := welfare_caveat(config, shown)):
        parts[-1] += f"\n{textwrap.fill(caveat, _WIDTH)}"
    if "efficiency" in tables:
        parts.append(_block(fiscal_summary.efficiency(tables["efficiency"], shown)))
    if (count := len(regions)) > _MOST_REGIONS:
        parts.append(f"These are {_MOST_REGIONS} of {count} regions. The result holds them all.")
    audit = tables["audit"]
    # The underscores keep each gap on one line.
    gaps = ", ".join(f"{name}_{np.nanmax(abs(audit[name])):.0e}" for name in audit.variables)
    gaps = f"Largest gaps in the audit: {gaps}."
    gaps = textwrap.fill(gaps, _WIDTH, break_on_hyphens=False) if is_fiscal else gaps
    return "\n\n".join([*parts, gaps.replace("_", " ")])


def _block(block: fiscal_summary.SummaryBlock) -> str:
    return f"{textwrap.fill(block.title, _WIDTH)}\n{aligned(block.rows, block.left)}"


def _aggregates(table: Table, shown: Sequence[int]) -> str:
    years, regions = table["year"], table["region"]
    columns = [(table[name], style) for name, (_, style) in _COLUMNS.items()]
    rows = [["region", "year", *(title for title, _ in _COLUMNS.values())]]
    for n, region in enumerate(regions[:_MOST_REGIONS]):
        for year in shown:
            cells = [format(values[n, year - years[0]], style) for values, style in columns]
            rows.append([region, str(year), *cells])
    return aligned(rows)


def _pensions(tables: Mapping[str, Table], shown: Sequence[int]) -> Iterator[str]:
    """The average retirement age if it moves, and liabilities if there are any."""
    sides = [tables[name] for name in ("baseline", "aggregates") if name in tables]
    regions, at = sides[0]["region"][:_MOST_REGIONS], np.searchsorted(sides[0]["year"], shown)
    columns = {}
    for name, (title, style) in _OF_PENSIONS.items():
        if name in sides[0].variables:
            values = np.stack([side[name][: len(regions), at] for side in sides], axis=-1)
            usual = values[:, :1, :1] if name == "average_retirement_age" else 0.0
            if np.isfinite(values).all() and abs(values - usual).max() > _NEGLIGIBLE:
                columns[title] = values, style
    rows = [["region", "year", *columns]]
    for (n, region), (t, year) in itertools.product(enumerate(regions), enumerate(shown)):
        pairs = ([format(v, style) for v in values[n, t]] for values, style in columns.values())
        rows.append([region, str(year), *map(" -> ".join, pairs)])
    if columns:
        yield f"Pensions{', baseline -> reform' * (len(sides) > 1)}:\n{aligned(rows)}"


def _groups(table: Table, kept: np.ndarray) -> Iterator[tuple[list[str], np.ndarray]]:
    """The labels of each region and type, and its gains at the `kept` ages or cohorts, if any."""
    types = table.coords.get("type", np.array([""]))
    values = table["cev"].reshape(len(table["region"]), len(types), -1)[..., kept]
    for region, by_type in zip(table["region"][:_MOST_REGIONS], values, strict=False):
        for kind, cev in zip(types, by_type, strict=True):
            if np.isfinite(cev).any():
                yield [region, kind], cev


def _welfare(table: Table, entry_age: int) -> Iterator[list[str]]:
    kept = (entry_age <= table["age"]) & (table["age"] <= max(entry_age, OLDEST_VALUED))
    yield ["region", "type" * ("type" in table.coords), "entrants", "lowest", "at age"]
    for labels, cev in _groups(table, kept):
        worst = int(np.nanargmin(cev))
        numbers = [f"{value:+z.2%}" for value in cev[[0, worst]]]
        yield [*labels, *numbers, str(table["age"][kept][worst])]


def _reform(table: Table, cohorts: tuple[int, int]) -> Iterator[list[str]]:
    kept = (cohorts[0] <= table["born"]) & (table["born"] <= cohorts[1])
    born = table["born"][kept]
    yield ["region", "type" * ("type" in table.coords), "lowest", "born", "highest", "born"]
    for labels, cev in _groups(table, kept):
        ends = (np.nanargmin(cev), np.nanargmax(cev))
        yield [*labels, *(cell for n in ends for cell in (f"{cev[n]:+z.2%}", str(born[n])))]
