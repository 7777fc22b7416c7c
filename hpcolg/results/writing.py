"""Write a result as HDF5: a group for each table, with dimensions that xarray understands."""

import contextlib
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import h5py
import numpy as np

from hpcolg import __version__
from hpcolg.errors import InputError
from hpcolg.results.atomic import check_output, replacing
from hpcolg.results.opening import open_briefly
from hpcolg.results.tables import ResultContents, Table, Variable
from hpcolg.results.unfinished import Unfinished

FORMAT = "hpcolg"
FORMAT_VERSION = 2
# A variable that lives in another file is copied in pieces of about this many values.
_PIECE, _TEXT_PIECE = 2**22, 2**14


def check_result_output(
    path: Path, inputs: Iterable[str | os.PathLike[str]], is_hdf5: bool = True
) -> None:
    """As `check_output`, and do not let one quick run replace a whole sweep."""
    check_output(path, inputs, is_hdf5)
    if (unfinished := Unfinished(path)).shards():
        raise InputError(
            f"{path} is the output of an unfinished sweep. Choose another name, or delete "
            f"{unfinished.folder} first."
        )
    with contextlib.suppress(OSError), open_briefly(path) as file:
        if str(file.attrs.get("kind")) == "sweep":
            raise InputError(f"{path} holds a sweep. Choose another name, or delete it first.")


def write_result(result: ResultContents, path: Path) -> None:
    """Write the whole result, atomically."""
    # Through a Python file, a full disk is an ordinary OSError, and HDF5 needs no file lock.
    with (
        replacing(path) as draft,
        draft.open("wb+") as stream,
        h5py.File(stream, "w", track_order=True) as file,
    ):
        write_header(file, result)
        write_tables(file, result.tables)


def write_tables(file: h5py.File, tables: Mapping[str, Table]) -> None:
    """A group for each table."""
    for name, table in tables.items():
        group = create_group(file, name, table.coords)
        for key, variable in table.variables.items():
            _fill(create_variable(group, key, variable), variable)


def write_header(file: h5py.File, result: ResultContents) -> None:
    """Everything but the tables."""
    file.attrs.update(
        format=FORMAT,
        format_version=FORMAT_VERSION,
        hpcolg_version=__version__,
        model=result.model,
        kind=result.kind,
        config=result.config,
        warnings="\n".join(result.warnings),
    )
    file.attrs.update({f"text_{name}": text for name, text in result.texts.items()})


def create_group(file: h5py.File, name: str, coords: Mapping[str, np.ndarray]) -> h5py.Group:
    """A table's group, with its coordinates as dimension scales."""
    group = file.create_group(name, track_order=True)
    for dim, labels in coords.items():
        group.create_dataset(dim, data=_storable(labels)).make_scale(dim)
    return group


def create_variable(
    group: h5py.Group, name: str, variable: Variable, **options: object
) -> h5py.Dataset:
    """An empty dataset of the variable's type, over the group's dimensions."""
    shape = tuple(len(group[dim]) for dim in variable.dims)
    is_text = variable.values.dtype.kind in "UO"
    kind = h5py.string_dtype() if is_text else variable.values.dtype
    dataset = group.create_dataset(name, shape, kind, **options)
    dataset.attrs.update(units=variable.units, long_name=variable.description)
    for axis, dim in enumerate(variable.dims):
        dataset.dims[axis].attach_scale(group[dim])
    return dataset


def _storable(values: np.ndarray) -> np.ndarray:
    return values.astype(h5py.string_dtype()) if values.dtype.kind in "UO" else values


def _fill(dataset: h5py.Dataset, variable: Variable) -> None:
    if not variable.dims or not dataset.size:
        dataset[...] = _storable(np.asarray(variable.values[...]))
        return
    piece = _TEXT_PIECE if dataset.dtype.kind == "O" else _PIECE
    rows = max(1, piece * len(dataset) // dataset.size)
    for first in range(0, len(dataset), rows):
        dataset[first : first + rows] = _storable(variable.values[first : first + rows])
