"""The one way from a document to a result, for commands and the Python interface alike.

Each model has a module with the same five functions. It is imported on first use, so that no model
pays for another's start-up. A config, an economy and a prepared start are of the model's own types.
"""

import importlib
from collections.abc import Callable, Iterator
from types import ModuleType
from typing import Any

from hpcolg.config.document import Document
from hpcolg.errors import InputError, suggestion
from hpcolg.parallel.team import SOLO, Team
from hpcolg.results.result import Result

_DEFAULT = "human-capital"
_MODELS = {
    _DEFAULT: "hpcolg.human_capital_model",
    "early-retirement": "hpcolg.early_retirement.model",
}


def _module(model: str) -> ModuleType:
    return importlib.import_module(_MODELS[model])


def _model_of(document: Document) -> str:
    model = document.table.get("model", _DEFAULT)
    if not isinstance(model, str) or model not in _MODELS:
        hint = suggestion(str(model), _MODELS) or f" The models are {', '.join(_MODELS)}."
        raise InputError(f"{document.origin}: unknown model {repr(model)[:80]}.{hint}")
    return model


def parse(document: Document) -> Any:
    """Validate a document, and give its config. This reads no data files, so it is quick."""
    if "base" in document.table:
        raise InputError(
            f"{document.origin} has the key base, so it is a job and not an economy. Give it to "
            "`hpcolg sweep` or `hpcolg calibrate`."
        )
    if "calibration" in document.table:
        raise InputError(
            f"{document.origin} has a [calibration] table, which only `hpcolg calibrate` and "
            "`sweep` read. Run the config that calibrate writes, or add --set calibration=unset."
        )
    return _module(_model_of(document)).parse(document)


def load(document: Document) -> Any:
    """Validate a document, read its data, and build the economy."""
    config = parse(document)
    try:
        return _module(config.model).build(config)
    except InputError as error:
        raise InputError(f"{document.origin}: {error}") from None


def uses_kernels(config: Any) -> bool:
    """Whether solving needs the compiled household kernels."""
    return bool(config.model == _DEFAULT)


def notes(economy: Any) -> Iterator[str]:
    """What was filled in while loading, for a run to report."""
    yield from _module(economy.config.model).notes(economy)


def prepare(economy: Any, team: Team = SOLO) -> Any:
    """What `solve` can start from, as `near`, for the neighbours of an economy."""
    return _module(economy.config.model).prepare(economy, team)


def solve(
    economy: Any,
    team: Team = SOLO,
    progress: Callable[[str, int, float], None] | None = None,
    near: Any = None,
    scan: bool = False,
) -> Result | None:
    """Solve and audit. The team's root gets the result, and an HpcolgError is raised on all.

    With `scan`, some cohorts are also searched for a better plan.
    """
    result: Result | None = _module(economy.config.model).solve(economy, team, progress, near, scan)
    return result
