"""Open a result file. A run is read whole; a sweep's tables stay on disk until indexed."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from hpcolg.errors import InputError
from hpcolg.results.migration import migrated
from hpcolg.results.opening import open_briefly
from hpcolg.results.result import Result
from hpcolg.results.tables import Table, Variable
from hpcolg.results.unfinished import Unfinished
from hpcolg.results.writing import FORMAT, FORMAT_VERSION


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    if not os.path.isfile(path):
        if (unfinished := Unfinished(path)).shards():
            raise InputError(
                f"There is no file {path} yet: its sweep is unfinished, in {unfinished.folder}. "
                "Wait for it, or run the same `hpcolg sweep` command again."
            )
        raise InputError(f"There is no file {path}. Name the output of `hpcolg run` or `sweep`.")
    try:
        with open_briefly(path) as file:
            yield file
    except InputError:
        raise
    except (OSError, KeyError, RuntimeError, ValueError, IndexError, TypeError) as error:
        raise InputError(
            f"{path} is not a result file, or is damaged or cut short ({error}). Copy it again, or "
            "repeat the run."
        ) from None


def _values(dataset: h5py.Dataset, index: Any = ...) -> np.ndarray:
    if h5py.check_string_dtype(dataset.dtype):
        return np.asarray(dataset.asstr()[index], dtype=object)
    return np.asarray(dataset[index])


@dataclass(frozen=True)
class StoredArray:
    """A variable on disk. Index it as an h5py dataset."""

    path: Path
    name: str
    shape: tuple[int, ...]
    dtype: np.dtype

    def __getitem__(self, index: Any) -> np.ndarray:
        with _opened(self.path) as file:
            return _values(file[self.name], index)


def read_result(path: Path, lazily: bool = False) -> Result:
    """The result in a file. `lazily` leaves even a run's variables on disk."""
    with _opened(path) as file:
        header = dict(file.attrs)
        if str(header.get("format")) != FORMAT:
            raise InputError(
                f"{path} is an HDF5 file, but not one that hpcolg wrote. Name another."
            )
        if header["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {header['format_version']}, and this hpcolg reads up "
                f"to {FORMAT_VERSION}. Upgrade hpcolg."
            )
        header = migrated(header)
        source = path.absolute() if lazily or header["kind"] == "sweep" else None
        return Result(
            model=header["model"],
            config=header["config"],
            tables={name: _table(group, source) for name, group in file.items()},
            warnings=tuple(header["warnings"].splitlines()),
            kind=header["kind"],
            texts={key[5:]: text for key, text in header.items() if key.startswith("text_")},
            source=source,
        )


def sweep_texts(path: Path) -> dict[str, str] | None:
    """The texts and warnings of a sweep's file; None if there is no such file at the path."""
    with contextlib.suppress(InputError), _opened(path) as file:
        if str(file.attrs.get("kind")) == "sweep":
            header = migrated(file.attrs)
            return {key.removeprefix("text_"): str(text) for key, text in header.items()}
    return None


def _table(group: h5py.Group, source: Path | None) -> Table:
    coords, variables = {}, {}
    for name, dataset in group.items():
        if dataset.is_scale:
            labels = _values(dataset)
            coords[name] = labels.astype(str) if labels.dtype == object else labels
            continue
        dims = tuple(axis.keys()[0] for axis in dataset.dims)
        kind = np.dtype(object) if h5py.check_string_dtype(dataset.dtype) else dataset.dtype
        values = (
            StoredArray(source, dataset.name, dataset.shape, kind) if source else _values(dataset)
        )
        variables[name] = Variable(dims, values, dataset.attrs["units"], dataset.attrs["long_name"])
    return Table(coords, variables)
