"""Rebuild a sweep's plan and scenarios from its file."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from hpcolg import models
from hpcolg.config.document import Document, parse_document, toml_text
from hpcolg.config.job import JobSources
from hpcolg.errors import InputError
from hpcolg.results.migration import ADDED_COLUMNS, OLD_REFORMS, restated
from hpcolg.results.result import Result
from hpcolg.results.tables import Table
from hpcolg.sweeps.listing import FITTED, column_name
from hpcolg.sweeps.plan import SweepPlan
from hpcolg.sweeps.validation import is_calibrated, without_calibration


def stored_plan(sweep: Result) -> SweepPlan:
    """The plan of a sweep. Neither its job file nor its base need still exist."""
    places = json.loads(sweep.texts["places"])
    folder = Path(places["folder"])
    job = parse_document(sweep.texts["job"], sweep.source.name if sweep.source else "job", folder)
    base = parse_document(sweep.texts["base"], places["base"], folder)
    return SweepPlan(JobSources(job, base, places["anchors"]))


def scenario_document(sweep: Result, scenario: int) -> Document:
    """A scenario's config, with any fitted values. It names the data files where they were."""
    plan, columns = stored_plan(sweep), sweep.tables["scenarios"].variables
    plan.require(scenario)

    def stored(key: str) -> float:
        value: float = columns[column_name(key)].values[scenario].item()
        return value

    # The file's own sample points, in case another scipy would draw others.
    sampled = {key: stored(key) for axis in plan.axes if axis.kind == "sample" for key in axis.keys}
    document = plan.document(scenario, plan.overrides(scenario) | sampled)
    if not is_calibrated(document):
        return document
    from hpcolg.calibration.problem import parse_calibration

    if columns["status"].values[scenario] != "solved":
        return without_calibration(document)
    free = parse_calibration(document).parameters
    return free.document_with({key: stored(FITTED + key) for key in free.keys})


def scenario_result(sweep: Result, scenario: int) -> Result:
    """A solved scenario as a run: its config, its warnings, and what the sweep kept of it."""
    document, columns = scenario_document(sweep, scenario), sweep.tables["scenarios"].variables
    if reason := columns["reason"].values[scenario].item():
        raise InputError(f"Scenario {scenario} failed, and has no results: {reason}")
    tables = {
        name: Table(
            {dim: labels for dim, labels in table.coords.items() if dim != "scenario"},
            {
                key: replace(variable, dims=variable.dims[1:], values=variable.values[scenario])
                for key, variable in table.variables.items()
                # In a resumed sweep, the scenarios of an earlier release lack the newer columns.
                if key not in ADDED_COLUMNS.get(name, ())
                or np.isfinite(variable.values[scenario]).any()
            },
        )
        for name, table in sweep.tables.items()
        if name != "scenarios"
    }
    warnings = tuple(columns["warnings"].values[scenario].item().splitlines())
    config = models.parse(document).to_table()
    if OLD_REFORMS in sweep.texts:
        config = restated(config) or config
    return Result(sweep.model, toml_text(config), tables, warnings)
