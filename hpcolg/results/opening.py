"""Open an HDF5 file to read, whatever else in this process has it open.

Many cluster file systems have no locks, so none is wanted. But HDF5 refuses to open a file twice in
one process with different locking, and xarray and h5py lock by default.
"""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import h5py

if TYPE_CHECKING:
    import xarray

Opened = TypeVar("Opened")
_UNLOCKED = {"locking": False}


def _either_way(attempt: Callable[[Any], Opened], first: Any, second: Any) -> Opened:
    try:
        return attempt(first)
    except OSError:
        return attempt(second)


def open_briefly(path: Path) -> h5py.File:
    """For a file that is closed before the user's code goes on."""
    return _either_way(lambda options: h5py.File(path, "r", **options), _UNLOCKED, {})


def open_table(path: Path, name: str) -> "xarray.Dataset":
    """A table that stays on disk, and so open. It locks where it can, as the user's code will."""
    import xarray

    def attempt(options: dict[str, bool] | None) -> xarray.Dataset:
        return xarray.open_dataset(
            path,
            group=name,
            engine="h5netcdf",
            driver_kwds=options,
            decode_times=False,
            decode_timedelta=False,
        )

    return _either_way(attempt, None, _UNLOCKED)
