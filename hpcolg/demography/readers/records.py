"""A file as a stream of labelled values, cut down to what was selected."""

from collections.abc import Iterator

from hpcolg.config.source import Source
from hpcolg.demography.readers import layout as layouts
from hpcolg.demography.readers.files import Sheet, open_sheets
from hpcolg.demography.readers.labels import (
    repeated,
)
from hpcolg.demography.readers.layout import find_layout
from hpcolg.demography.readers.selection import Selection
from hpcolg.demography.readers.table import NO_AGES, Record, Table
from hpcolg.errors import InputError

_LABELS_REMEMBERED = 200_000


class Reading:
    """Iterating gives a file's records. Afterwards, `notes` says what was assumed or left out.

    `role` is the config key that names the file. `countries` are rows of the bundle, which select
    among several places if the source does not.
    """

    def __init__(self, source: Source, role: str | None = None, countries: tuple[int, ...] = ()):
        self.source, self.role, self.countries = source, role, countries
        self.notes: dict[str, None] = {}
        self.publisher = layouts.PLAIN
        self.unit_is_known = True
        self.missing = 0

    def note(self, text: str) -> None:
        """Keep a remark, once."""
        self.notes[text] = None

    def __iter__(self) -> Iterator[Record]:
        path = self.source.file
        with open_sheets(path, self.source.sheet) as sheets:
            tables = self._tables(sheets)
            selection = Selection(self.source, self.countries)
            for table in tables:
                yield from table.records(selection)
            if variant := selection.only_other_variant():
                selection = Selection(self.source, self.countries, variant)
                for table in tables:
                    yield from table.records(selection)
        if not selection.kept and any(table.has_totals for table in tables):
            raise InputError(f"{path}: {NO_AGES}")
        try:
            self.notes |= dict.fromkeys(selection.conclude())
        except InputError as error:
            raise InputError(f"{path}: {error}") from None

    def _tables(self, sheets: list[Sheet]) -> list[Table]:
        tables, faults = [], []
        for sheet in sheets:
            if layout := find_layout(sheet):
                try:
                    tables.append(Table(self, sheet, layout))
                except InputError as fault:
                    faults.append(fault)
        if tables:
            self.publisher = tables[0].layout.publisher
            self.notes |= dict.fromkeys(f"left out {fault}" for fault in faults)
            return tables
        if faults:
            raise faults[0]
        raise InputError(
            f"{self.source.file}: found no table of years and ages. It needs a header such as "
            "year,age,value with rows below it, or years or ages across the top."
        )


def without_repeats(reading: Reading) -> Iterator[Record]:
    """The records, of which no two near each other may have the same labels.

    Where a projection repeats the last estimated year, the first of the two is kept.
    """
    seen: dict[tuple[object, ...], tuple[int, bool]] = {}
    for record in reading:
        if len(seen) > _LABELS_REMEMBERED:
            seen.clear()
        if (earlier := seen.get(record[:5])) is None:
            seen[record[:5]] = record.row, record.is_estimate
            yield record
        elif earlier[1] == record.is_estimate:
            raise repeated(reading.source.file, earlier[0], record.row, record.years, record.age)
