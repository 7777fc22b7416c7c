"""Labelled arrays, light enough that solving and saving need no xarray."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True)
class Variable:
    """`values` is an array, or something with a shape that gives arrays when indexed."""

    dims: tuple[str, ...]
    values: Any
    units: str
    description: str


@dataclass(frozen=True)
class Table:
    """Variables over shared dimensions. The order of `coords` is the order of a row's keys."""

    coords: Mapping[str, np.ndarray]
    variables: Mapping[str, Variable]

    def __getitem__(self, name: str) -> np.ndarray:
        """All values of a variable or a coordinate."""
        if name in self.coords:
            return self.coords[name]
        return np.asarray(self.variables[name].values[...])

    def without(self, dim: str) -> "Table":
        """The table with a dimension of length one dropped."""
        variables = dict(self.variables)
        for name, variable in self.variables.items():
            if dim in variable.dims:
                dims = tuple(other for other in variable.dims if other != dim)
                values = np.squeeze(variable.values, variable.dims.index(dim))
                variables[name] = replace(variable, dims=dims, values=values)
        return Table({name: v for name, v in self.coords.items() if name != dim}, variables)

    def at(self, label: str) -> "Table":
        """The table at one label of its first dimension, which all its variables must have."""
        (_, labels), *coords = self.coords.items()
        n = labels.tolist().index(label)
        variables = {
            name: replace(v, dims=v.dims[1:], values=v.values[n])
            for name, v in self.variables.items()
        }
        return Table(dict(coords), variables)

    def to_xarray(self) -> "xarray.Dataset":
        """The same table as a Dataset, read into memory."""
        import xarray

        variables = {
            name: (v.dims, self[name], {"units": v.units, "long_name": v.description})
            for name, v in self.variables.items()
        }
        return xarray.Dataset(variables, self.coords)


class LazyTables(Mapping[str, Table]):
    """Tables by name, each built when it is first asked for."""

    def __init__(self, tables: Mapping[str, Table | Callable[[], Table]]) -> None:
        self._tables = dict(tables)

    def __getitem__(self, name: str) -> Table:
        table = self._tables[name]
        if not isinstance(table, Table):
            table = self._tables[name] = table()
        return table

    def __contains__(self, name: object) -> bool:
        return name in self._tables

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)


@dataclass(frozen=True, repr=False, eq=False)
class ResultContents:
    """What a result's file holds. `config` is the resolved config as TOML."""

    model: str
    config: str
    tables: Mapping[str, Table]
    warnings: tuple[str, ...] = ()
    kind: str = "run"
    # Further texts that the file keeps, by name.
    texts: Mapping[str, str] = field(default_factory=dict)
    # The file, where the tables are too large to have been read from it.
    source: Path | None = None
