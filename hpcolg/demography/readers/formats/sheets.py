"""A table as numbered rows of text, whatever file it came from."""

from collections.abc import Callable, Generator
from typing import NamedTuple

SheetRow = tuple[int, list[str]]
Rows = Generator[SheetRow, None, None]


class Sheet(NamedTuple):
    """A table that can be read from its top any number of times, with each likely delimiter.

    `title` and `captions`, one for each column, are what a file keeps beside its cells.
    """

    name: str
    delimiters: tuple[str, ...]
    rows: Callable[[str], Rows]
    title: str = ""
    captions: tuple[str, ...] = ()
    siblings: tuple[str, ...] = ()  # the names of all the workbook's sheets
