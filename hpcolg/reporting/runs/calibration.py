"""A calibration: targets beside their fit, the parameters, and the search."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hpcolg.reporting.charts import AGE, Axis, Bars, Chart, Line, Plot
from hpcolg.reporting.content import Finding, Item, Listing
from hpcolg.reporting.lettering import counted, number
from hpcolg.reporting.runs.comparison import Comparison, Run
from hpcolg.results.tables import Table

_MOST_PROFILES = 9


def _calibrated(comparison: Comparison) -> list[Run]:
    return [run for run in comparison.runs if "targets" in run.tables]


def findings(comparison: Comparison) -> Iterator[Finding]:
    """How well the targets are met, and whether they pin the parameters down."""
    fit, known = [], []
    for run in _calibrated(comparison):
        who, identified = (
            run.label * (len(comparison.runs) > 1),
            run.tables["parameters"]["identified"],
        )
        fit.append((who, number(np.abs(run.tables["targets"]["miss"]).max(), ".1e")))
        known.append((who, f"{identified.sum():.0f} of {identified.size}"))
    yield Finding("Calibration", "largest miss of any target", fit)
    yield Finding("Parameters identified", "by these targets", known)


def items(comparison: Comparison) -> Iterator[Item]:
    """The tables and figures of each calibrated run."""
    for n, run in enumerate(_calibrated(comparison)):
        for item in _items(run):
            if len(comparison.runs) > 1:
                item = replace(item, title=f"{item.title}: {run.label}")
            yield (
                replace(item, name=f"{item.name}_{n + 1}")
                if n and isinstance(item, Chart)
                else item
            )


def _items(run: Run) -> Iterator[Item]:
    targets, parameters = run.tables["targets"], run.tables["parameters"]
    header = ["Target", "Wanted", "At the start", "Fitted", "Miss"]
    yield Listing(
        "Targets",
        header,
        _rows(targets, "target", wanted=".5g", start=".5g", fitted=".5g", miss=".1e"),
    )
    rows = _rows(parameters, "parameter", start=".5g", fitted=".5g", low=".5g", high=".5g")
    for row, identified in zip(rows, parameters["identified"], strict=True):
        row.append("yes" if identified else "no")
    header = ["Parameter", "At the start", "Fitted", "Lower bound", "Upper bound", "Identified"]
    yield Listing("Parameters", header, rows)

    wanted = np.where(targets["wanted"] != 0, targets["wanted"], np.nan)
    gaps = {
        label: 100 * (targets[name] - wanted) / np.abs(wanted)
        for label, name in [("at the start", "start"), ("fitted", "fitted")]
    }
    bars = Bars(
        "",
        "target",
        targets["target"].tolist(),
        Axis("Distance from the target", "%", zero=True),
        gaps,
        as_dots=True,
    )
    caption = "Each moment less its target, over the target."
    yield Chart("calibration_fit", "Fit", [bars], caption)
    yield _search(run.tables["search"])
    if "wage_profiles" in run.tables:
        yield _wage_profiles(run.tables["wage_profiles"])


def _rows(table: Table, dim: str, **styles: str) -> list[list[str]]:
    columns = [[number(value, style) for value in table[name]] for name, style in styles.items()]
    return [list(row) for row in zip(table[dim].tolist(), *columns, strict=True)]


def _search(search: Table) -> Chart:
    attempts, is_step, misses = (
        search["attempt"],
        search["purpose"] == "step",
        search["largest_miss"],
    )
    lines = []
    for attempt in np.unique(attempts):
        own = attempts == attempt
        solved = np.arange(1, own.sum() + 1)[is_step[own]]
        lines.append(Line(f"start {attempt + 1:g}", solved, misses[own & is_step], "joined dots"))
    if len(lines) > _MOST_PROFILES:
        lines.sort(key=lambda line: np.fmin.reduce(line.y, initial=np.inf))
        lines[1:] = [replace(line, look="faint") for line in lines[1:]]
    plot = Plot("", Axis("Transitions solved", whole=True), Axis("Largest miss", log=True), lines)
    caption = f"{counted(len(attempts), 'transition')} in all, {(~is_step).sum()} for derivatives."
    return Chart("calibration_search", "The search", [plot], caption)


def _wage_profiles(table: Table) -> Chart:
    plots = []
    for group, wanted, fitted in zip(
        table["group"].tolist(), table["wanted"], table["fitted"], strict=True
    ):
        known = np.isfinite(wanted)
        ages = table["age"][known]
        lines = [Line("fitted", ages, fitted[known]), Line("target", ages, wanted[known], "dots")]
        plots.append(Plot(group, AGE, Axis("Hourly wage", "geometric mean = 1"), lines))
    return Chart("wage_profiles", "Wages by age", plots[:_MOST_PROFILES])
