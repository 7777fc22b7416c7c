"""A table as CSV, a piece at a time."""

import csv
import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TextIO

import numpy as np

from hpcolg.errors import InputError, suggestion
from hpcolg.results.tables import Table, Variable

_PIECE = 2**16


def as_cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe. NaN is empty."""
    if not isinstance(value, str):
        return "" if value != value else value
    if value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r")):
        return f"'{value}"
    return value


def write_rows(stream: TextIO, header: Sequence[str], rows: Iterable[Iterable[Any]]) -> None:
    """Safe CSV. Python's own floats are written in the fewest digits that read back exactly."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(as_cell, header))
    writer.writerows(map(as_cell, row) for row in rows)


def export_table(
    stream: TextIO,
    table: Table,
    variables: Sequence[str] = (),
    labels: Mapping[str, Sequence[Any]] | None = None,
) -> None:
    """Write some or all variables, for the given labels of some dimensions.

    Rows without any value, such as those of a failed scenario, are left out.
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
    write_rows(stream, [*dims, *chosen], _rows(table, list(chosen.values()), picks))


def _positions(dim: str, labels: np.ndarray, wanted: Sequence[Any]) -> np.ndarray:
    known = set(labels.tolist())
    for label in wanted:
        if label not in known:
            hint = suggestion(label, known) if isinstance(label, str) else ""
            span = f" They run from {labels[0]} to {labels[-1]}."
            raise InputError(f"This result has no {dim} {label}.{hint or span}")
    return np.flatnonzero(np.isin(labels, wanted))


def _rows(
    table: Table, variables: list[Variable], picks: dict[str, np.ndarray]
) -> Iterator[tuple[Any, ...]]:
    if not picks:
        yield tuple(variable.values[...].item() for variable in variables)
        return
    outer, *inner = picks
    step = max(1, _PIECE // int(np.prod([len(table.coords[dim]) for dim in inner])))
    for _, run in itertools.groupby(picks[outer].tolist(), lambda position: position // step):
        piece = picks | {outer: np.array(list(run))}
        keys = itertools.product(*(table.coords[dim][at].tolist() for dim, at in piece.items()))
        columns = [_column(variable, piece, outer) for variable in variables]
        for key, values in zip(keys, zip(*columns, strict=True), strict=True):
            if any(value == value for value in values):
                yield *key, *values


def _column(variable: Variable, picks: dict[str, np.ndarray], outer: str) -> list[Any]:
    """A variable's value in each row of a piece, repeated along the dimensions that it lacks."""
    first, last = int(picks[outer][0]), int(picks[outer][-1])
    index = tuple(slice(first, last + 1) if dim == outer else slice(None) for dim in variable.dims)
    values = np.asarray(variable.values[index])
    for axis, dim in enumerate(variable.dims):
        values = values.take(picks[dim] - (first if dim == outer else 0), axis)
    values = values.transpose([variable.dims.index(dim) for dim in picks if dim in variable.dims])
    shape = [len(at) if dim in variable.dims else 1 for dim, at in picks.items()]
    column: list[Any] = (
        np.broadcast_to(values.reshape(shape), [*map(len, picks.values())]).ravel().tolist()
    )
    return column
