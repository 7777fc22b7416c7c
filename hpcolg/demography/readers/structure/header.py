"""The ways to divide the top of a sheet into a title, a header and the rows below."""

import itertools
from collections.abc import Iterator
from contextlib import closing
from functools import cached_property

from hpcolg.config.source import MOST_HEADER_ROWS
from hpcolg.demography.countries import plain
from hpcolg.demography.readers.formats.sheets import Sheet, SheetRow
from hpcolg.demography.readers.language.numbers import is_missing, is_number
from hpcolg.demography.readers.language.publishers import UN_LOCATION
from hpcolg.demography.readers.language.vocabulary import means
from hpcolg.demography.remarks import listing, quoted
from hpcolg.errors import InputError, suggestion

MOST_COLUMNS = 5000
NUMBERS, TEXT, BLANK = "numbers", "text", "blank"
_ROWS_SEARCHED, _ROWS_SAMPLED, _CELLS_SAMPLED = 200, 300, 400_000
_MOST_TRIED, _MOST_HEADINGS, _CELLS_PER_COLUMN = 25, 6, 12
_AXES = ("age_column", "year_column")
_DIMENSIONS = (*_AXES, "sex_column", "location_column", "variant_column", "unit_column")


def _filled(cells: list[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if cell.strip()]


def has_values(cells: list[str]) -> bool:
    """Whether a row could be one of a table's body."""
    return len(_filled(cells)) > 1 and any(map(is_number, cells))


def _is_heading(cells: list[str]) -> bool:
    return sum(not is_missing(cell) for cell in cells) <= 1


def names_a_dimension(text: str) -> bool:
    """Whether a cell says what other labels are, as "Sex" does."""
    return any(means(key, text) for key in _DIMENSIONS)


class Header:
    """A header's rows, what stands above them, and a sample of the rows below.

    Columns count from 0, once Eurostat's packed first cell is split.
    """

    def __init__(
        self, rows: list[SheetRow], above: list[SheetRow], below: list[SheetRow], delimiter: str
    ) -> None:
        self.above, self.delimiter = above, delimiter
        self.last_row = rows[-1][0] if rows else 0
        corner = rows[-1][1][0] if rows else ""
        self.is_packed = "\\" in corner and "," in corner and delimiter not in (",", " ")
        rows = [(number, self._split(cells)) for number, cells in rows]
        self.width = max(len(cells) for _, cells in rows or below[:1])
        self.rows = [
            (number, [cell.strip() for cell in cells] + [""] * (self.width - len(cells)))
            for number, cells in rows
        ]
        names = [plain(cell) for cell in self.rows[-1][1]] if rows and delimiter == "," else []
        self._name_with_comma = names.index(UN_LOCATION) if UN_LOCATION in names else None
        self._below = below

    def _split(self, cells: list[str]) -> list[str]:
        return cells[0].split(",") + cells[1:] if self.is_packed else cells

    def unpacked(self, cells: list[str]) -> list[str]:
        """A row with at least one cell for each column."""
        if self.is_packed:
            cells = self._split(cells)
        if not (extra := len(cells) - self.width):
            return cells
        if extra > 0 and (at := self._name_with_comma) is not None and cells[-1].strip():
            # Some tools save "China, Hong Kong SAR" without its quotes.
            return [*cells[:at], ", ".join(cells[at : at + extra + 1]), *cells[at + extra + 1 :]]
        return cells + [""] * -extra

    @cached_property
    def sample(self) -> list[list[str]]:
        """The first rows that have values."""
        return [self.unpacked(cells) for _, cells in self._below if has_values(cells)]

    @cached_property
    def headings(self) -> list[str]:
        """The texts between the header and the first values."""
        rows = itertools.takewhile(lambda row: not has_values(row[1]), self._below)
        return [" ".join(cells).strip() for _, cells in rows]

    @cached_property
    def kinds(self) -> list[str]:
        """Whether each column mostly holds NUMBERS or TEXT, or is BLANK."""
        kinds = []
        for at in range(self.width):
            given = (cells[at] for cells in self.sample if cells[at] and not is_missing(cells[at]))
            first = list(itertools.islice(given, _CELLS_PER_COLUMN))
            is_numeric = 2 * sum(map(is_number, first)) >= len(first)
            kinds.append(BLANK if not first else NUMBERS if is_numeric else TEXT)
        return kinds

    @cached_property
    def title(self) -> str:
        """The rows above, as lines of text."""
        joint = self.delimiter if self.delimiter in (" ", ",") else ", "
        return "\n".join(joint.join(filter(None, map(str.strip, row))) for _, row in self.above)

    def names(self, at: int) -> list[str]:
        """The cells above a column, from the top."""
        return [cells[at] for _, cells in self.rows if cells[at]]

    def name(self, at: int) -> str:
        """What a key calls a column: its lowest name, or else its number."""
        names = self.names(at)
        return names[-1] if names and len(self.find(names[-1])) == 1 else str(at + 1)

    def shown(self, at: int) -> str:
        """A column, for a message."""
        return quoted(" ".join(self.names(at))) if self.names(at) else str(at + 1)

    def labels(self, at: int) -> list[str]:
        """The distinct labels of a column in the sample."""
        return list(dict.fromkeys(filter(None, (cells[at].strip() for cells in self.sample))))

    def find(self, name: str) -> list[int]:
        """The columns of this name; or else the one of this number."""
        named = [(at, cell) for _, cells in self.rows for at, cell in enumerate(cells) if cell]
        found = [at for at, cell in named if cell == name.strip()]
        found = found or self._numbered(name)
        return found or [at for at, cell in named if plain(cell) == plain(name) != ""]

    def _numbered(self, name: str) -> list[int]:
        is_column = name.strip().isdecimal() and 0 < int(name[:9]) <= self.width
        return [int(name) - 1] if is_column else []

    def require(self, name: str, key: str) -> list[int]:
        """`find`, for a name that the user gave under a key."""
        if found := self._numbered(name) or self.find(name):
            return found
        names = [name for at in range(self.width) for name in self.names(at)]
        hint = suggestion(name, names) or f" Give a number from 1 to {self.width}" + (
            f", or one of {listing(names)}." if names else "."
        )
        raise InputError(f"it has no column {name!r}, which {key} names.{hint}")

    def depth(self, row: int) -> int:
        """The place in the header of a row that the user named."""
        numbers = [number for number, _ in self.rows]
        if row not in numbers:
            raise InputError(f"row {row} is not in its header. Set header to include it.")
        return numbers.index(row)

    def spread(self, columns: list[int]) -> dict[int, tuple[str, ...]]:
        """For some columns, a label from each row, where merged cells left only one of them."""
        spread: dict[int, tuple[str, ...]] = dict.fromkeys(columns, ())
        for depth, (_, cells) in enumerate(reversed(self.rows)):
            own = {at: cells[at] for at in columns} if depth == 0 else _merged_labels(cells, spread)
            spread = {at: (own[at], *lower) for at, lower in spread.items()}
        return spread


def _merged_labels(cells: list[str], lower: dict[int, tuple[str, ...]]) -> dict[int, str]:
    """Each column's label in a row of merged cells. A block ends where lower labels repeat."""
    blocks: list[list[int]] = []
    seen: set[tuple[str, ...]] = set()
    for at, labels in lower.items():
        if not blocks or labels in seen:
            blocks.append([])
            seen.clear()
        blocks[-1].append(at)
        seen.add(labels)
    places = [at for at in _filled(cells) if not names_a_dimension(cells[at])]
    places = places[-len(blocks) :] if sum(at >= min(lower) for at in places) <= len(blocks) else []
    ends = [-1, *(block[-1] for block in blocks)]
    if len(places) == len(blocks) > 1 and all(
        before < at <= end
        for at, (before, end) in zip(places, itertools.pairwise(ends), strict=True)
    ):
        return {at: cells[own] for own, block in zip(places, blocks, strict=True) for at in block}
    held, label = {}, ""
    for at in range(min(lower), max(lower) + 1):
        held[at] = label = cells[at] or label
    return held


def candidates(sheet: Sheet, delimiter: str, stated: tuple[int, int] | None) -> Iterator[Header]:
    """The stated header; or else one above each of the first rows that have values."""
    rows = _first_rows(sheet, delimiter, stated[1] if stated else 0)
    if stated:
        above = [row for row in rows if row[0] < stated[0]]
        own = [row for row in rows if stated[0] <= row[0] <= stated[1]]
        below = rows[len(above) + len(own) :]
        if below and (own or not stated[1]):
            yield Header(own, above, below, delimiter)
        return
    starts = (at for at, (_, cells) in enumerate(rows[:_ROWS_SEARCHED]) if at and has_values(cells))
    widest = max((len(_filled(cells)) for _, cells in rows), default=1)
    for start in itertools.islice(starts, min(_MOST_TRIED, 2 + MOST_COLUMNS // 2 // widest)):
        # Rows of one cell are headings, unless the table has only one column of values.
        lone = list(itertools.takewhile(lambda at: _is_heading(rows[at][1]), range(start)[::-1]))
        nearest = start - len(lone) - 1
        if nearest >= 0 and len(lone) <= _MOST_HEADINGS:
            yield _with_upper_rows(rows, nearest, delimiter)
        for at in lone[:4]:
            if not rows[at][1][0] and not all(map(is_missing, rows[at][1])):
                yield _with_upper_rows(rows, at, delimiter)


def _first_rows(sheet: Sheet, delimiter: str, header_row: int) -> list[SheetRow]:
    """The first rows that are not blank."""
    rows: list[SheetRow] = []
    cells_held = below = 0
    with closing(sheet.rows(delimiter)) as all_rows:
        for number, cells in all_rows:
            if any(map(str.strip, cells[MOST_COLUMNS:])):
                raise InputError(
                    f"row {number} has more than the limit of {MOST_COLUMNS:,} columns. Give one "
                    "row for each year and age."
                )
            if any(map(str.strip, cells)):
                rows.append((number, cells[:MOST_COLUMNS]))
                below, cells_held = below + (number > header_row), cells_held + len(rows[-1][1])
            if below >= _ROWS_SEARCHED + _ROWS_SAMPLED or cells_held > _CELLS_SAMPLED:
                break
    return rows


def _with_upper_rows(rows: list[SheetRow], last: int, delimiter: str) -> Header:
    """A row above belongs to the header if it is laid out as one, or tells columns apart."""
    below = rows[last + 1 : last + 1 + _ROWS_SAMPLED]
    best = lowest = Header(rows[last : last + 1], rows[:last], below, delimiter)
    if delimiter == " " or lowest.is_packed or not lowest.sample:
        return best
    names, margin = lowest.rows[0][1], _filled(lowest.sample[0])[0]
    numeric = [
        at
        for at, kind in enumerate(lowest.kinds)
        if kind == NUMBERS and at > margin and not any(means(key, names[at]) for key in _AXES)
    ]
    for first in range(last)[::-1][: MOST_HEADER_ROWS - 1] if numeric else ():
        cells, filled = rows[first][1], _filled(rows[first][1])
        taller = Header(rows[first : last + 1], rows[:first], below, delimiter)
        is_laid_out = len(filled) > 1 and (
            filled[0] > margin
            or (names_a_dimension(cells[filled[0]]) and len(cells) >= lowest.width > 2)
        )
        is_next = rows[first + 1][0] == best.rows[0][0]
        told_apart = [len(set(each.spread(numeric).values())) for each in (best, taller)]
        if (is_laid_out and is_next) or (told_apart[1] > told_apart[0] and filled[-1] > margin):
            best = taller
        elif told_apart[0] == len(numeric):
            break
    return best
