"""What `hpcolg calibrate` reads and writes."""

import os
from dataclasses import replace

from hpcolg.analysis.calibration.fit import Fit
from hpcolg.analysis.calibration.plan import KEY, with_calibration
from hpcolg.analysis.calibration.tables import side_by_side
from hpcolg.config.document import Document, read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.config.shipped import shipped_files
from hpcolg.errors import InputError, suggestion


def read_calibration(source: str) -> tuple[Document, list[str]]:
    """An economy with its `[calibration]`, and the names of the files that they came from.

    `source` is such a file, a job with a `base`, or a shipped job. A preset stands for the shipped
    job that calibrates it.
    """
    jobs, name = shipped_files("jobs"), source
    if not os.path.isfile(source) and f"calibrate-{source}" in jobs:
        name = f"calibrate-{source}"
    is_preset = name in shipped_files("configs")
    job = read_document(name, "configs" if is_preset else "jobs")
    if "base" not in job.table:
        return job, [source]
    for key in job.table.keys() - {"base", KEY}:
        hint = suggestion(key, ["base", KEY]) or (
            " A job to calibrate holds base and [calibration]; run a sweep with `hpcolg sweep`."
        )
        raise InputError(f"{source}: unknown key {key}.{hint}")
    base = job.table["base"]
    if not isinstance(base, str):
        raise InputError(f"{source}: base is {base!r}. Name a config file or a preset, in quotes.")
    beside = job.folder / os.path.expanduser(base)
    path = os.fspath(beside if beside.is_file() else shipped_files("configs").get(base, beside))
    economy = replace(read_document(path), origin=f"{source} (base {base})")
    return with_calibration(economy, job) if KEY in job.table else economy, [source, path]


def fitted_config(fit: Fit) -> str:
    """The fitted economy as TOML, under a record of the fit. Its paths are absolute."""
    record = ["Fitted by hpcolg calibrate", "", *side_by_side(fit.tables).splitlines()]
    record += [line for warning in fit.warnings for line in ("", f"Warning: {warning}")]
    header = "".join(f"# {line}".rstrip() + "\n" for line in record)
    return f"{header}\n{parse_economy(fit.document).to_toml()}"
