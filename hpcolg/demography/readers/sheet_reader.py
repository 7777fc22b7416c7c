"""The values of one sheet whose layout is known."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, lru_cache
from operator import itemgetter
from typing import NamedTuple

from hpcolg.config.source import Source
from hpcolg.demography.readers.context import SheetContext
from hpcolg.demography.readers.formats.sheets import Sheet
from hpcolg.demography.readers.language import publishers, wording
from hpcolg.demography.readers.language.glossary import IGNORE, Glossary
from hpcolg.demography.readers.language.labels import OPEN, Span, Years, is_summary
from hpcolg.demography.readers.language.numbers import decimal_mark, parse_number
from hpcolg.demography.readers.language.sexes import BOTH, FEMALE, MALE, decode
from hpcolg.demography.readers.language.wording import Facts
from hpcolg.demography.readers.meaning import Interpreter, Meaning, ValueSample
from hpcolg.demography.readers.row_labels import (
    LabelError,
    LeftOutError,
    RowLabels,
    ends_are_shared,
)
from hpcolg.demography.readers.selection import Place, Selection
from hpcolg.demography.readers.structure.body import Body, Heading
from hpcolg.demography.readers.structure.breakdowns import Breakdowns
from hpcolg.demography.readers.structure.layout import find_layout
from hpcolg.demography.readers.structure.values import distinct_columns
from hpcolg.demography.readers.unused import UnusedParts
from hpcolg.demography.remarks import Remarks, quoted
from hpcolg.errors import InputError

_ROWS_SAMPLED, _CELLS_SAMPLED = 2000, 20_000
_ROWS_SEARCHED_FOR_A_DECIMAL = 50_000
_LARGEST = {
    wording.POPULATION: 1e13,
    wording.FERTILITY: 1.0,
    wording.SURVIVAL: 1.0,
    wording.SURVIVORS: 1e13,
    wording.DEATH_PROBABILITY: 1.0,
    wording.DEATH_RATE: 50.0,
    wording.LIFE_EXPECTANCY: 150.0,
}
_NOTHING = Facts()

_ValueKind = tuple[str | None, float | None, float | None]  # measure, multiple and per


class Observation(NamedTuple):
    """One value: persons, or a rate per person."""

    place: Place
    sex: str
    years: Span
    age: Span
    measure: str
    value: float
    row: int
    is_estimate: bool  # rather than part of a projection variant
    sheet: str


class _Wanted(NamedTuple):
    """A column's values in rows with certain labels. Each row supplies what is None here."""

    at: int
    place: Place | None
    sex: str
    years: Years | None
    age: Span | None
    meaning: Meaning
    is_estimate: bool


def _getter(columns: list[int]) -> Callable[[list[str]], tuple[str, ...]]:
    if len(columns) > 1:
        return itemgetter(*columns)
    return (lambda cells: (cells[columns[0]],)) if columns else (lambda cells: ())


class SheetReader:
    """Checks and samples the sheet at once, and reads it when asked for records.

    `role` is the config key that names the file. The caller adds the file's name to errors.
    """

    def __init__(
        self, sheet: Sheet, source: Source, role: str | None, glossary: Glossary, needs_years: bool
    ) -> None:
        self.sheet, self.source, self.remarks = sheet, source, Remarks()
        found = find_layout(sheet, source, glossary)
        try:
            values = distinct_columns(found.values, found.header, found.roles, source, role)
        except InputError as error:
            raise InputError(f"{error} {found.understood()}") from None
        self.layout = layout = replace(found, values=values)
        self.flagged = layout.publisher == publishers.EUROSTAT
        self.body = Body(sheet, layout, glossary)
        self.context = SheetContext(self.body, source, self.remarks)
        first_heading = next(iter(self.body), (0, [], Heading()))[2]
        self.context.settle_years(role, first_heading.facts.years is not None, needs_years)
        self.breakdowns = Breakdowns(self.body, source, self.remarks)
        self.unused = UnusedParts(self.body, self.breakdowns, self.remarks)
        self.labels = RowLabels(self.body, self.remarks)
        self.interpreter = Interpreter(self.context, role)
        self.mark = source.decimal or self._decimal_mark()
        self.meanings: dict[_ValueKind, Meaning] = {}
        self._others = _getter([at for at, _ in self.labels.columns])
        self._age, self._width, self._year = map(layout.roles.first, ("age", "age span", "year"))
        ages = [column.facts.age for column in values if column.facts.age]
        self._shift = ends_are_shared(ages, self.remarks)

    def _decimal_mark(self) -> str:
        rows = itertools.islice(self.body, _ROWS_SEARCHED_FOR_A_DECIMAL)
        cells = (cells[at] for _, cells, _ in rows for at in self.body.values)
        delimiter = self.layout.header.delimiter
        return decimal_mark(itertools.islice(cells, 10 * _CELLS_SAMPLED), delimiter)

    def _axes(self, cells: list[str]) -> tuple[Years | None, Span | None, Facts]:
        """A row's years and age, and what else its label of age says."""
        age, more = None, _NOTHING
        try:
            if self._age is not None:
                width = "" if self._width is None else cells[self._width]
                age, more = self.labels.age(cells[self._age], width)
            return None if self._year is None else self.labels.years(cells[self._year]), age, more
        except (LabelError, LeftOutError) as fault:
            if isinstance(fault, LeftOutError) and fault.is_known:
                raise
            # A total or a footnote may have its label in another column.
            others = [cells[at] for at, _ in self.body.axes]
            for label in others if all(map(str.strip, others)) else [*cells[:1], *others]:
                if is_summary(label):
                    raise LeftOutError(label) from None
            # Where spaces divide the columns, a sentence looks like a row.
            if self.layout.header.delimiter == " " and cells[0].isalpha() and self._year == 0:
                raise LeftOutError(" ".join(cells)) from None
            raise

    def _stated(self, others: tuple[str, ...], more: Facts, heading: Heading) -> list[Facts]:
        """For each column of values, what the labels of such a row and its own say."""
        if heading.other_header:
            raise LabelError(
                f"it belongs to another table, whose header in row {heading.other_header} is not "
                "that of the first. Give each table a file or a sheet of its own."
            )
        row, block = self.labels.others(others).filled_from(more), heading.facts
        if (letter := row.sex or block.sex) not in (None, MALE, FEMALE, BOTH):
            # A lone initial, as in the label M65, can only be taken in English.
            row = row._replace(sex=decode([letter]).get(letter) if letter in ("m", "f") else None)
            block = block._replace(sex=None)
        stated = []
        for column in self.layout.values:
            facts = row.filled_from(column.facts).filled_from(block).filled_from(self.context.facts)
            if row.sex == BOTH and column.facts.sex:
                facts = facts._replace(sex=column.facts.sex)
            counts = [each.multiple or 0 for each in (row, column.facts, block)]
            stated.append(facts._replace(multiple=max(counts) or None))
        return stated

    @cached_property
    def _samples(self) -> dict[_ValueKind, ValueSample]:
        samples: dict[_ValueKind, ValueSample] = defaultdict(ValueSample)
        most = min(_ROWS_SAMPLED, max(_CELLS_SAMPLED // len(self.body.values), 200))
        stated = lru_cache(maxsize=64)(self._stated)
        for _, cells, heading in itertools.islice(self.breakdowns.selected(self.body), most):
            try:
                _, age, more = self._axes(cells)
                by_column = stated(self._others(cells), more, heading)
                for at, facts in zip(self.body.values, by_column, strict=True):
                    if (value := parse_number(cells[at], self.mark, self.flagged)) is not None:
                        sample = samples[facts.measure, facts.multiple, facts.per]
                        sample.values.append(value)
                        if (own := age or facts.age) and own.low == 0:
                            sample.at_birth.add(value)
            except InputError:
                raise
            except (ValueError, LeftOutError):
                continue  # reported with its row, if it is selected
        return dict(samples)

    def _meaning(self, facts: Facts) -> Meaning:
        if (kind := (facts.measure, facts.multiple, facts.per)) not in self.meanings:
            sample, is_alone = self._samples.get(kind, ValueSample()), len(self._samples) == 1
            self.meanings[kind] = self.interpreter.meaning(facts, sample, is_alone)
            if self.meanings[kind].measure == wording.POPULATION:
                self.unused.check_totals(self.mark)
        return self.meanings[kind]

    def _wanted(
        self, others: tuple[str, ...], more: Facts, heading: Heading, selection: Selection
    ) -> list[_Wanted]:
        """The columns to read in rows with these labels."""
        wanted: list[_Wanted] = []
        if heading.text == IGNORE:
            return wanted
        self.unused.under(heading)
        in_rows = self.layout.roles.of("location")
        for at, facts in zip(self.body.values, self._stated(others, more, heading), strict=True):
            place = None if in_rows else selection.place((facts.place or "",))
            if not in_rows and place is None:
                continue
            selection.has_variants |= facts.variant is not None
            if (is_estimate := selection.variant(facts.variant or "")) is None:
                continue
            meaning = self._meaning(facts)
            sex = self.interpreter.sex(facts.sex, meaning.measure)
            age = facts.age
            if age and self._shift and age.low < age.high < OPEN:
                age = Span(age.low, age.high - 1)
            is_ageless = age is None and self._age is None
            if meaning.measure == wording.OTHER or is_ageless:
                self.unused.leave_out(facts.rest or heading.text, is_known=True)
            # Codes are checked against the total, so all sexes are read whichever is wanted.
            if selection.wants(meaning.measure, sex, self.labels.has_sex_codes) and not is_ageless:
                wanted.append(_Wanted(at, place, sex, facts.years, age, meaning, is_estimate))
        return wanted

    def records(self, selection: Selection) -> Iterator[Observation]:
        """The selected values. Where the territory changed in a year, those of the new one."""
        old_territory: dict[tuple[Place, Span], list[Observation]] = defaultdict(list)
        replaced = set()
        for record, mark in self._marked_records(selection):
            if mark == "-":
                old_territory[record.place, record.years].append(record)
                continue
            if mark:
                replaced.add((record.place, record.years))
            yield record
        for key, records in old_territory.items():
            if key in replaced:
                self.remarks.note(f"the territory changed in {key[1]}; the new one is used.")
            else:
                yield from records

    def _marked_records(self, selection: Selection) -> Iterator[tuple[Observation, str]]:
        places, name = self.layout.roles.of("location"), self.sheet.name
        is_named = places and places[0] not in self.layout.roles.guessed
        selection.is_place_sure |= bool(is_named) or self.layout.publisher != publishers.PLAIN
        place_of, others_of, unused = _getter(places), self._others, self.unused
        wanted_in = lru_cache(maxsize=max(_CELLS_SAMPLED // len(self.body.values), 4))(self._wanted)
        first, last = self.source.years or (-1, 100_000)
        unnamed, width, row_place = unused.unnamed, self.layout.header.width, None
        for number, cells, heading in self.breakdowns.selected(self.body):
            if places and (row_place := selection.place(place_of(cells))) is None:
                if self._is_other_sheet(cells, selection):
                    return
                continue
            try:
                row_years, row_age, more = self._axes(cells)
                if not (wanted := wanted_in(others_of(cells), more, heading, selection)):
                    if self._is_other_sheet(cells, selection):
                        return
                    continue
                if len(cells) > width or unnamed:
                    unused.check_width(cells)
                for at, place, sex, years, age, meaning, is_estimate in wanted:
                    years, age, place = row_years or years, row_age or age, row_place or place
                    assert years and age and place
                    if not first <= years[0].low <= last:
                        continue
                    if (value := self._value(cells[at], meaning)) is None:
                        unused.missing += 1
                        continue
                    measure = meaning.measure
                    record = Observation(
                        place, sex, years[0], age, measure, value, number, is_estimate, name
                    )
                    yield record, years[1]
            except LeftOutError as left:
                unused.leave_out(left.label, left.is_known, number)
            except LabelError as fault:
                raise RowError(f"row {number}: {fault}") from None

    def _is_other_sheet(self, cells: list[str], selection: Selection) -> bool:
        """The UN gives each variant a large sheet of its own, which need not be read through."""
        if not self.sheet.name or (at := self.layout.roles.first("variant")) is None:
            return False
        is_named = wording.variant_name(self.sheet.name) == wording.variant_name(cells[at])
        selection.has_variants |= is_named
        return is_named and selection.variant(cells[at]) is None

    def _value(self, cell: str, meaning: Meaning) -> float | None:
        try:
            value = parse_number(cell, self.mark, self.flagged)
        except ValueError:
            raise LabelError(
                f"{quoted(cell)} is no number, with {self.mark!r} as the decimal mark. Correct "
                "it, or set decimal."
            ) from None
        if value is None:
            return None
        measure, factor, _ = meaning
        if "%" in cell:
            if measure == wording.POPULATION:
                raise LabelError(f"{cell.strip()} is a share. Use a table of persons.")
        elif factor != 1:
            value = round(value * factor, 5 if factor > 1 else 15)
        if not 0 <= value <= _LARGEST[measure]:
            remedy = "Correct it" if value < 0 else "Correct it, or set unit or measure"
            raise LabelError(
                f"{cell.strip()} is impossible for {measure.replace('_', ' ')}, which lies from 0 "
                f"to {_LARGEST[measure]:g}. {remedy}."
            )
        return value


class RowError(InputError):
    """A fault whose message starts with its row."""
