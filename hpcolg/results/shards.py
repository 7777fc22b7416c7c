"""A team's finished scenarios, in a file that only ever grows.

An HDF5 file that is being written does not survive a kill. A shard is a row of entries, each with
its own checksums, so whatever was written before a kill or a full disk can be read, and nothing
else is. An entry is a header, a JSON text and little-endian float64 values. The first entry names
the sweep's inputs. Any other is a scenario, or the shape of the values of scenarios that follow.
"""

import contextlib
import json
import os
import struct
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from hpcolg import __version__
from hpcolg.arrays import Floats, Ints
from hpcolg.errors import InputError

SHARD_VERSION = 2
FAILED = -1  # the shape of a scenario without values
_INPUTS, _SHAPE = -1, -2  # in place of a scenario's number
_FIELDS, _CHECKSUM = struct.Struct("<qiiIQII"), struct.Struct("<I")
_HEADER_BYTES = _FIELDS.size + _CHECKSUM.size
# The most work that a node's crash can undo. A killed process loses nothing that it wrote.
_SYNC_SECONDS = 30.0
_PLACE = np.dtype(
    [
        *(("scenario", "i8"), ("offset", "i8"), ("shard", "i4")),
        *(("shape", "i4"), ("passes", "i4"), ("has_notes", "?")),
    ]
)


class ScenarioRecord(NamedTuple):
    """One scenario's outcome. `shape` describes its values; it is empty if the scenario failed."""

    scenario: int
    shape: str
    values: Floats
    passes: int
    notes: dict[str, Any]  # any of "reason", "warnings" and "fitted"


class DamagedShardError(Exception):
    """An entry is cut short, or is not as it was written."""


class _EntryHeader(NamedTuple):
    scenario: int
    shape: int
    passes: int
    text_bytes: int
    value_bytes: int
    text_checksum: int
    value_checksum: int


@dataclass
class ShardContents:
    """What a shard holds. `header` is empty if even that is unreadable."""

    path: Path
    header: dict[str, Any] = field(default_factory=dict)
    shapes: list[str] = field(default_factory=list)
    places: bytearray = field(default_factory=bytearray)  # packed, since there may be millions
    damaged: bool = False
    forgotten: int = 0

    def forget(self, is_void: Callable[[int], bool]) -> None:
        """Drop some scenarios, so that they are solved again."""
        places = np.frombuffer(bytes(self.places), _PLACE)
        void = np.fromiter(map(is_void, places["scenario"].tolist()), bool, len(places))
        self.places, self.forgotten = bytearray(places[~void].tobytes()), int(void.sum())

    def note(self, head: _EntryHeader, offset: int) -> None:
        """Remember where a scenario lies."""
        place = (head.scenario, offset, 0, head.shape, head.passes, head.text_bytes > 0)
        self.places += np.array(place, _PLACE).tobytes()


class ShardWriter:
    """A new shard. After an OSError, what it held before is still sound."""

    def __init__(self, path: Path, inputs: dict[str, str]) -> None:
        header = {"version": SHARD_VERSION, "hpcolg": __version__, "inputs": inputs}
        self.contents = ShardContents(path, header)
        self._file = path.open("xb", buffering=0)
        self._numbers = {"": FAILED}
        self._synced = time.monotonic()
        self._write(_INPUTS, FAILED, 0, json.dumps(header))

    def append(self, record: ScenarioRecord) -> None:
        """Hand a scenario to the operating system."""
        if record.shape not in self._numbers:
            self._write(_SHAPE, FAILED, 0, record.shape)
            self._numbers[record.shape] = len(self.contents.shapes)
            self.contents.shapes.append(record.shape)
        offset, shape = self._file.tell(), self._numbers[record.shape]
        text = json.dumps(record.notes) if record.notes else ""
        values = record.values.astype("<f8", copy=False).tobytes()
        self.contents.note(self._write(record.scenario, shape, record.passes, text, values), offset)
        if time.monotonic() - self._synced > _SYNC_SECONDS:
            os.fsync(self._file.fileno())
            self._synced = time.monotonic()

    def close(self, sync: bool) -> None:
        """Finish. Without `sync`, the operating system chooses when to reach the disk."""
        with contextlib.closing(self._file):
            if sync:
                os.fsync(self._file.fileno())

    def _write(
        self, number: int, shape: int, passes: int, text: str, values: bytes = b""
    ) -> _EntryHeader:
        encoded = text.encode()
        sizes = len(encoded), len(values)
        head = _EntryHeader(number, shape, passes, *sizes, zlib.crc32(encoded), zlib.crc32(values))
        fields = _FIELDS.pack(*head)
        rest = memoryview(b"".join([fields, _CHECKSUM.pack(zlib.crc32(fields)), encoded, values]))
        while rest:
            rest = rest[self._file.write(rest) :]
        return head


def _checked(file: BinaryIO, size: int, checksum: int) -> bytes:
    content = file.read(size)
    if len(content) < size or zlib.crc32(content) != checksum:
        raise DamagedShardError(file.name)
    return content


def _head_and_text(file: BinaryIO) -> tuple[_EntryHeader, str]:
    packed = file.read(_HEADER_BYTES)
    fields = packed[: _FIELDS.size]
    if len(packed) < _HEADER_BYTES or packed[_FIELDS.size :] != _CHECKSUM.pack(zlib.crc32(fields)):
        raise DamagedShardError(file.name)
    head = _EntryHeader(*_FIELDS.unpack(fields))
    return head, _checked(file, head.text_bytes, head.text_checksum).decode()


def read_header(path: Path) -> dict[str, Any]:
    """What a shard says of its sweep, or nothing if that is damaged."""
    try:
        with path.open("rb") as file:
            head, text = _head_and_text(file)
    except (DamagedShardError, FileNotFoundError):
        return {}
    header: dict[str, Any] = json.loads(text) if head.scenario == _INPUTS else {}
    if header and header["version"] > SHARD_VERSION:
        raise InputError(
            f"{path} has format version {header['version']}, and this hpcolg reads up to "
            f"{SHARD_VERSION}. Upgrade hpcolg."
        )
    return header


def scan_shard(path: Path) -> ShardContents:
    """Check every entry, up to the first that is damaged."""
    contents = ShardContents(path, read_header(path))
    if not contents.header:
        return ShardContents(path, damaged=True)
    with path.open("rb") as file:
        size = os.fstat(file.fileno()).st_size
        try:
            while (offset := file.tell()) < size:
                head, text = _head_and_text(file)
                _checked(file, head.value_bytes, head.value_checksum)
                if head.scenario == _SHAPE:
                    contents.shapes.append(text)
                elif head.scenario >= 0:
                    contents.note(head, offset)
        except DamagedShardError:
            contents.damaged = True
    return contents


class Catalogue:
    """Where each finished scenario lies, in order of scenario.

    Shapes are numbered by the first scenario that has them, so nothing depends on who solved what.
    """

    def __init__(self, shards: Sequence[ShardContents]) -> None:
        self._paths = [shard.path for shard in shards]
        numbers: dict[str, int] = {}
        parts = [np.empty(0, _PLACE)]
        for n, shard in enumerate(shards):
            places = np.frombuffer(shard.places, _PLACE).copy()
            own = [numbers.setdefault(shape, len(numbers)) for shape in shard.shapes]
            places["shard"], places["shape"] = n, np.array([*own, FAILED])[places["shape"]]
            parts.append(places)
        places = np.concatenate(parts)
        self.places = places[np.unique(places["scenario"], return_index=True)[1]]
        used, first = np.unique(self.places["shape"], return_index=True)
        order = [shape for shape in used[np.argsort(first)].tolist() if shape != FAILED]
        renumbered = np.full(len(numbers) + 1, FAILED)
        renumbered[order] = np.arange(len(order))
        self.places["shape"] = renumbered[self.places["shape"]]
        self.is_failed = self.places["shape"] == FAILED
        texts = list(numbers)
        self.shapes = [texts[shape] for shape in order]

    def missing(self, scenarios: range) -> Ints:
        """Those of the scenarios that no shard holds."""
        wanted = np.arange(scenarios.start, scenarios.stop, scenarios.step)
        return wanted[~np.isin(wanted, self.places["scenario"], kind="table")]

    def failures(self, scenarios: range) -> int:
        """How many of the scenarios are recorded as failed."""
        return sum(n in scenarios for n in self.places["scenario"][self.is_failed].tolist())

    def notes(self, places: np.ndarray) -> Iterator[tuple[int, dict[str, Any]]]:
        """The notes of those places that have any, each with its position among them."""
        noted = np.flatnonzero(places["has_notes"])
        for n, _, text, _ in self._entries(places[noted]):
            yield int(noted[n]), json.loads(text)

    def values(self, places: np.ndarray) -> Iterator[tuple[int, Floats]]:
        """The values at some places, each with its position among them."""
        for n, head, _, file in self._entries(places):
            yield n, np.frombuffer(_checked(file, head.value_bytes, head.value_checksum), "<f8")

    def _entries(self, places: np.ndarray) -> Iterator[tuple[int, _EntryHeader, str, BinaryIO]]:
        for shard in np.unique(places["shard"]):
            try:
                file = self._paths[shard].open("rb")
            except FileNotFoundError:
                raise DamagedShardError(self._paths[shard]) from None
            with file:
                for n in np.flatnonzero(places["shard"] == shard).tolist():
                    file.seek(places["offset"][n])
                    yield n, *_head_and_text(file), file
