"""Paths and profiles over all scenarios: a line for each of a few, and a fan for many."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.reporting.charts import BORN, YEAR, Axis, Band, Chart, Line, Plot
from hpcolg.reporting.focus import BORN_SINCE_SHOCK, SINCE_SHOCK
from hpcolg.reporting.lettering import joined
from hpcolg.reporting.quantities import (
    FISCAL_AGGREGATES,
    MAIN_AGGREGATES,
    NEGLIGIBLE,
    OWN_BASE_YEAR,
    PENSION_AGGREGATES,
    SPENDING_EFFECTS,
    Quantity,
    quantity,
)
from hpcolg.reporting.sweeps.stack import PanelGroup, ScenarioRows, SweepView
from hpcolg.results.summary import counted
from hpcolg.results.window import OLDEST_VALUED, base_year, counts_from_shock

# The edges of three bands from the outside in, with the median between them.
_QUANTILES = [0.0, 0.05, 0.25, 0.5, 0.75, 0.95, 1.0]
_BANDS = ["all", "90%", "50%"]
_ByGroup = Iterator[tuple[list[Line], list[Band]]]
_MOST_PANELS, _MOST_FIGURES = 9, 10
_AVERAGE_AGE, _RETURN = "average_retirement_age", "internal_rate_of_return"
# The aggregates of most interest in the early-retirement model.
_MAIN_AFTER_SHOCK = [
    *("dependency_ratio", "population_growth", "output", "consumption"),
    *("debt", "foreign_assets"),
]


def main_variables(sweep: SweepView, table: str) -> list[str]:
    """All the variables that the job kept if they are few, or else those of most interest."""
    kept = list(sweep.tables[table].variables) if table in sweep.tables else []
    if table == "aggregates" and sweep.mixes_formulas:
        kept = [name for name in kept if name != "replacement_rate"]
    if len(kept) <= _MOST_FIGURES:
        return kept
    preferred = [*MAIN_AGGREGATES, *PENSION_AGGREGATES, "output_growth"]
    if counts_from_shock(sweep.config):
        preferred = _MAIN_AFTER_SHOCK
    main = [name for name in (*fiscal_variables(sweep), *preferred) if name in kept]
    if table == "aggregates" and main:
        return [name for name in main if name != _AVERAGE_AGE or _ages_move(sweep)]
    return [*kept[: _MOST_FIGURES // 2], *[_RETURN] * (_RETURN in kept[_MOST_FIGURES // 2 :])]


def _ages_move(sweep: SweepView) -> bool:
    """Whether the average retirement age differs between the years or scenarios of any region."""
    return any(
        np.fmax.reduce(stack.reduced(np.fmax)) - np.fmin.reduce(stack.reduced(np.fmin)) > NEGLIGIBLE
        for stack in sweep.stacks("aggregates", _AVERAGE_AGE, sweep.focus.span)
    )


def fiscal_variables(sweep: SweepView) -> list[str]:
    """The aggregates of most interest under a government, its instruments first."""
    return [*(own.column for own in sweep.instruments), *FISCAL_AGGREGATES]


def paths(sweep: SweepView) -> Iterator[Chart]:
    """Aggregates by year."""
    x = SINCE_SHOCK if counts_from_shock(sweep.config) else YEAR
    for name in main_variables(sweep, "aggregates"):
        yield from _charts(sweep, name, "aggregates", name, x, sweep.focus.span)


def reform_effects(sweep: SweepView) -> Iterator[Chart]:
    """Each scenario's reform less its own baseline, where the job kept both."""
    for name in main_variables(sweep, "aggregates"):
        yield from _changes(sweep, "aggregates", "baseline", name, YEAR, sweep.focus.span)
    yield from _changes(sweep, "cohorts", "baseline_cohorts", _RETURN, BORN, sweep.focus.cohorts)


def _changes(
    sweep: SweepView, table: str, before: str, name: str, x: Axis, span: tuple[float, float]
) -> Iterator[Chart]:
    baseline = sweep.tables[before].variables if before in sweep.tables else {}
    if name in baseline and (stacks := sweep.stacks(table, name, span)):
        shown = quantity(sweep.tables[table], name)
        unit = "percentage points" if shown.axis.unit.startswith("%") else shown.axis.unit
        axis = Axis(f"Change in {shown.axis.name.lower()}", unit, zero=True)
        shown = Quantity(axis, shown.scale, "The reform less the same scenario's baseline.")
        changes = [replace(stack, baseline=baseline[name]) for stack in stacks]
        yield _chart(sweep, f"change_in_{name}", changes, x, shown)


def spending(sweep: SweepView) -> Iterator[Chart]:
    """The causes of the change in pension spending, where the job kept them."""
    caption = "Its part in the change of pension spending since the base year, under any reform."
    for name in SPENDING_EFFECTS.values():
        for chart in _charts(sweep, name, "pension_spending", name, YEAR, sweep.focus.span):
            yield replace(chart, caption=caption + _about_fans(sweep))


def welfare(sweep: SweepView) -> Iterator[Chart]:
    """A reform's gains by cohort, and welfare by age."""
    for chart in _charts(sweep, "reform_welfare", "reform", "cev", BORN, sweep.focus.cohorts):
        yield replace(chart, title="Welfare under the reform")
    year = base_year(sweep.config) or "the base year"
    when = "at the shock" if counts_from_shock(sweep.config) else f"in {year}"
    age = Axis(f"Age {when}", "years", whole=True)
    for chart in _charts(sweep, "welfare_by_age", "welfare", "cev", age, (-100, OLDEST_VALUED)):
        if counts_from_shock(sweep.config):
            yield replace(chart, title="Welfare by age")
        else:
            title = f"Welfare by age, against the prices of {year}"
            yield replace(chart, title=title, caption=f"{chart.caption} {OWN_BASE_YEAR}")


def distribution(sweep: SweepView) -> Iterator[Chart]:
    """The tables by type and by cohort, where the job kept them."""
    born = BORN_SINCE_SHOCK if counts_from_shock(sweep.config) else BORN
    focus = sweep.focus
    for table, x, span in [("types", YEAR, focus.span), ("cohorts", born, focus.cohorts)]:
        for name in main_variables(sweep, table):
            yield from _charts(sweep, f"{table}_{name}", table, name, x, span)
    name = "net_tax_rate"
    for chart in _charts(sweep, name, "generational_accounts", name, born, focus.cohorts):
        caption = (
            "Lifetime net taxes, under any reform. General purchases are assigned to nobody."
            + _about_fans(sweep)
        )
        yield replace(chart, title="Generational accounts", caption=caption)


def _charts(
    sweep: SweepView, name: str, table: str, variable: str, x: Axis, span: tuple[float, float]
) -> Iterator[Chart]:
    """A variable's figure, if the job kept it."""
    if stacks := sweep.stacks(table, variable, span):
        yield _chart(sweep, name, stacks, x, quantity(sweep.tables[table], variable))


def _chart(
    sweep: SweepView, name: str, stacks: Sequence[ScenarioRows], x: Axis, shown: Quantity
) -> Chart:
    """A panel for each region, type and group with any value but zero."""
    plots: list[Plot] = []
    caption, draw = shown.caption + _about_fans(sweep), _lines if sweep.has_few else _fans
    several = len({stack.region for stack in stacks}) > 1
    zero = NEGLIGIBLE * (name.removeprefix("change_in_") in fiscal_variables(sweep))
    for stack in stacks if sweep.groups else ():
        if plots and len(plots) + len(sweep.groups) > _MOST_PANELS:
            caption += " Further regions or types have no room here."
            break
        for group, (lines, bands) in zip(sweep.groups, draw(sweep, stack, shown), strict=True):
            edges = [edge for band in bands for edge in (band.low, band.high)]
            if (np.abs([*edges, *(line.y for line in lines)]) > zero).any():
                title = joined(stack.region * several, stack.type, group.label)
                plots.append(Plot(title, x, shown.axis, lines, bands))
    return Chart(name, shown.title, plots, caption)


def _about_fans(sweep: SweepView) -> str:
    if sweep.has_few:
        return ""
    sizes = {len(group.members) for group in sweep.groups}
    count = counted(min(sizes), "solved scenario") if len(sizes) == 1 else "the solved scenarios"
    is_random = all(factor.kind == "draws" for factor in sweep.within)
    caveat = "" if is_random else "; they are not probabilities"
    return f" Bands hold the middle shares of {count}, point by point{caveat}."


def _lines(sweep: SweepView, stack: ScenarioRows, shown: Quantity) -> _ByGroup:
    values = shown.scale * np.hstack([block[sweep.design.solved] for block in stack.by_columns()])
    rows = np.cumsum(sweep.design.solved) - 1
    for group in sweep.groups:
        yield [Line(sweep.name_of(n), stack.x, values[rows[n]]) for n in group.members], []


def _fans(sweep: SweepView, stack: ScenarioRows, shown: Quantity) -> _ByGroup:
    blocks = [
        [quantiles(block, group, _QUANTILES) for group in sweep.groups]
        for block in stack.by_columns()
    ]
    for edges in shown.scale * np.concatenate(blocks, axis=-1):
        bands = [Band(label, stack.x, edges[n], edges[-1 - n]) for n, label in enumerate(_BANDS)]
        yield [Line("median", stack.x, edges[len(_BANDS)])], bands


def quantiles(values: Floats, group: PanelGroup, shares: Sequence[float]) -> Floats:
    """`[share, ...]`: the quantiles of `values[scenario, ...]` in a group, ignoring NaN."""
    ranked = np.sort(values[group.members], axis=0)
    # numpy's nanquantile loops over the columns in Python, and warns of each empty one.
    places = np.multiply.outer(shares, np.maximum(np.isfinite(ranked).sum(axis=0) - 1, 0))
    below = np.take_along_axis(ranked, np.floor(places).astype(int), 0)
    above = np.take_along_axis(ranked, np.ceil(places).astype(int), 0)
    return np.asarray(below + places % 1 * (above - below))
