"""The rows below a header, each with its block's heading and with blank labels filled in."""

import itertools
import re
from collections import deque
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

from hpcolg.demography.countries import plain
from hpcolg.demography.readers.formats.sheets import Sheet, SheetRow
from hpcolg.demography.readers.language.glossary import IGNORE, PARSERS, Glossary
from hpcolg.demography.readers.language.labels import (
    calendar_years,
    is_summary,
    is_total,
    starts_with_total,
)
from hpcolg.demography.readers.language.numbers import is_number
from hpcolg.demography.readers.language.sexes import BOTH, FEMALE, MALE
from hpcolg.demography.readers.language.wording import Facts, describe
from hpcolg.demography.readers.structure.header import TEXT
from hpcolg.demography.readers.structure.layout import SheetLayout

_LONGEST_HEADING, _MOST_TEXTS = 100, 50


class Heading(NamedTuple):
    """The facts from all heading rows so far, and the text of the latest."""

    facts: Facts = Facts()
    text: str = ""
    other_header: int = 0  # the row in which another table began


BodyRow = tuple[int, list[str], Heading]


def _joined(cells: list[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, map(str.strip, cells))))


class Body:
    """Iterating gives the rows that may have values. Then `footnotes` has those below them."""

    def __init__(self, sheet: Sheet, layout: SheetLayout, glossary: Glossary) -> None:
        self.sheet, self.layout, self.glossary = sheet, layout, glossary
        header, roles = layout.header, layout.roles
        self.values = [column.at for column in layout.values]
        self.axes = [(at, role) for role in ("age", "year") for at in roles.of(role)[:1]]
        is_label = [at in roles.taken or kind == TEXT for at, kind in enumerate(header.kinds)]
        self.label_columns = [at for at in range(self.values[0]) if is_label[at]]
        self.repeating = self._repeating()
        self.footnotes: dict[int, str] = {}

    def _repeating(self) -> list[int]:
        """The outer columns that give a label only where it changes."""
        rows, outer = self.layout.header.sample, []
        for depth, at in enumerate(self.label_columns[:-1]):
            inner, pairs = self.label_columns[depth + 1 :], list(itertools.pairwise(rows))
            blank = [(a, b) for a, b in pairs if not b[at].strip() and any(b[n] for n in inner)]
            if not blank or any(a[at] == b[at] != "" for a, b in pairs):
                break
            # A blank beside the same inner labels is another category, such as their total.
            if len(inner) > 1 and any(all(a[n] == b[n] for n in inner) for a, b in blank):
                break
            outer.append(at)
        return outer

    def __iter__(self) -> Iterator[BodyRow]:
        header, heading = self.layout.header, Heading()
        held, texts = dict.fromkeys(self.repeating, ""), deque[SheetRow](maxlen=_MOST_TEXTS)
        label, value = self.axes[0][0] if self.axes else 0, self.values[0]
        width, last_row, is_packed = header.width, header.last_row, header.is_packed
        with closing(self.sheet.rows(header.delimiter)) as rows:
            for number, cells in rows:
                if number <= last_row or not cells:
                    continue
                if len(cells) != width or is_packed:
                    cells = header.unpacked(cells)
                # Nearly every row passes this quick test.
                is_plain = cells[value][-1:].isdigit() and cells[label][-1:].isdigit()
                if not is_plain and not self._has_values(cells):
                    if any(cells) and not self._is_labelled(cells):
                        texts.append((number, cells))
                    held |= {at: cells[at] for at in held if cells[at].strip()}
                    continue
                while texts:
                    heading = self._after(heading, *texts.popleft())
                if held:
                    self._fill(cells, held)
                yield number, cells, heading
        self.footnotes = {number: _joined(cells) for number, cells in texts}

    def _fill(self, cells: list[str], held: dict[int, str]) -> None:
        is_leading = any(cells[at].strip() for at in self.label_columns)
        for at in held:
            is_leading = is_leading and not cells[at].strip()
            if is_leading:
                cells[at] = held[at]
            elif cells[at].strip():
                held[at] = cells[at]

    def _is_labelled(self, cells: list[str]) -> bool:
        parsed = (PARSERS[role](self.glossary(cells[at], role)) for at, role in self.axes)
        return bool(self.axes) and all(parsed)

    def _has_values(self, cells: list[str]) -> bool:
        """False for blank rows, headings, footnotes and repeated headers."""
        if self._is_labelled(cells):
            return any(cells[at].strip() for at in self.values) or len(self.axes) > 1
        if self._is_header(cells) or not any(is_number(cells[at]) for at in self.values):
            return False
        filled = [cell for cell in cells if cell.strip()]
        return len(filled) > 1 or not calendar_years(filled[0])

    def _is_header(self, cells: list[str]) -> bool:
        """Whether a row has the header's names, or none, above the columns of years and ages."""
        names = self.layout.header.rows[-1][1] if self.layout.header.rows else []
        if not names or any(plain(cells[at]) != plain(names[at]) for at, _ in self.axes):
            return False
        given = [cells[at] for at in self.values if cells[at].strip()]
        is_axis = all(calendar_years(cell) or not is_number(cell) for cell in given)
        is_same = all(plain(cells[at]) == plain(names[at]) for at in self.values)
        return is_same or (bool(self.axes) and is_axis and 2 * len(given) > len(self.values))

    def _after(self, heading: Heading, number: int, cells: list[str]) -> Heading:
        filled = [cell.strip() for cell in cells if cell.strip()]
        if not filled:
            return heading
        tidied = list(map(plain, cells[: self.layout.header.width]))
        if any(tidied == list(map(plain, row)) for _, row in self.layout.header.rows):
            return heading
        if len(filled) > 1 and self._is_header(cells):
            return heading._replace(other_header=heading.other_header or number)
        text = _joined(cells)
        meant = self.glossary(text, "heading")
        is_footnote = is_summary(meant) and not starts_with_total(meant)
        is_marked = re.match(r"\W*\d\d?\)|\W+$|[*\[(]\w?\W", text)
        if is_footnote or is_marked or len(text) > _LONGEST_HEADING:
            return heading
        if meant == IGNORE:
            return heading._replace(text=IGNORE)
        facts = describe(meant)
        if is_total(meant) and heading.facts.sex in (MALE, FEMALE):
            facts = facts._replace(sex=BOTH)
        facts = facts.filled_from(heading.facts._replace(rest=None))
        return heading._replace(facts=facts, text=text)
