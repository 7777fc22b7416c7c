"""A file as a stream of labelled values, cut down to what was selected."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from hpcolg.config.section import listed
from hpcolg.config.source import Source
from hpcolg.demography.readers.consistency import added, as_survival, consistent
from hpcolg.demography.readers.context import SheetContext
from hpcolg.demography.readers.formats.files import open_source
from hpcolg.demography.readers.formats.sheets import Sheet
from hpcolg.demography.readers.language import wording
from hpcolg.demography.readers.language.glossary import IGNORE, Glossary
from hpcolg.demography.readers.language.labels import is_total
from hpcolg.demography.readers.selection import Selection
from hpcolg.demography.readers.sheet_reader import Observation, RowError, SheetReader
from hpcolg.demography.readers.structure.layout import NO_AGES, NoTableError
from hpcolg.demography.remarks import Remarks, listing, quoted
from hpcolg.errors import InputError


@dataclass
class FileReader:
    """Iterating gives the file's observations. Then, `remarks` says what was assumed or left out.

    `role` is the config key that names the file. `countries` are rows of the bundle, which select
    among several places if the source does not.
    """

    source: Source
    role: str | None = None
    countries: tuple[int, ...] = ()
    needs_years: bool = True
    remarks: Remarks = field(default_factory=Remarks, init=False)
    tables: list[SheetReader] = field(default_factory=list, init=False)

    @property
    def context(self) -> SheetContext:
        """What is said of the first table as a whole. It is known once reading has begun."""
        return self.tables[0].context

    @property
    def unit_is_known(self) -> bool:
        """False if persons are only assumed."""
        return all(own.unit_is_known for table in self.tables for own in table.meanings.values())

    def country_of(self, record: Observation) -> int | None:
        """That of the record's place, or that of the title if it has no place."""
        return record.place.country if record.place.name else self.context.country

    def __iter__(self) -> Iterator[Observation]:
        """Observations near each other are checked for duplicates and for wrong totals."""
        parts = math.prod(len(listed(wanted)) for wanted in (self.source.select or {}).values())
        with self._naming():
            records = as_survival(self._selected())
            records = added(records, parts) if parts > 1 else records
            records = consistent(records, self._difference, self._has_sex_codes, bool(self.role))
            yield from (record for record in records if self.source.sex in (None, record.sex))

    def _has_sex_codes(self) -> bool:
        return any(table.labels.has_sex_codes for table in self.tables)

    def _difference(self, first: Observation, second: Observation) -> str | None:
        (table,) = (table for table in self.tables if table.sheet.name == second.sheet)
        is_same_sheet = first.sheet == second.sheet
        return table.unused.difference(first.row, second.row) if is_same_sheet else None

    @contextmanager
    def _naming(self, sheet: str = "") -> Iterator[None]:
        """Put the file's name before a fault."""
        try:
            yield
        except InputError as error:
            if self.source.name in str(error)[:4096]:
                raise
            where = self.source.name + f", sheet {sheet!r}" * bool(sheet)
            joint = ", " if isinstance(error, RowError) else ": "
            raise type(error)(f"{where}{joint}{error}") from None

    def _selected(self) -> Iterator[Observation]:
        source, glossary = self.source, Glossary(self.source.labels)
        with open_source(source) as sheets:
            self.tables = self._tables(sheets, glossary)
            selection, has_pass = Selection(source, self.countries, self.remarks), True
            while has_pass:
                for table in self.tables:
                    with self._naming(table.sheet.name):
                        for record in table.records(selection):
                            selection.kept += 1
                            yield record
                has_pass = selection.next_pass()
        for table in self.tables:
            with self._naming(table.sheet.name):
                table.breakdowns.check_all_met()
        if selection.kept and glossary.unused:
            label = next(iter(glossary.unused.values()))
            raise InputError(
                f"it has no label {label!r}, so labels has no effect there. Remove it."
            )
        left_out = (label for table in self.tables for label in table.unused.left_out)
        if not selection.offered and any(map(is_total, left_out)):
            raise InputError(NO_AGES)
        selection.conclude()
        self._collect_remarks()

    def _tables(self, sheets: list[Sheet], glossary: Glossary) -> list[SheetReader]:
        tables, faults = [], {}
        for sheet in sheets:
            if glossary(sheet.name, "sheet") == IGNORE:
                continue
            try:
                with self._naming(sheet.name):
                    table = SheetReader(sheet, self.source, self.role, glossary, self.needs_years)
                tables.append(table)
            except InputError as fault:
                faults[sheet.name] = fault
        blank = [name for name, fault in faults.items() if isinstance(fault, NoTableError)]
        others = [fault for name, fault in faults.items() if name not in blank]
        if not tables:
            # The longest message is about the sheet of which most was understood.
            nothing = InputError("it has no sheet to read. Change labels.")
            raise max(others[:1] or faults.values(), key=lambda f: len(str(f)), default=nothing)
        if blank:
            names = listing(map(quoted, blank))
            self.remarks.note(f"no table by age is found in the sheet {names}.")
        for other in others:
            self.remarks.note(f"left out {str(other).removeprefix(f'{self.source.name}, ')}")
        return tables

    def _collect_remarks(self) -> None:
        by_text: dict[tuple[str, bool], list[str]] = {}
        has_unit = bool(self.source.unit or self.source.scale)
        for table in self.tables:
            meanings = table.meanings.values()
            table.unused.close(has_unit or any(meaning.factor != 1 for meaning in meanings))
            measures = {meaning.measure for meaning in meanings}
            if wording.SURVIVORS in measures and measures.isdisjoint(wording.OF_DEATH):
                table.remarks.note("survival follows from the survivors, lx, at successive ages.")
            for is_warning, texts in enumerate([table.remarks.notes, table.remarks.warnings]):
                for text in texts:
                    by_text.setdefault((text, bool(is_warning)), []).append(table.sheet.name)
        for (text, is_warning), names in by_text.items():
            if len(names) < len(self.tables):
                text = f"sheet {listing(map(quoted, names), 4)}: {text}"
            (self.remarks.warn if is_warning else self.remarks.note)(text)
