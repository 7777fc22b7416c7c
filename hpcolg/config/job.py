"""A job for a sweep or a calibration, with the base economy that it changes."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from hpcolg.config.document import Document, read_document, texts_in, with_texts
from hpcolg.config.shipped import shipped_files
from hpcolg.errors import InputError, suggestion

_DATA_FILE = re.compile(r"\.(csv|tsv|txt|dat|gz|zip|xlsx?)$", re.IGNORECASE)


@dataclass(frozen=True)
class JobSources:
    """A job and its base, as they were read."""

    job: Document
    base: Document
    # The absolute path for each file name in the job, since those are relative to the job's folder.
    anchors: Mapping[str, str]

    def paths(self) -> list[str | os.PathLike[str]]:
        """The files that an output must not replace: the job, its base and those that it names."""
        name = self.base.origin
        beside = self.job.folder / os.path.expanduser(name)
        preset = shipped_files("configs").get(name, beside)
        return [self.job.origin, beside, preset, *self.job.files()]

    def anchored(self, value: Any) -> Any:
        """A value of the job, with absolute paths in place of its file names."""
        return with_texts(value, lambda text: self.anchors.get(text, text))

    def changed_base(self, changes: Mapping[str, Any]) -> Document:
        """The base with the job's `[calibration]`, if it has one, and then with the changes."""
        table = dict(self.base.table)
        if "calibration" in self.job.table:
            table["calibration"] = self.anchored(self.job.table["calibration"])
        origin = f"{self.job.origin}: base {self.base.origin}"
        return Document(table, origin, self.base.folder).with_overrides(self.anchored(changes))


def read_job(name: str | os.PathLike[str]) -> Document:
    """A file, or a shipped job or preset."""
    return read_document(name, "configs" if os.fspath(name) in shipped_files("configs") else "jobs")


def with_base(job: Document, overrides: Mapping[str, Any] | None = None) -> JobSources:
    """Read the base of a valid job. File names in the job and in `overrides` are found."""
    base, anchors = _read_base(job), {}
    for text in texts_in([job.table | {"base": None}, overrides]):
        own, bases = (folder / os.path.expanduser(text) for folder in (job.folder, base.folder))
        # A word such as "medium" or "Australia/New Zealand" must stay a word.
        is_found = os.path.isfile(own) and ("." in text or "/" in text)
        if is_found or (_DATA_FILE.search(text) and not os.path.isfile(bases)):
            anchors[text] = os.path.abspath(own)
    return JobSources(job, base, anchors)


def _read_base(job: Document) -> Document:
    name, presets = job.table["base"], shipped_files("configs")
    path = job.folder / os.path.expanduser(name)
    if name in presets and not os.path.isfile(path):
        return replace(read_document(presets[name]), origin=name, folder=job.folder)
    if not os.path.exists(path):
        hint = suggestion(name, presets) or " Its path is relative to the job."
        raise InputError(f"{job.origin}: base {name} is neither a file nor a preset.{hint}")
    try:
        return replace(read_document(path), origin=name)
    except InputError as error:
        raise InputError(f"{job.origin}: base: {error}") from None
