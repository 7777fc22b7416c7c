"""What `hpcolg calibrate` reads and writes."""

import os
from collections.abc import Mapping
from typing import Any

from pydantic import Field

from hpcolg.calibration.fit import Fit
from hpcolg.calibration.problem import KEY
from hpcolg.calibration.tables import side_by_side
from hpcolg.config.document import Document
from hpcolg.config.job import read_job, with_base
from hpcolg.config.parsing import parse_economy
from hpcolg.config.section import Name, Section, validate
from hpcolg.config.shipped import shipped_files
from hpcolg.config.sweep import Overrides, SweepConfig
from hpcolg.errors import InputError


class _Job(Section):
    """A sweep's job without anything to vary."""

    base: Name = Field(description="The economy that is fitted: a file, or a preset.")
    set: Overrides = Field(default_factory=dict, description="Dotted keys changed in the base.")
    calibration: dict[str, Any] | None = Field(None, description="In place of the base's own.")


def read_calibration(source: str, overrides: Mapping[str, Any]) -> tuple[Document, list[str]]:
    """An economy with its `[calibration]`, and the names of the files that they came from.

    `source` is such a file, a job with a `base`, or a shipped job. A preset stands for the shipped
    job that calibrates it.
    """
    name = source
    if not os.path.isfile(source) and f"calibrate-{source}" in shipped_files("jobs"):
        name = f"calibrate-{source}"
    job = read_job(name)
    if "base" not in job.table and job.table.keys() - {"set", KEY}:
        return job.with_overrides(overrides), [source]
    if varied := sorted(job.table.keys() & set(SweepConfig.model_fields) - set(_Job.model_fields)):
        raise InputError(
            f"{source} is a sweep, since it has [{varied[0]}]. Run it with `hpcolg sweep`, which "
            "calibrates each scenario."
        )
    changes, sources = validate(_Job, job).set, with_base(job, overrides)
    economy = sources.changed_base(changes).with_overrides(sources.anchored(overrides))
    return economy, list(map(str, sources.paths()))


def fitted_config(fit: Fit) -> str:
    """The fitted economy as TOML, under a record of the fit. Its paths are absolute."""
    record = ["Fitted by hpcolg calibrate", "", *side_by_side(fit.tables).splitlines()]
    record += [line for warning in fit.warnings for line in ("", f"Warning: {warning}")]
    header = "".join(f"# {line}".rstrip() + "\n" for line in record)
    return f"{header}\n{parse_economy(fit.document).to_toml()}"
