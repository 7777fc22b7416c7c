"""What the tests of reports share."""

import json

import numpy as np
from support import made_up_economy

import hpcolg
from hpcolg.reporting.compose import compose, find_chart
from hpcolg.reporting.focus import Choice
from hpcolg.results.result import Result
from hpcolg.results.tables import Table, Variable

# Markup, mathtext, a label that matplotlib would hide, a formula, and a path.
ODD_REGION = "<img src=x onerror=document['title']='ran'>"
ODD_NAMES = ["_hidden $x^$", "=1+1", "../a\\b", "</svg><b>日本</b>"]
SHORT = {"time.first_year": 1940, "time.last_year": 2220, "solver.tolerance": 1e-6}
YEARS = np.arange(2000, 2101)


def solve(overrides=None, regions=None):
    return hpcolg.solve(made_up_economy(SHORT | (overrides or {}), regions))


def report_of(*results, **choice):
    return compose(dict(zip("abcdefgh", results, strict=False)), Choice(**choice))


def lines_of(report, name, panel=0):
    return {line.label: line for line in find_chart(report, name).panels[panel].lines}


def findings_of(report):
    return {finding.title: dict(finding.rows) for finding in report.findings}


def listing_of(report, title):
    return next(item for part in report.sections for item in part.items if item.title == title)


def made_up_sweep(axes, interest, failed=None, reason="No equilibrium"):
    """A sweep whose interest rate is a known function.

    `axes` are pairs of a kind and its columns' values. `interest` gets each column by scenario, as
    `[scenario, 1]`, and so does `failed`.
    """
    sizes = [len(next(iter(own.values()))) for _, own in axes]
    levels = np.indices(sizes).reshape(len(sizes), -1)
    columns = {
        name: np.asarray(values)[at]
        for (_, own), at in zip(axes, levels, strict=True)
        for name, values in own.items()
    }
    count, given = levels.shape[1], [values[:, None] for values in columns.values()]
    fails = failed(*given)[:, 0] if failed else np.zeros(count, bool)
    rates = np.where(fails[:, None], np.nan, interest(*given) + np.zeros(len(YEARS)))
    listed = {
        "status": np.where(fails, "failed", "solved"),
        **columns,
        "passes": np.where(fails, 0, 7),
        "reason": np.array([f"{reason} in {2000 + n}." * int(bad) for n, bad in enumerate(fails)]),
        "warnings": np.full(count, ""),
    }
    scenarios = {"scenario": np.arange(count)}
    coords = scenarios | {"region": np.array(["home"]), "year": YEARS}
    tables = {
        "scenarios": Table(
            scenarios, {name: Variable(("scenario",), v, "", "") for name, v in listed.items()}
        ),
        "aggregates": Table(
            coords, {"interest_rate": Variable(tuple(coords), rates[:, None], "per year", "Return")}
        ),
    }
    described = [
        {"kind": kind, "size": size, "columns": list(own)}
        for (kind, own), size in zip(axes, sizes, strict=True)
    ]
    config = "[time]\nfirst_year = 2000\n[welfare]\nbase_year = 2010\n"
    return Result("human-capital", config, tables, (), "sweep", {"axes": json.dumps(described)})
