"""A calibration: targets beside their fit, the parameters, and the search."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hpcolg.reporting.charts import AGE, Axis, Bars, Chart, Line, Plot
from hpcolg.reporting.content import Headline, Item, Listing
from hpcolg.reporting.lettering import number
from hpcolg.reporting.quantities import number_rows
from hpcolg.reporting.runs.comparison import Comparison, Run
from hpcolg.results.summary import counted
from hpcolg.results.tables import Table

_MOST_PROFILES = 9


def _calibrated(comparison: Comparison) -> list[Run]:
    return [run for run in comparison.runs if "targets" in run.tables]


def findings(comparison: Comparison) -> Iterator[Headline]:
    """How well the targets are met, and whether they pin the parameters down."""
    fit, known = [], []
    for run in _calibrated(comparison):
        who, identified = comparison.name(run), run.tables["parameters"]["identified"]
        fit.append((who, number(np.abs(run.tables["targets"]["miss"]).max(), ".1e")))
        known.append((who, f"{identified.sum():.0f} of {identified.size}"))
    yield Headline("Calibration", "largest miss of any target", fit)
    yield Headline("Parameters identified", "by these targets", known)


def items(comparison: Comparison) -> Iterator[Item]:
    """The tables and figures of each calibrated run."""
    for n, run in enumerate(_calibrated(comparison)):
        for item in _items(run):
            if len(comparison.runs) > 1:
                item = replace(item, title=f"{item.title}: {run.label}")
            if n and isinstance(item, Chart):
                item = replace(item, name=f"{item.name}_{n + 1}")
            yield item


def _items(run: Run) -> Iterator[Item]:
    targets, parameters = run.tables["targets"], run.tables["parameters"]
    header = ["Target", "Wanted", "At the start", "Fitted", "Miss"]
    rows = number_rows(targets, "target", wanted=".5g", start=".5g", fitted=".5g", miss=".1e")
    yield Listing("Targets", header, rows)
    rows = number_rows(parameters, "parameter", start=".5g", fitted=".5g", low=".5g", high=".5g")
    for row, identified in zip(rows, parameters["identified"], strict=True):
        row.append("yes" if identified else "no")
    header = ["Parameter", "At the start", "Fitted", "Lower bound", "Upper bound", "Identified"]
    yield Listing("Parameters", header, rows)

    wanted = np.where(targets["wanted"] != 0, targets["wanted"], np.nan)
    gaps = {
        label: 100 * (targets[name] - wanted) / np.abs(wanted)
        for label, name in [("at the start", "start"), ("fitted", "fitted")]
    }
    axis = Axis("Distance from the target", "%", zero=True)
    bars = Bars("", "target", targets["target"].tolist(), axis, gaps, as_dots=True)
    caption = "Each moment less its target, over the target."
    yield Chart("calibration_fit", "Fit", [bars], caption)
    yield _search(run.tables["search"])
    if "wage_profiles" in run.tables:
        yield _wage_profiles(run.tables["wage_profiles"])


def _search(search: Table) -> Chart:
    attempts, residuals = search["attempt"], search["largest_miss"]
    is_step = search["purpose"] == "step"
    lines = []
    for attempt in np.unique(attempts):
        own = attempts == attempt
        solved = np.arange(1, own.sum() + 1)[is_step[own]]
        label = f"start {attempt + 1:g}"
        lines.append(Line(label, solved, residuals[own & is_step], "joined dots"))
    if len(lines) > _MOST_PROFILES:
        lines.sort(key=lambda line: np.fmin.reduce(line.y, initial=np.inf))
        lines[1:] = [replace(line, look="faint") for line in lines[1:]]
    plot = Plot("", Axis("Transitions solved", whole=True), Axis("Largest miss", log=True), lines)
    caption = f"{counted(len(attempts), 'transition')} in all, {(~is_step).sum()} for derivatives."
    return Chart("calibration_search", "The search", [plot], caption)


def _wage_profiles(table: Table) -> Chart:
    plots = []
    for n, group in enumerate(table["group"].tolist()):
        wanted, fitted = table["wanted"][n], table["fitted"][n]
        known = np.isfinite(wanted)
        ages = table["age"][known]
        lines = [Line("fitted", ages, fitted[known]), Line("target", ages, wanted[known], "dots")]
        plots.append(Plot(group, AGE, Axis("Hourly wage", "geometric mean = 1"), lines))
    return Chart("wage_profiles", "Wages by age", plots[:_MOST_PROFILES])
