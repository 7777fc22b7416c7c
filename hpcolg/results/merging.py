"""From a sweep's shards to its one file, a block of scenarios at a time.

The root lays the file out, with every dataset in one piece. Then ranks fill it side by side: all of
them through MPI-IO if h5py is parallel, or else those on the root's node by plain writes, which are
safe on any file system because they pass through one page cache.
"""

import contextlib
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from hpcolg.arrays import Floats
from hpcolg.errors import InputError
from hpcolg.parallel.team import Team
from hpcolg.results.migration import fill_added_columns
from hpcolg.results.result import Result
from hpcolg.results.shards import FAILED, Catalogue, DamagedShardError
from hpcolg.results.stacking import RowLayout, Slot
from hpcolg.results.tables import Variable
from hpcolg.results.unfinished import Unfinished
from hpcolg.results.writing import create_group, create_variable, write_header, write_tables

_BLOCK_BYTES = 2**23

Pieces = Iterator[tuple[Slot, int, Floats]]  # a variable, a first scenario, and `[scenario, cell]`
Offsets = dict[tuple[str, str], int]  # where each variable lies in the file, by table and name


def is_parallel() -> bool:
    """Whether h5py was built with MPI."""
    return bool(h5py.get_config().mpi)


def hdf5_versions() -> str:
    """For `hpcolg doctor`."""
    return f"h5py {h5py.version.version} on HDF5 {h5py.version.hdf5_version}"


def uses_mpio(ranks: Team) -> bool:
    """Whether these ranks will write through MPI-IO."""
    return ranks.size > 1 and is_parallel()


@contextlib.contextmanager
def saving(unfinished: Unfinished) -> Iterator[None]:
    """Turn a failure of the sweep's files into an error that says how to continue."""
    try:
        yield
    except DamagedShardError as error:
        raise InputError(
            f"{error} was damaged or deleted during the sweep. Run the same command again: it "
            "solves what was lost."
        ) from None
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error).splitlines()[0]
        raise InputError(
            f"Cannot write {unfinished.output}: {cause}. What is solved stays in "
            f"{unfinished.folder}. Free some space, or correct that folder's permissions, and run "
            "the same command again."
        ) from None


def merge(
    ranks: Team,
    unfinished: Unfinished,
    catalogue: Catalogue,
    layout: RowLayout,
    front: Callable[[], Result],
    check: Callable[[], None],
) -> None:
    """Write the output from a complete catalogue. All ranks call this.

    `front` gives the root the header and the `scenarios` table. `check` may raise to stop early.
    """
    draft = unfinished.draft

    def guarded(work: Callable[..., Any], *arguments: Any) -> Callable[[], Any]:
        return saving(unfinished)(lambda: work(*arguments))

    try:
        offsets = ranks.on_root(guarded(lambda: _lay_out(draft, front(), layout)))
        if uses_mpio(ranks):
            file = ranks.together(guarded(_open_together, draft, ranks))
            try:
                ranks.together(guarded(_write_into, file, _pieces(ranks, layout, catalogue, check)))
            finally:
                ranks.together(guarded(_close_together, file))
        else:
            node = ranks.on_this_node()
            is_writer = node.share(ranks.is_root)
            plainly = guarded(_write_at, draft, offsets, _pieces(node, layout, catalogue, check))
            ranks.together(plainly if is_writer else lambda: None)
        ranks.on_root(guarded(_publish, draft, unfinished.target))
    finally:
        if ranks.is_root:
            draft.unlink(missing_ok=True)


def _lay_out(draft: Path, front: Result, layout: RowLayout) -> Offsets:
    """Write all but the stacked values."""
    scenarios, offsets = front.tables["scenarios"].coords, {}
    # A new file, in case a killed job still has the old one open.
    draft.unlink(missing_ok=True)
    with draft.open("xb+") as stream, h5py.File(stream, "w", track_order=True) as file:
        write_header(file, front)
        for name, coords in layout.coords.items():
            create_group(file, name, {**scenarios, **coords})
        for slot in layout.written:
            unfilled = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
            unfilled.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
            unfilled.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
            dims = ("scenario", *slot.dims)
            variable = Variable(dims, np.empty(0), slot.units, slot.description)
            dataset = create_variable(file[slot.table], slot.name, variable, dcpl=unfilled)
            offsets[slot.table, slot.name] = dataset.id.get_offset()
        write_tables(file, front.tables)
    return offsets


def _pieces(
    writers: Team, layout: RowLayout, catalogue: Catalogue, check: Callable[[], None]
) -> Pieces:
    """Each writer takes one stretch of scenarios, so that few of them share a disk block."""
    count = len(catalogue.places)
    start, stop = (count * n // writers.size for n in (writers.rank, writers.rank + 1))
    step = max(1, _BLOCK_BYTES // (8 * layout.width + 64))
    block = np.empty((min(step, stop - start), layout.width))
    for first in range(start, stop, step):
        check()
        places = catalogue.places[first : min(first + step, stop)]
        rows, shapes = block[: len(places)], places["shape"].tolist()
        for n, values in catalogue.values(places):
            if shapes[n] == FAILED:
                rows[n] = np.nan
            else:
                layout.place(rows[n], shapes[n], values)
        fill_added_columns(layout, rows)
        for slot in layout.written:
            if slot.span.stop > slot.span.start:
                yield slot, first, np.ascontiguousarray(rows[:, slot.span])


def _write_at(draft: Path, offsets: Offsets, pieces: Pieces) -> None:
    with draft.open("rb+") as stream:
        for slot, first, values in pieces:
            stream.seek(offsets[slot.table, slot.name] + first * values[0].nbytes)
            stream.write(values.data)


def _open_together(draft: Path, ranks: Any) -> h5py.File:
    return h5py.File(draft, "r+", driver="mpio", comm=ranks.comm, locking=False)


def _write_into(file: h5py.File, pieces: Pieces) -> None:
    """Independent writes: no rank waits for another, and one that fails hangs nobody."""
    for slot, first, values in pieces:
        file[slot.table][slot.name][first : first + len(values)] = values.reshape(-1, *slot.shape)


def _close_together(file: h5py.File) -> None:
    try:
        # The flush is MPI_File_sync: the shards may go only when every node's writes are on disk.
        try:
            file.flush()
        finally:
            file.close()
    except RuntimeError as error:
        raise OSError(str(error)) from None


def _publish(draft: Path, target: Path) -> None:
    with draft.open("rb+") as written:
        os.fsync(written.fileno())
    draft.replace(target)
    # The new name must be on disk before the shards go. Not every file system can sync a folder.
    with contextlib.suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
