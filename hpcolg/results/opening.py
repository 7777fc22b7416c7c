"""Open an HDF5 file to read, whatever else in this process has it open.

Many cluster file systems have no locks, so none is wanted. But HDF5 refuses to open a file twice in
one process with different locking, and xarray and h5py lock by default.
"""

import functools
from pathlib import Path
from typing import TYPE_CHECKING

import h5py

if TYPE_CHECKING:
    import xarray


def open_briefly(path: Path) -> h5py.File:
    """For a file that is closed before the user's code goes on."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError:
        return h5py.File(path, "r")


def open_table(path: Path, name: str) -> "xarray.Dataset":
    """A table that stays on disk, and so open. It locks where it can, as the user's code will."""
    import xarray

    table = functools.partial(xarray.open_dataset, path, group=name, engine="h5netcdf")
    try:
        return table(decode_times=False, decode_timedelta=False)
    except OSError:
        return table(decode_times=False, decode_timedelta=False, driver_kwds={"locking": False})
