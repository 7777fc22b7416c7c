"""A table as CSV, a piece at a time."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TextIO

import numpy as np

from hpcolg.arrays import Ints
from hpcolg.errors import InputError, suggestion
from hpcolg.results.tables import Table, Variable

_PIECE = 2**14  # rows
# Spreadsheets with East Asian settings take the full-width signs too.
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")
# Some spreadsheets split at semicolons and tabs, and all end a row at a carriage return.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
# A table that goes by these alone keeps its empty rows, since "none" is an answer there.
_WHOLE = ["economy", "region"]

Picks = dict[str, Ints]  # rising places along each dimension


def as_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. NaN is empty."""
    if not isinstance(value, str):
        return "" if value is None or value != value else value
    if value.lstrip().startswith(_FORMULA_SIGNS) or value.startswith(("\t", "\r")):
        return f"'{value}"
    return value


def _field(value: Any) -> str:
    text = str(as_cell(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_rows(stream: TextIO, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Safe CSV. Floats are written in the fewest digits that read back exactly."""
    for row in itertools.chain([header], rows):
        stream.write(",".join(map(_field, row)) + "\n")


def export_table(
    stream: TextIO,
    table: Table,
    variables: Sequence[str] = (),
    labels: Mapping[str, Sequence[Any]] | None = None,
) -> None:
    """Write some or all variables, for the given labels of some dimensions.

    A label may be a `range`, which takes whatever lies within it. Rows without any value, such as
    those of a failed scenario, are left out.
    """
    for name in variables:
        if name not in table.variables:
            hint = suggestion(name, table.variables) or f" It has {', '.join(table.variables)}."
            raise InputError(f"This table has no variable {name}.{hint}")
    chosen = {name: table.variables[name] for name in variables or table.variables}
    dims = [dim for dim in table.coords if any(dim in each.dims for each in chosen.values())]
    picks = {dim: np.arange(len(table.coords[dim])) for dim in dims}
    for dim, wanted in (labels or {}).items():
        if dim not in picks:
            raise InputError(
                f"This table has no {dim} to select by. Its rows go by {', '.join(dims)}."
            )
        picks[dim] = _positions(dim, table.coords[dim], wanted)
    write_rows(stream, [*dims, *chosen], [])
    for piece in _pieces(picks):
        stream.write(_lines(table, list(chosen.values()), piece))


def _positions(dim: str, labels: np.ndarray, wanted: Sequence[Any]) -> Ints:
    chosen = np.zeros(len(labels), bool)
    for label in wanted:
        is_range = isinstance(label, range)
        found = (label[0] <= labels) & (labels <= label[-1]) if is_range else labels == label
        if not found.any():
            name = f"from {label[0]} to {label[-1]}" if is_range else label
            hint = f" They run from {labels[0]} to {labels[-1]}." if len(labels) else ""
            if isinstance(label, str):
                hint = suggestion(label, labels.tolist()) or f" It has {', '.join(labels)}."
            raise InputError(f"This table has no {dim} {name}.{hint}")
        chosen |= found
    return np.flatnonzero(chosen)


def _pieces(picks: Picks) -> Iterator[Picks]:
    """Split the rows, in their order, so that no piece reads many more than _PIECE of them."""
    if not all(map(len, picks.values())):
        return
    spans = {dim: int(at[-1] - at[0]) + 1 for dim, at in picks.items()}
    if math.prod(spans.values()) <= _PIECE:
        yield picks
        return
    outer = next(dim for dim, span in spans.items() if span > 1)
    step = max(1, _PIECE * spans[outer] // math.prod(spans.values()))
    blocks = (picks[outer] - picks[outer][0]) // step
    for part in np.split(picks[outer], np.flatnonzero(np.diff(blocks)) + 1):
        yield from _pieces(picks | {outer: part})


def _lines(table: Table, variables: list[Variable], picks: Picks) -> str:
    """A piece's rows. It goes column by column, so that Python does nothing for each number."""
    columns = [_column(variable, picks) for variable in variables]
    kept = np.any([column == column for column in columns], axis=0) | (list(picks) == _WHOLE)
    keys = itertools.product(*(_fields(table.coords[dim][at]) for dim, at in picks.items()))
    texts = [
        _fields(column[kept], is_whole=variable.units == "year")
        for variable, column in zip(variables, columns, strict=True)
    ]
    if picks:
        texts.insert(0, list(map(",".join, itertools.compress(keys, kept.tolist()))))
    return "\n".join([*map(",".join, zip(*texts, strict=True)), ""])


def _fields(values: np.ndarray, is_whole: bool = False) -> list[str]:
    """Whole numbers are stored as floats where some may be missing."""
    if values.dtype.kind not in "fiu":
        return list(map(_field, values.tolist()))
    texts = list(map("{:.0f}".format if is_whole else repr, values.tolist()))
    for place in np.flatnonzero(np.isnan(values)).tolist():
        texts[place] = ""
    return texts


def _column(variable: Variable, picks: Picks) -> np.ndarray:
    """A variable's value in each row of a piece, repeated along the dimensions that it lacks."""
    index = tuple(slice(int(picks[dim][0]), int(picks[dim][-1]) + 1) for dim in variable.dims)
    values = np.asarray(variable.values[index])
    for axis, dim in enumerate(variable.dims):
        values = values.take(picks[dim] - picks[dim][0], axis)
    values = values.transpose([variable.dims.index(dim) for dim in picks if dim in variable.dims])
    shape = [len(at) if dim in variable.dims else 1 for dim, at in picks.items()]
    return np.broadcast_to(values.reshape(shape), [*map(len, picks.values())]).ravel()
