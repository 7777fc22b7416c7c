"""The paths of the aggregates, as figures, findings and a table."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hpcolg.reporting.charts import YEAR, Axis, Chart
from hpcolg.reporting.content import Headline, Listing
from hpcolg.reporting.lettering import number
from hpcolg.reporting.quantities import LEADING_AGGREGATES, MAIN_AGGREGATES, NEGLIGIBLE, Quantity
from hpcolg.reporting.runs.arrangement import bars, finding, label, plots_by_group, varying
from hpcolg.reporting.runs.comparison import Comparison, Curve, groups
from hpcolg.results.window import nearest

_TABULATED = [name for name in MAIN_AGGREGATES if name != "replacement_rate"]
_MOST_ROWS = 24
# The surprises that explain jumps in the paths, and the keys that date them.
SURPRISES = {"markets open": "capital_market.opens", "reform announced": "reform.announced"}


def path_charts(comparison: Comparison) -> Iterator[Chart]:
    """A figure of each aggregate. One that is zero throughout has no panels."""
    compared, focus = comparison.with_baseline, comparison.focus
    names = (name for run in comparison.runs for name in run.tables["aggregates"].variables)
    for name in dict.fromkeys(names):
        if shown := compared.quantity("aggregates", name):
            curves = compared.curves("aggregates", name, focus.span)
            curves = curves if any(curve.y.any() for curve in curves) else []
            is_demographic = name in ("dependency_ratio", "adults", "retirement_age")
            x = replace(YEAR, name="Year of entry") if name == "retirement_age" else YEAR
            marked = {} if is_demographic else compared.events(SURPRISES)
            plots = plots_by_group(curves, focus, x, shown.axis, marked)
            yield Chart(name, shown.title, plots, shown.caption, same_scale=name != "adults")


def output_index(comparison: Comparison) -> Chart:
    """Output over each region's in the base year, since its level has no familiar unit."""
    compared, focus = comparison.with_baseline, comparison.focus
    curves = compared.curves("aggregates", "output", focus.span)
    bases = {curve.region: curve.at(focus.base) for curve in reversed(curves)}
    curves = [replace(curve, y=100 * curve.y / bases[curve.region]) for curve in curves]
    axis = Axis("Output", f"{focus.base} = 100")
    caption = "Gross domestic product, with the growth of productivity and of the population."
    caption += f' All lines are on the scale of "{compared.runs[0].label}".' * (
        len(compared.runs) > 1
    )
    plots = plots_by_group(curves, focus, YEAR, axis, compared.events(SURPRISES))
    return Chart("output", axis.name, plots, caption)


def output_per_head(comparison: Comparison) -> Iterator[Chart]:
    """Output over the whole population, where the demography counts children."""
    tables = {run.label: run.tables["demography"] for run in comparison.runs}
    compared = comparison.with_baseline
    people = {
        (run, region): (table["year"], values.sum(1, where=values > 0))
        for run, table in tables.items()
        if table["age"][0] == 0
        for region, _, values in groups(table, "population", comparison.regions)
        if np.isfinite(values[0, 0])
    }
    curves = []
    per_adult = compared.curves("aggregates", "output_per_adult", compared.focus.span)
    adults = compared.curves("aggregates", "adults", compared.focus.span)
    for output, millions in zip(per_adult, adults, strict=True):
        run = output.run if compared is comparison else comparison.runs[0].label
        if (run, output.region) in people:
            years, totals = people[run, output.region]
            heads = totals[np.searchsorted(years, output.x)]
            curves.append(replace(output, y=output.y * millions.y * 1e6 / heads))
    axis = Axis("Output per head", "goods, detrended")
    plots = plots_by_group(curves, compared.focus, YEAR, axis, compared.events(SURPRISES))
    yield Chart("output_per_head", axis.name, plots, "Output per person, children included.")


def rankings(comparison: Comparison) -> Iterator[Chart]:
    """Every region's ageing and foreign assets, where there are too many for a line each."""
    compared, year = comparison.with_baseline, comparison.focus.horizon
    names = ("dependency_ratio", "foreign_assets_output_ratio") if compared.focus.others else ()
    panels = []
    for shown, curves in compared.series("aggregates", names):
        panels += bars(curves, lambda curve: curve.at(year), shown.axis, "region")
    yield Chart("regions_ranked", f"All regions in {year}", panels)


def levels(comparison: Comparison, shown: Quantity, curves: Sequence[Curve]) -> Headline:
    """Each curve in the base year and at the horizon."""
    base, horizon = comparison.focus.base, comparison.focus.horizon

    def text(curve: Curve) -> str:
        return f"{shown.text(curve.at(base))} → {shown.text(curve.at(horizon))}"

    note = f"{shown.axis.unit}, {base} → {horizon}"
    return finding(shown.title, note, curves, lambda curve: curve.at(horizon), text)


def findings(comparison: Comparison) -> Iterator[Headline]:
    """What changes between the base year and the horizon."""
    compared = comparison.with_baseline
    base, horizon = comparison.focus.base, comparison.focus.horizon

    def growth(curve: Curve) -> float:
        return 100 * (curve.at(horizon) / curve.at(base) - 1)

    yield from (
        levels(compared, *each) for each in compared.series("aggregates", LEADING_AGGREGATES)
    )
    note = f"% change, {base} → {horizon}, trend growth apart"
    curves = compared.curves("aggregates", "output_per_adult")
    yield finding("Output per adult", note, curves, growth, lambda c: number(growth(c), "+.1f"))


def listing(
    comparison: Comparison, title: str = "The economy in numbers", names: Sequence[str] = _TABULATED
) -> Listing:
    """Some aggregates in a few years. The runs shown are those that have the first."""
    compared, focus = comparison.with_baseline, comparison.focus
    series = compared.series("aggregates", names, focus.span)
    columns = [
        (shown, curves)
        for shown, curves in series
        if any((abs(c.y) > NEGLIGIBLE).any() for c in curves)
    ]
    if not columns:
        return Listing(title, [], [])
    leading = columns[0][1]
    middle = nearest(leading[0].x, round((focus.base + focus.horizon) / 2, -1))
    years = sorted({focus.base, middle, focus.horizon, focus.last})
    if len(leading) * len(years) > _MOST_ROWS:
        years = [focus.horizon] if focus.others else sorted({focus.base, focus.horizon})
    keys = varying(leading) or ["region"]

    def value(curves: Sequence[Curve], like: Curve, year: int) -> float:
        found = (c.at(year) for c in curves if (c.run, c.region) == (like.run, like.region))
        return next(found, np.nan)

    rows = [
        [label(curve, keys) * (year == years[0]), str(year)]
        + [shown.text(value(curves, curve, year)) for shown, curves in columns]
        for curve in leading
        for year in years
    ]
    header = [", ".join(keys).capitalize(), "Year", *(shown.axis.label for shown, _ in columns)]
    return Listing(title, header, rows, labels=2)
