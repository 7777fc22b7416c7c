"""Stack the tables of many scenarios, although their coordinates may differ.

A scenario's tables travel as one flat array and a shape: a JSON text that gives each table's
coordinates, and each variable's dimensions, units and description, in the order of the array.
"""

import functools
import json
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.results.tables import Table

# Where a scenario lacks a dimension that others have, such as type, its values get this label.
WHOLE = "all"


class Flattener:
    """Turns tables of numbers into a shape and values. Most scenarios share one shape."""

    def __init__(self) -> None:
        self._key: object = None
        self._shape = ""

    def __call__(self, tables: Mapping[str, Table]) -> tuple[str, Floats]:
        key = [
            (
                name,
                [(dim, labels.dtype, labels.tobytes()) for dim, labels in table.coords.items()],
                [(own, v.dims, v.units, v.description) for own, v in table.variables.items()],
            )
            for name, table in tables.items()
        ]
        if key != self._key:
            shapes = {name: _describe(table) for name, table in tables.items()}
            self._key, self._shape = key, json.dumps(shapes, separators=(",", ":"))
        values = [table[name].ravel() for table in tables.values() for name in table.variables]
        return self._shape, np.concatenate([np.empty(0), *values], dtype=float)


def _describe(table: Table) -> dict[str, Any]:
    return {
        "coords": {dim: labels.tolist() for dim, labels in table.coords.items()},
        "variables": {n: [v.dims, v.units, v.description] for n, v in table.variables.items()},
    }


class Slot(NamedTuple):
    """A variable's place in a row. `dims` and `shape` leave out the scenario."""

    table: str
    name: str
    dims: tuple[str, ...]
    shape: tuple[int, ...]
    units: str
    description: str
    span: slice


class RowLayout:
    """The union of some shapes. A row holds one scenario, with NaN for all that it lacks.

    `choose` is given a table's name and variables, and gives those of them that are `written`.
    """

    def __init__(
        self,
        shapes: Sequence[str],
        choose: Callable[[str, Collection[str]], Collection[str]] = lambda _, names: names,
    ) -> None:
        self._shapes = shapes
        self._positions = functools.lru_cache(16)(self._find_positions)
        labels: dict[str, dict[str, dict[Any, None]]] = {}
        variants: dict[str, dict[str, dict[tuple[str, ...], list[str]]]] = {}
        for shape in shapes:
            for table, own in json.loads(shape).items():
                labels[table] = _merged_coords(labels.get(table, {}), own["coords"])
                for name, (dims, *texts) in own["variables"].items():
                    seen = variants.setdefault(table, {}).setdefault(name, {})
                    seen.setdefault(tuple(dims), texts)
        for table, variables in variants.items():
            for seen in variables.values():
                for dim in set().union(*seen) - set.intersection(*map(set, seen)):
                    labels[table][dim].setdefault(WHOLE)

        self.coords = {
            table: {dim: _ordered(list(own)) for dim, own in labels[table].items()}
            for table in variants
        }
        self.slots: list[Slot] = []
        self.width = 0
        for table, variables in variants.items():
            for name, seen in variables.items():
                dims = tuple(dict.fromkeys(sum(sorted(seen, key=len, reverse=True), ())))
                sizes = tuple(len(self.coords[table][dim]) for dim in dims)
                span = slice(self.width, self.width + math.prod(sizes))
                units, description = next(iter(seen.values()))
                self.slots.append(Slot(table, name, dims, sizes, units, description, span))
                self.width = span.stop
        chosen = {table: choose(table, variables.keys()) for table, variables in variants.items()}
        self.written = [slot for slot in self.slots if slot.name in chosen[slot.table]]

    def place(self, row: Floats, shape: int, values: Floats) -> None:
        """Overwrite a row with the values of a scenario that has the shape of that number."""
        positions = self._positions(shape)
        if positions is None:
            row[:] = values
        else:
            row[:] = np.nan
            row[positions] = values

    def _find_positions(self, shape: int) -> Ints | None:
        """Where each value goes in a row, or None if the values are the row."""
        slots = {(slot.table, slot.name): slot for slot in self.slots}
        pieces = [np.empty(0, np.int64)]
        for table, own in json.loads(self._shapes[shape]).items():
            lookup = {
                dim: {label: n for n, label in enumerate(labels.tolist())}
                for dim, labels in self.coords.get(table, {}).items()
            }
            for name, (dims, *_) in own["variables"].items():
                slot = slots[table, name]
                order = [*dims, *(dim for dim in slot.dims if dim not in dims)]
                cells = np.arange(slot.span.start, slot.span.stop).reshape(slot.shape)
                cells = cells.transpose([slot.dims.index(dim) for dim in order])
                for axis, dim in enumerate(order):
                    given = own["coords"][dim] if dim in dims else [WHOLE]
                    cells = cells.take(np.array([lookup[dim][label] for label in given], int), axis)
                pieces.append(cells.ravel())
        positions = np.concatenate(pieces)
        return None if np.array_equal(positions, np.arange(self.width)) else positions


def _merged_coords(
    known: dict[str, dict[Any, None]], more: dict[str, list[Any]]
) -> dict[str, dict[Any, None]]:
    """The order of dimensions is that of the table with the most of them."""
    order = [*more, *known] if len(more) > len(known) else [*known, *more]
    return {dim: known.get(dim, {}) | dict.fromkeys(more.get(dim, ())) for dim in order}


def _ordered(labels: list[Any]) -> np.ndarray:
    """Numbers ascend. Names stay in the order in which scenarios bring them."""
    is_text = any(isinstance(label, str) for label in labels)
    return np.array(labels if is_text else sorted(labels))
