"""The values of one sheet whose layout is known."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import closing
from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

from hpcolg.demography.countries import plain
from hpcolg.demography.readers import layout as layouts
from hpcolg.demography.readers import wording
from hpcolg.demography.readers.files import Sheet
from hpcolg.demography.readers.labels import (
    OPEN,
    SEX_OF,
    Span,
    code,
    parse_age,
    parse_years,
)
from hpcolg.demography.readers.layout import Column, Layout
from hpcolg.demography.readers.meaning import Interpreter, Meaning, place_in_title
from hpcolg.demography.readers.numbers import decimal_mark, parse_number
from hpcolg.demography.readers.selection import Place, Selection, listing
from hpcolg.demography.readers.wording import Facts
from hpcolg.errors import InputError, suggestion

if TYPE_CHECKING:
    from hpcolg.demography.readers.records import Reading

_ROWS_SAMPLED, _CELLS_SAMPLED = 2000, 20_000
_ROWS_SEARCHED_FOR_A_DECIMAL = 50_000
_LARGEST = {
    wording.POPULATION: 1e13,
    wording.FERTILITY: 1.0,
    wording.SURVIVAL: 1.0,
    wording.DEATH_PROBABILITY: 1.0,
    wording.DEATH_RATE: 50.0,
    wording.LIFE_EXPECTANCY: 150.0,
}
NO_AGES = (
    "it has no ages, only totals. Get the table by age or age group, or name its column of ages "
    '"age".'
)


class Record(NamedTuple):
    """One value: persons, or a rate per person."""

    place: Place
    sex: str
    years: Span
    age: Span
    measure: str
    value: float
    row: int
    is_estimate: bool  # rather than part of a projection variant


class Table:
    """Checks and samples the sheet at once, and reads it when asked for records."""

    def __init__(self, reading: "Reading", sheet: Sheet, layout: Layout) -> None:
        self.reading, self.source, self.sheet, self.layout = reading, reading.source, sheet, layout
        self.where = self.source.file + (f", sheet {sheet.name!r}" if sheet.name else "")
        self.flagged, self.has_totals = layout.publisher == layouts.EUROSTAT, False
        self.place_in_title = place_in_title(layout)
        try:
            self.columns = self._columns()
            self._check_strays()
            self.interpreter = Interpreter(
                self.source, reading.role, layout, sheet.name, reading.note
            )
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from None
        self.mark = self.source.decimal or self._decimal_mark()
        self.samples = self._samples()
        self.meanings = lru_cache(maxsize=256)(self._meanings)

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        layout = self.layout
        with closing(self.sheet.rows(layout.delimiter)) as rows:
            for number, cells in rows:
                if number > layout.header_row and any(cells):
                    yield number, layout.unpacked(cells)

    def _columns(self) -> list[Column]:
        layout, wanted = self.layout, self.source.column
        columns, names = layout.values, [name for name in layout.header if name]
        if "age" not in layout.keys and not any(column.age for column in columns):
            raise InputError(NO_AGES)
        if "year" not in layout.keys and not any(column.years for column in columns):
            raise InputError('it has no calendar years. Add a column "year".')
        is_wide = any(column.age or column.years for column in columns)
        if wanted is not None:
            at = [n for n, name in enumerate(layout.header) if plain(name) == plain(wanted)]
            if is_wide or not at:
                hint = suggestion(wanted, names) or f" It has {listing(names)}."
                hint = " Its values are all in one table. Remove column." if is_wide else hint
                raise InputError(f"column {wanted!r} cannot be chosen.{hint}")
            known = [column for column in columns if column.at == at[0]]
            return known or [Column(at[0], wanted, wording.read_facts(wanted))]
        kinds = [column.facts[:2] for column in columns]
        if not columns or (not is_wide and len(set(kinds)) < len(kinds)):
            raise InputError(
                f"it is unclear which of {listing(names)} holds persons, fertility or mortality. "
                "Set column to one of them."
            )
        # The Census Bureau's top age is open, though it is not marked.
        top = max((column.age for column in columns if column.age), default=Span(0, 0))
        if layout.publisher == layouts.CENSUS and top.low >= 85:
            return [c._replace(age=Span(top.low, OPEN)) if c.age == top else c for c in columns]
        return columns

    def _check_strays(self) -> None:
        """A first or last column with a spoilt name leaves no gap by which it would be missed."""
        label, examples = ("age", "65, 65-69 or 100+") if self.columns[0].age else ("year", "2020")
        for at in self.layout.strays:
            name, rows = self.layout.header[at], itertools.islice(self._rows(), _ROWS_SAMPLED)
            if not any(cells[at].strip()[:1].isdigit() for _, cells in rows):
                continue
            if re.match(r"\W*\d", name):
                raise InputError(
                    f"{name[:40]!r}, atop column {at + 1} in row {self.layout.header_row}, is no "
                    f"{label}. Write it as {examples}, or remove the column."
                )
            self.reading.note(f"column {at + 1} is left out, since {name[:40]!r} is no {label}.")

    def _decimal_mark(self) -> str:
        rows = itertools.islice(self._rows(), _ROWS_SEARCHED_FOR_A_DECIMAL)
        cells = (cells[column.at] for _, cells in rows for column in self.columns)
        try:
            return decimal_mark(itertools.islice(cells, 10 * _CELLS_SAMPLED), self.layout.delimiter)
        except InputError:
            raise
        except ValueError as unclear:
            raise InputError(
                f"{self.where}: {unclear} is ambiguous, since its mark may be a decimal mark or "
                'separate thousands. Set decimal to "." or ",".'
            ) from None

    def _labels(self, cells: list[str]) -> tuple[str, ...]:
        keys = self.layout.keys
        return tuple(cells[keys[key]] if key in keys else "" for key in ("measure", "unit", "sex"))

    def _samples(self) -> dict[tuple[str, Facts], list[float]]:
        """The first values of each kind, whose size can show what they are."""
        samples = defaultdict(list)
        most = min(_ROWS_SAMPLED, max(_CELLS_SAMPLED // len(self.columns), 200))
        age = self.layout.keys.get("age")
        for _, cells in itertools.islice(self._rows(), most):
            if age is not None and parse_age(cells[age]) is None:
                continue
            measure = self._labels(cells)[0]
            for column in self.columns:
                try:
                    value = parse_number(cells[column.at], self.mark, self.flagged)
                except ValueError:
                    continue  # reported with its row, if it is selected
                if value is not None:
                    samples[measure, column.facts].append(value)
        return samples

    def _meanings(self, labels: tuple[str, ...]) -> list[tuple[Column, Meaning]]:
        """The columns that are wanted in rows with these labels of measure, unit and sex."""
        measure, unit, sex = labels
        if sex.strip() and code(sex) not in SEX_OF:
            raise ValueError(f"{sex!r} is no sex. Write male, female or both.")
        row = Facts(sex=SEX_OF.get(code(sex)), unit=wording.read_facts(unit).unit)
        if plain(unit) == "per":
            row = row._replace(unit="persons")
        if measure.strip():
            row = row.then(wording.read_facts(measure)).then(Facts(wording.OTHER))
            if self.source.measure is None and plain(measure) == "jan":  # Eurostat's 1 January
                row = row._replace(measure=wording.POPULATION)
        try:
            by_facts = {
                facts: self.interpreter.meaning(column, row, self.samples[measure, facts])
                for facts, column in {column.facts: column for column in self.columns}.items()
            }
        except InputError as error:
            raise InputError(f"{self.where}: {error}") from None
        self.reading.unit_is_known &= all(each.unit_is_known for each in by_facts.values())
        return [(column, by_facts[column.facts]) for column in self.columns]

    def records(self, selection: Selection) -> Iterator[Record]:
        """The selected values. Where the territory changed in a year, those of the new one."""
        old_territory: dict[tuple[Place, Span], list[Record]] = defaultdict(list)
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
                self.reading.note(f"the territory changed in {key[1]}; the new one is used.")
            else:
                yield from records

    def _marked_records(self, selection: Selection) -> Iterator[tuple[Record, str]]:
        layout, title = self.layout, (self.place_in_title,)
        places, variant = layout.places, layout.keys.get("variant")
        selection.has_variants |= variant is not None
        for number, cells in self._rows():
            place = selection.place(tuple([cells[at] for at in places]) if places else title)
            if place is None or any(code(cells[at]) != "0" for at in layout.breakdowns):
                continue
            name = "" if variant is None else cells[variant]
            try:
                if not self._has_values(cells):
                    continue
                if (is_estimate := selection.variant(name)) is not None:
                    yield from self._row(number, cells, place, is_estimate, selection)
                elif self.sheet.name and wording.variant_name(self.sheet.name) == (
                    wording.variant_name(name)
                ):
                    return  # the UN gives each variant a sheet of its own
            except InputError:
                raise
            except ValueError as fault:
                raise InputError(f"{self.where}, row {number}: {fault}") from None

    def _has_values(self, cells: list[str]) -> bool:
        """False for totals, footnotes, headings and repeated headers."""
        layout = self.layout
        if layout.is_labelled(cells):
            return True
        if layout.is_total(cells):
            self.has_totals = True
            return False
        if list(map(plain, cells)) == list(map(plain, layout.header)):
            return False
        if re.match(r"\s*([#*]+( |$)|[^\W\d]+:)", cells[0]):
            return False
        if layout.delimiter == " " and not layout.places and cells[0].isalpha():
            return False
        return any(cells[column.at].strip()[:1].isdigit() for column in self.columns)

    def _row(
        self, number: int, cells: list[str], place: Place, is_estimate: bool, selection: Selection
    ) -> Iterable[tuple[Record, str]]:
        layout = self.layout
        if len(cells) > len(layout.header) and any(map(str.strip, cells[len(layout.header) :])):
            raise ValueError(
                f"it has {len(cells)} cells under a header of {len(layout.header)}. Put quotes "
                "around numbers and names that hold the delimiter."
            )
        row_years, row_age = self._years(cells), self._age(cells)
        for column, meaning in self.meanings(self._labels(cells)):
            marked, age = column.years or row_years, column.age or row_age
            assert marked and age
            if not selection.wants(meaning.measure, meaning.sex, marked[0]):
                continue
            if (value := self._value(cells[column.at], meaning)) is None:
                self.reading.missing += 1
                continue
            selection.kept += 1
            measure, sex = meaning[:2]
            yield Record(place, sex, marked[0], age, measure, value, number, is_estimate), marked[1]

    def _years(self, cells: list[str]) -> tuple[Span, str] | None:
        if (at := self.layout.keys.get("year")) is None:
            return None
        if years := parse_years(cells[at]):
            return years
        raise ValueError(f"{cells[at][:40]!r} is no year. Write it as 2020 or 2020-2025.")

    def _age(self, cells: list[str]) -> Span | None:
        keys = self.layout.keys
        if "age" not in keys:
            return None
        width = cells[keys["ages in group"]].strip() if "ages in group" in keys else ""
        text = cells[keys.get("first age", keys["age"]) if width else keys["age"]]
        if (age := parse_age(text)) is None:
            raise ValueError(f"{text[:40]!r} is no age. Write it as 65, 65-69 or 100+, up to 130.")
        if width:
            years = parse_number(width, self.mark) or -1
            return Span(age.low, age.low + int(years) - 1 if 0 < years < 30 else OPEN)
        if self.layout.publisher == layouts.R_WPP and age.low == 100:
            return Span(100, OPEN)
        return age

    def _value(self, cell: str, meaning: Meaning) -> float | None:
        try:
            value = parse_number(cell, self.mark, self.flagged)
        except ValueError:
            raise ValueError(
                f"{cell.strip()[:40]!r} is no number, with {self.mark!r} as the decimal mark. "
                "Correct it, or set decimal."
            ) from None
        if value is None:
            return None
        if meaning.factor != 1 and "%" not in cell:
            value = round(value * meaning.factor, 5 if meaning.factor > 1 else 15)
        largest = _LARGEST[meaning.measure]
        if not 0 <= value <= largest:
            remedy = "Correct it" if value < 0 else "Correct it, or set unit or measure"
            raise ValueError(
                f"{cell.strip()} is impossible for {meaning.measure.replace('_', ' ')}, which "
                f"lies from 0 to {largest:g}. {remedy}."
            )
        return value
