"""Paths and profiles over all scenarios: a line for each of a few, and a fan for many."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.report.charts import BORN, YEAR, Axis, Band, Chart, Line, Plot
from hpcolg.report.focus import OLDEST_VALUED, SINCE_SHOCK, base_year
from hpcolg.report.lettering import counted
from hpcolg.report.quantities import Quantity, quantity
from hpcolg.report.sweeps.stack import Group, Stack, Sweep

# The edges of three bands from the outside in, with the median between them.
_QUANTILES = [0.0, 0.05, 0.25, 0.5, 0.75, 0.95, 1.0]
_BANDS = ["all", "90%", "50%"]
_MOST_PANELS, _MOST_FIGURES = 9, 10
_MAIN = {
    "human-capital": [
        *("dependency_ratio", "interest_rate", "wage", "contribution_rate", "replacement_rate"),
        *("average_human_capital", "output_per_adult", "foreign_assets_output_ratio"),
    ],
    "early-retirement": [
        *("dependency_ratio", "population_growth", "output", "consumption"),
        *("debt", "foreign_assets"),
    ],
}


def main_variables(sweep: Sweep, table: str) -> list[str]:
    """All that the job kept, if it chose a few; or else those of most interest."""
    kept = list(sweep.tables[table].variables) if table in sweep.tables else []
    if len(kept) <= _MOST_FIGURES:
        return kept
    main = [name for name in _MAIN[sweep.config["model"]] if name in kept]
    return main if table == "aggregates" and main else kept[: _MOST_FIGURES // 2]


def paths(sweep: Sweep, names: Sequence[str]) -> Iterator[Chart]:
    """Aggregates by year."""
    x = SINCE_SHOCK if sweep.config["model"] == "early-retirement" else YEAR
    for name in names:
        yield from _chart(sweep, name, "aggregates", name, x, sweep.focus.span)


def welfare(sweep: Sweep) -> Iterator[Chart]:
    """Welfare by age, and a reform's by cohort."""
    yield from _chart(sweep, "reform_welfare", "reform", "cev", BORN, sweep.focus.cohorts)
    when = (
        "at the shock"
        if sweep.config["model"] == "early-retirement"
        else f"in {base_year(sweep.config) or 'the base year'}"
    )
    age = Axis(f"Age {when}", "years", whole=True)
    yield from _chart(sweep, "welfare_by_age", "welfare", "cev", age, (-100, OLDEST_VALUED))


def distribution(sweep: Sweep) -> Iterator[Chart]:
    """The tables by type and by cohort, where the job kept them."""
    born = (
        Axis("Birth", SINCE_SHOCK.name.lower())
        if sweep.config["model"] == "early-retirement"
        else BORN
    )
    for table, x, span in [
        ("types", YEAR, sweep.focus.span),
        ("cohorts", born, sweep.focus.cohorts),
    ]:
        for name in main_variables(sweep, table):
            yield from _chart(sweep, f"{table}_{name}", table, name, x, span)


def _chart(
    sweep: Sweep, name: str, table: str, variable: str, x: Axis, span: tuple[float, float]
) -> Iterator[Chart]:
    stacks = sweep.stacks(table, variable, span)
    if not stacks or not sweep.groups:
        return
    shown, room = quantity(sweep.tables[table], variable), max(1, _MOST_PANELS // len(sweep.groups))
    plots: list[Plot] = []
    left_out = False
    for stack in stacks:
        if left_out := len(plots) >= room * len(sweep.groups):
            break
        title = [stack.region * (len({each.region for each in stacks}) > 1), stack.type]
        draw = _lines if sweep.has_few else _fans
        for group, (lines, bands) in zip(sweep.groups, draw(sweep, stack, shown), strict=True):
            if any(np.isfinite(line.y).any() for line in lines):
                label = ", ".join(filter(None, [*title, group.label]))
                plots.append(Plot(label, x, shown.axis, lines, bands))
    values = (
        y
        for plot in plots
        for y in [*(line.y for line in plot.lines), *(band.high for band in plot.bands)]
    )
    if any(np.nan_to_num(y).any() for y in values):
        caption = shown.caption + _about_fans(sweep)
        caption += " Some regions or types have no room here." * left_out
        title_of = {"reform": "Welfare under the reform", "welfare": "Welfare by age"}
        yield Chart(name, title_of.get(table, shown.title), plots, caption)


def _about_fans(sweep: Sweep) -> str:
    if sweep.has_few:
        return ""
    sizes = {len(group.members) for group in sweep.groups}
    count = counted(min(sizes), "solved scenario") if len(sizes) == 1 else "the solved scenarios"
    is_random = all(factor.kind == "draws" for factor in sweep.within)
    caveat = "" if is_random else "; they are not probabilities"
    return f" Bands hold the middle shares of {count}, point by point{caveat}."


def _lines(sweep: Sweep, stack: Stack, shown: Quantity) -> Iterator[tuple[list[Line], list[Band]]]:
    values = shown.scale * np.hstack([block[sweep.design.solved] for block in stack.by_columns()])
    rows = np.cumsum(sweep.design.solved) - 1
    for group in sweep.groups:
        yield [Line(sweep.name_of(n), stack.x, values[rows[n]]) for n in group.members], []


def _fans(sweep: Sweep, stack: Stack, shown: Quantity) -> Iterator[tuple[list[Line], list[Band]]]:
    blocks = [
        [quantiles(block, group, _QUANTILES) for group in sweep.groups]
        for block in stack.by_columns()
    ]
    for edges in shown.scale * np.concatenate(blocks, axis=-1):
        bands = [Band(label, stack.x, edges[n], edges[-1 - n]) for n, label in enumerate(_BANDS)]
        yield [Line("median", stack.x, edges[len(_BANDS)])], bands


def quantiles(values: Floats, group: Group, shares: Sequence[float]) -> Floats:
    """`[share, ...]` of `values[scenario, ...]` in a group. NaN is passed over."""
    ranked = np.sort(values[group.members], axis=0)
    # numpy's nanquantile loops over the columns in Python, and warns of each empty one.
    places = np.multiply.outer(shares, np.maximum(np.isfinite(ranked).sum(axis=0) - 1, 0))
    below, above = (
        np.take_along_axis(ranked, rounded(places).astype(int), 0)
        for rounded in (np.floor, np.ceil)
    )
    return np.asarray(below + places % 1 * (above - below))
