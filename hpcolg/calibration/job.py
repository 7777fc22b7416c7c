"""What `hpcolg calibrate` reads and writes."""

import os
from collections.abc import Mapping
from typing import Any

from pydantic import Field

from hpcolg.calibration.fit import Fit
from hpcolg.calibration.plan import KEY
from hpcolg.calibration.tables import side_by_side
from hpcolg.config.document import Document, read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.config.section import Name, Section, validate
from hpcolg.config.shipped import shipped_files
from hpcolg.config.sweep import Overrides, SweepConfig
from hpcolg.errors import InputError, suggestion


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
    job = read_document(name, "configs" if name in shipped_files("configs") else "jobs")
    if "base" not in job.table and job.table.keys() - {"set", KEY}:
        return job.with_overrides(overrides), [source]
    if varied := sorted(job.table.keys() & set(SweepConfig.model_fields) - set(_Job.model_fields)):
        raise InputError(
            f"{source} is a sweep, since it has [{varied[0]}]. Run it with `hpcolg sweep`, which "
            "calibrates each scenario."
        )
    given = validate(_Job, job)
    path, presets = job.folder / os.path.expanduser(given.base), shipped_files("configs")
    if is_preset := not os.path.exists(path):
        if given.base not in presets:
            hint = suggestion(given.base, presets) or " Its path is relative to the job."
            raise InputError(f"{source}: base {given.base} is neither a file nor a preset.{hint}")
        path = presets[given.base]
    base = read_document(path)
    folder = job.folder if is_preset else base.folder
    economy = Document(base.table, f"{source} (base {given.base})", folder)
    own = {} if given.calibration is None else {KEY: given.calibration}
    for changes in (own, given.set, overrides):
        economy = economy.with_overrides(_anchored(changes, job))
    return economy, [source, os.fspath(path)]


def _anchored(value: Any, job: Document) -> Any:
    """The files that a job names are relative to it, and not to its base."""
    if isinstance(value, Mapping):
        return {key: _anchored(inner, job) for key, inner in value.items()}
    if isinstance(value, list):
        return [_anchored(inner, job) for inner in value]
    is_file = isinstance(value, str) and "." in value and os.path.isfile(job.folder / value)
    return os.path.abspath(job.folder / value) if is_file else value


def fitted_config(fit: Fit) -> str:
    """The fitted economy as TOML, under a record of the fit. Its paths are absolute."""
    record = ["Fitted by hpcolg calibrate", "", *side_by_side(fit.tables).splitlines()]
    record += [line for warning in fit.warnings for line in ("", f"Warning: {warning}")]
    header = "".join(f"# {line}".rstrip() + "\n" for line in record)
    return f"{header}\n{parse_economy(fit.document).to_toml()}"
