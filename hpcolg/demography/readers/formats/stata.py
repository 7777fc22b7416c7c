"""A Stata file as a sheet, with its value labels in place of their codes."""

import struct
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import IO, Any

from hpcolg.demography.readers.formats.sheets import Rows, Sheet
from hpcolg.errors import InputError

_CELLS_AT_ONCE = 100_000

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


def stata_sheet(path: str, opener: Opener) -> Sheet:
    """Row 1 holds the names of the variables."""
    with _reader(path, opener) as reader:
        captions, title = reader.variable_labels(), reader.data_label
    rows = partial(_rows, path, opener, list(captions))
    return Sheet("", ("",), rows, title, tuple(captions.values()))


@contextmanager
def _reader(path: str, opener: Opener) -> Iterator[Any]:
    import pandas as pd

    try:
        with opener() as file, pd.read_stata(file, iterator=True) as reader:
            yield reader
    except (ValueError, LookupError, TypeError, OverflowError, MemoryError, struct.error) as error:
        reason = " ".join(str(error).split())[:100]
        raise InputError(
            f"{path} is a Stata file that cannot be read ({reason}). Export it as CSV."
        ) from None


def _rows(path: str, opener: Opener, names: list[str], _delimiter: str) -> Rows:
    yield 1, names
    number = 1
    with _reader(path, opener) as reader:
        while (frame := _next_rows(reader, _CELLS_AT_ONCE // max(len(names), 1) + 1)) is not None:
            for cells in zip(*(_texts(frame[name]) for name in frame), strict=True):
                number += 1
                yield number, list(cells)


def _next_rows(reader: Any, count: int) -> Any:
    with warnings.catch_warnings():
        # It warns of partly labelled variables and of Latin-1, and reads both correctly.
        warnings.simplefilter("ignore")
        try:
            frame = reader.read(count)
        except StopIteration:
            return None
    return frame if len(frame) else None


def _texts(column: Any) -> list[str]:
    """numpy prints a single-precision number with the digits that were typed."""
    values = zip(column.to_numpy(), column.isna().to_numpy(), strict=True)
    return [
        "" if is_missing else str(value).partition("T00:00:00")[0] for value, is_missing in values
    ]
