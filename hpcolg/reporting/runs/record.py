"""The audit, the solver's convergence, and the settings in which runs differ."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hpcolg.reporting.charts import YEAR, Axis, Chart, Line, Plot
from hpcolg.reporting.content import Headline, Listing
from hpcolg.reporting.lettering import MISSING, number, setting, shortened
from hpcolg.reporting.runs.comparison import Comparison, Run
from hpcolg.results.summary import counted

_MOST_DIFFERENCES = 40
# The distance from the final steady state is not an account, and has a warning of its own.
_ARRIVAL = "final_steady_state"
_ROUNDING = 1e-17


def _largest_gaps(run: Run) -> dict[str, float]:
    audit = run.tables["audit"]
    return {name: float(np.fmax.reduce(np.abs(audit[name]), None)) for name in audit.variables}


def finding(comparison: Comparison) -> Headline:
    """The largest gap in any account."""
    rows = []
    for run in comparison.runs:
        largest = max(gap for name, gap in _largest_gaps(run).items() if name != _ARRIVAL)
        rows.append((comparison.name(run), number(largest, ".0e")))
    return Headline("Audit", "largest relative gap in any account", rows)


def audit_listing(comparison: Comparison) -> Listing:
    """Each check's largest gap."""
    gaps = [_largest_gaps(run) for run in comparison.runs]
    rows = []
    audits = (run.tables["audit"].variables for run in comparison.runs)
    for name, variable in {name: v for own in audits for name, v in own.items()}.items():
        words = name.replace("_", " ").capitalize(), f"{variable.description} ({variable.units})"
        rows.append([*words, *(number(own.get(name, np.nan), ".1e") for own in gaps)])
    header = ["Check", "Measure", *(run.label for run in comparison.runs)]
    caption = "The largest gap in any region and year, recomputed from the households' plans."
    return Listing("Audit", header, rows, labels=2, caption=caption)


def charts(comparison: Comparison) -> Iterator[Chart]:
    """The solver's passes, and the accounts in every year solved."""
    passes, accounts, several = [], [], len(comparison.runs) > 1
    for run in comparison.runs:
        history, audit = run.tables["history"], run.tables["audit"]
        stages = history["stage"]
        if several:
            passes.append(Line(run.label, history["pass"], history["imbalance"], "joined dots"))
        for stage in () if several else dict.fromkeys(stages):
            own = np.where(stages == stage, history["imbalance"], np.nan)
            passes.append(Line(f"capital markets {stage}", history["pass"], own, "joined dots"))
        gaps = {
            name.replace("_", " "): np.maximum(np.abs(audit[name]).max(axis=0), _ROUNDING)
            for name, variable in audit.variables.items()
            if "year" in variable.dims
        }
        gaps = {run.label: np.fmax.reduce(list(gaps.values()))} if several else gaps
        accounts += [Line(name, audit["year"], gap) for name, gap in gaps.items()]

    y = Axis("Largest imbalance", "relative", log=True)
    plot = Plot("", Axis("Pass", whole=True), y, passes)
    counts = ", ".join(counted(len(r.tables["history"]["pass"]), "pass") for r in comparison.runs)
    caption = f"{counts}. A pass solves every household once, at one guess of all prices."
    yield Chart("convergence", "Convergence", [plot], caption)
    plot = Plot("", YEAR, Axis("Largest gap", "relative", log=True), accounts)
    yield Chart("audit", "The accounts, year by year", [plot], "Over all years solved.")


def differences(comparison: Comparison) -> Listing:
    """The settings in which the runs differ."""
    settings = [dict(_flattened(run.config)) for run in comparison.runs]
    keys = dict.fromkeys(key for own in settings for key in own)
    rows = [[key, *(own.get(key, MISSING) for own in settings)] for key in keys]
    rows = [[shortened(cell, 120) for cell in row] for row in rows if len(set(row[1:])) > 1]
    more = len(rows) - _MOST_DIFFERENCES
    header = ["Setting", *(run.label for run in comparison.runs)]
    caption = f"And {more} more: see the configs at the end." * (more > 0)
    return Listing("What differs", header, rows[:_MOST_DIFFERENCES], len(header), caption)


def _flattened(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        is_schedule = isinstance(value, dict) and any(inner.isdigit() for inner in value)
        if isinstance(value, dict) and (not is_schedule or key in ("regions", "types")):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, setting(value)
