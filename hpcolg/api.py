"""The public functions."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hpcolg.errors import InputError

if TYPE_CHECKING:
    from hpcolg.early_retirement.economy.parameters import OpenEconomy
    from hpcolg.economy.build import Economy
    from hpcolg.reporting.result import DrawableResult


def load(
    source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> "Economy | OpenEconomy":
    """Read and check an economy: a TOML file, or a preset such as "two-regions".

    `overrides` replace values by dotted key, as in `{"preferences.beta": 0.99}`; None takes a key
    out. Raises InputError for anything that cannot be used.
    """
    from hpcolg import models
    from hpcolg.config.document import read_document

    return models.load(read_document(source).with_overrides(overrides))


def solve(economy: "Economy | OpenEconomy") -> "DrawableResult":
    """Solve and audit an economy from `load`, in this process. It writes nothing.

    Raises NoEquilibriumError if none is found. Lesser trouble, such as a horizon that is too short,
    is issued as a warning and kept in `result.warnings`.
    """
    from hpcolg import models
    from hpcolg.reporting.result import DrawableResult

    if not hasattr(economy, "config"):
        raise InputError(f"solve takes an economy, not {economy!r}. Pass it hpcolg.load(...).")
    result = models.solve(economy)
    assert result is not None
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    return DrawableResult(**vars(result))


def open(path: str | os.PathLike[str]) -> "DrawableResult":
    """Open the file of a run or a sweep. Raises InputError if it is neither."""
    from hpcolg.reporting.result import DrawableResult
    from hpcolg.results.reading import read_result

    return DrawableResult(**vars(read_result(Path(path))))
