"""Which rows to take, where further columns divide the people of each year, age and sex."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from operator import itemgetter

from hpcolg.config.section import listed
from hpcolg.config.source import Source
from hpcolg.demography.countries import plain
from hpcolg.demography.readers.language import publishers
from hpcolg.demography.readers.language.glossary import IGNORE, matches, row_named
from hpcolg.demography.readers.language.labels import is_total, parts, starts_with_total
from hpcolg.demography.readers.language.vocabulary import means
from hpcolg.demography.readers.structure.body import Body, BodyRow
from hpcolg.demography.readers.structure.header import NUMBERS, TEXT
from hpcolg.demography.remarks import Remarks, listing, quoted
from hpcolg.errors import InputError, suggestion

HEADING = "heading"
_ROWS_REMEMBERED, _MOST_LABELS = 50_000, 200
_DIMENSIONS = ("year", "age", "sex", "location", "variant", "measure", "unit")

Labels = dict[str, None]


def _is_preferred(label: str) -> bool:
    return any(means("preferred", part) for part in parts(label))


class Breakdowns:
    """Takes the rows that `select` names; and of any other breakdown, its total.

    `labels` has those of the columns that were surveyed. Each of `pairs` is such a column, and
    the row and the first value of a total and of one of its parts.
    """

    def __init__(self, body: Body, source: Source, remarks: Remarks) -> None:
        self.body, self.header = body, body.layout.header
        self.tests: dict[int | None, Callable[[str], bool]] = {}
        self.unmet: dict[tuple[int | None, str], Labels] = {}
        self.pairs: list[tuple[int, tuple[int, str], tuple[int, str]]] = []
        for name, wanted in (source.select or {}).items():
            if row_named(name) is None:
                is_heading = name.lower() == HEADING and not self.header.find(name)
                at = None if is_heading else self.header.require(name, "select")[0]
                self.tests[at] = self._selecting(at, listed(wanted))
        self.labels: dict[int, Labels] = {at: {} for at in self._unexplained()}
        for at in self._survey() if self.labels else ():
            self._take_total(at, remarks)

    def _selecting(self, at: int | None, wanted: Sequence[str]) -> Callable[[str], bool]:
        seen: Labels = {}
        self.unmet |= {(at, each): seen for each in wanted}

        @lru_cache(maxsize=1024)
        def test(label: str) -> bool:
            if len(seen) < _MOST_LABELS:
                seen[label.strip()] = None
            met = [each for each in wanted if any(matches(part, each) for part in parts(label))]
            for each in met:
                self.unmet.pop((at, each), None)
            return bool(met)

        return test

    def _unexplained(self) -> Iterator[int]:
        layout = self.body.layout
        known = layout.roles.taken | {*self.body.values, *self.tests}
        for at, kind in enumerate(self.header.kinds):
            names = self.header.names(at)
            if at in known or any(means("bookkeeping_column", name) for name in names):
                continue
            is_coded = kind == NUMBERS and self.body.glossary.meanings and at < self.body.values[0]
            is_worded = kind == TEXT and layout.publisher not in publishers.UN
            if is_coded or is_worded or self._is_census(at):
                yield at

    def _is_census(self, at: int) -> bool:
        is_named = plain("".join(self.header.names(at))) in publishers.CENSUS_BREAKDOWNS
        return is_named and self.body.layout.publisher == publishers.CENSUS

    def _survey(self) -> list[int]:
        """The columns that differ between rows of the same year, age, sex and place."""
        dimensions = self.body.layout.roles.of(*_DIMENSIONS)
        key_of = itemgetter(*dimensions) if dimensions else lambda cells: ()
        own_of = itemgetter(*self.labels, self.body.values[0])
        first: dict[int, tuple[int, tuple[str, ...]]] = {}
        dividing: dict[int, None] = {}
        for number, cells, heading in self.selected(self.body):
            own, key = own_of(cells), hash((key_of(cells), heading.text, heading.facts))
            for labels, label in zip(self.labels.values(), own, strict=False):
                if label not in labels and (len(labels) < _MOST_LABELS or is_total(label)):
                    labels[label] = None
            if (earlier := first.get(key)) is None:
                if len(first) < _ROWS_REMEMBERED:
                    first[key] = number, own
                continue
            for at, one, other in zip(self.labels, earlier[1], own, strict=False):
                if one != other:
                    dividing[at] = None
                    if len(self.pairs) < _MOST_LABELS and is_total(one) != is_total(other):
                        pair = [(earlier[0], earlier[1][-1]), (number, own[-1])]
                        total, part = pair if is_total(one) else pair[::-1]
                        self.pairs.append((at, total, part))
        return list(dividing)

    def _take_total(self, at: int, remarks: Remarks) -> None:
        meant = {label: self.body.glossary(label, "breakdown") for label in self.labels[at]}
        is_zero = (lambda label: plain(label) in ("0", "00")) if self._is_census(at) else is_total
        for test in (is_zero, _is_preferred, starts_with_total, IGNORE.__ne__):
            taken = [label for label in meant if test(meant[label])]
            if taken and len(taken) < len(meant):
                self.tests[at] = set(taken).__contains__
                others = listing(quoted(label) for label in meant if label not in taken)
                remarks.note(
                    f"of column {self.header.shown(at)}, the rows of {listing(map(quoted, taken))} "
                    f"are used, and not those of {others}. Set select for others."
                )
                return

    def selected(self, lines: Iterable[BodyRow]) -> Iterable[BodyRow]:
        """The lines that pass every test so far."""
        if not (tests := list(self.tests.items())):
            return lines
        return (
            line
            for line in lines
            # Each test sees every row, so that it can tell which labels there are.
            if all([test(line[2].text if at is None else line[1][at]) for at, test in tests])  # noqa: C419
        )

    def check_all_met(self) -> None:
        """Once all rows are read, raise InputError for a label of `select` that none had."""
        for (at, wanted), seen in self.unmet.items():
            where = "its headings have" if at is None else f"column {self.header.shown(at)} has"
            there = listing(filter(None, seen)) or "none"
            raise InputError(
                f"{where} no label {wanted!r}, only {there}. Change select."
                + suggestion(wanted, seen)
            )
