"""Find a sheet's table: its header, its columns of labels and its columns of values."""

import itertools
from dataclasses import dataclass
from functools import cached_property

from hpcolg.config.source import Source
from hpcolg.demography.readers.formats.sheets import Sheet
from hpcolg.demography.readers.language.glossary import IGNORE, Glossary
from hpcolg.demography.readers.language.labels import (
    calendar_years,
    is_summary,
    parse_age,
    parse_years,
)
from hpcolg.demography.readers.language.numbers import is_number
from hpcolg.demography.readers.language.publishers import publisher_of
from hpcolg.demography.readers.language.wording import describe
from hpcolg.demography.readers.structure.header import (
    NUMBERS,
    TEXT,
    Header,
    candidates,
    names_a_dimension,
)
from hpcolg.demography.readers.structure.roles import RoleFinder, Roles, age_in
from hpcolg.demography.readers.structure.values import ValueColumn, described, value_columns
from hpcolg.demography.remarks import listing
from hpcolg.errors import InputError

NO_AGES = (
    "it has no ages, only totals. Get the table by age or age group, or name its column of ages, "
    'as in columns = { age = "NAME" }.'
)
HOW_TO_STATE = (
    'To state the layout, set header, column, and columns = { year = "NAME", age = "NAME" }.'
)


class NoTableError(InputError):
    """A sheet has nothing that looks like a table of ages."""


@dataclass(frozen=True)
class SheetLayout:
    """`columns` are all that have no role, and `values` those of them that may hold values."""

    header: Header
    roles: Roles
    publisher: str
    columns: list[ValueColumn]
    values: list[ValueColumn]

    @cached_property
    def has_ages(self) -> bool:
        """Whether a column or the header gives ages."""
        measures = (label for at in self.roles.of("measure") for label in self.header.labels(at))
        return (
            bool(self.roles.of("age"))
            or any(column.facts.age for column in self.values)
            or any(describe(label).age for label in (*measures, *self.header.headings))
        )

    @property
    def has_years(self) -> bool:
        """Whether a column or the header gives years."""
        return bool(self.roles.of("year")) or any(column.facts.years for column in self.values)

    def understood(self) -> str:
        """A sentence on how the table was interpreted, for an error message."""
        header, numbers = self.header, [number for number, _ in self.header.rows]
        rows = "-".join(map(str, dict.fromkeys(numbers[:1] + numbers[-1:])))
        found = [f"the header in row{'s' * (len(numbers) > 1)} {rows}" if rows else "no header"]
        for role, columns in self.roles.columns.items():
            if role != IGNORE:
                found.append(f"{role} in column {header.shown(columns[0])}")
        for axis in ("years", "age"):
            if any(getattr(column.facts, axis) for column in self.values):
                found.append(f"{axis.removesuffix('s')}s across the header")
        if self.values:
            found.append(f"values under {listing((column.name for column in self.values), 4)}")
        known = self.roles.taken | {column.at for column in self.values}
        others = [at for at in range(header.width) if at not in known]
        others = [at for at in others if header.names(at) or header.kinds[at] == TEXT]
        unknown = f" Not understood: column {listing(map(header.shown, others))}." * bool(others)
        return f"Understood: {'; '.join(found)}.{unknown}"


def find_layout(sheet: Sheet, source: Source, glossary: Glossary) -> SheetLayout:
    """The first header that gives ages and values, and fits the row below it."""
    stated = (source.header,) * 2 if isinstance(source.header, int) else source.header
    unfitting, partial, faults = [], [], []
    for delimiter in sheet.delimiters:
        for header in candidates(sheet, delimiter, stated):
            if header.width < 2 or not header.sample:
                continue
            try:
                layout = _read(header, source, glossary)
            except InputError as fault:
                faults.append((sum(map(is_number, header.sample[0])), fault))
                continue
            if not stated and _is_data(layout, glossary):
                continue
            if not (layout.has_ages and layout.values):
                partial.append(layout)
            elif stated or _fits(layout, glossary):
                return layout
            else:
                unfitting.append(layout)
        if unfitting:
            return unfitting[0]
    best = max(partial, key=lambda each: len(each.roles.columns) + each.has_years, default=None)
    if faults and not (best and best.roles.columns):
        raise max(faults, key=lambda each: each[0])[1]
    if stated and not partial:
        raise NoTableError(f"it has no rows with values below row {stated[1]}. Correct header.")
    raise _no_table(best)


def _read(header: Header, source: Source, glossary: Glossary) -> SheetLayout:
    roles = RoleFinder(header, source, glossary).roles
    publisher = publisher_of(header.rows[-1][1] if header.rows else (), header.title)
    columns = described(header, roles, glossary)
    values = value_columns(columns, header, roles, publisher, source)
    return SheetLayout(header, roles, publisher, columns, values)


def _is_data(layout: SheetLayout, glossary: Glossary) -> bool:
    """Whether a supposed header is really a row of data, with its own labels or values."""
    header, roles = layout.header, layout.roles
    for role, parse in (("age", parse_age), ("year", calendar_years)):
        names = (name for at in roles.of(role) for name in header.names(at))
        if any(parse(name) and not names_a_dimension(name) for name in names):
            return True
    lowest = header.rows[-1][1]
    if is_number(lowest[0]) and not roles.of("age", "year"):
        return True
    atop = [glossary(cell) for at, cell in enumerate(lowest) if header.kinds[at] == NUMBERS]
    unexplained = [c for c in atop if is_number(c) and not (parse_years(c) or parse_age(c))]
    unexplained += [cell for cell in atop if cell.isdigit() and len(cell) > 4]
    if unexplained and 3 * len(set(unexplained)) >= len(atop):
        return True
    bare = [age.low for c in layout.values if (age := c.facts.age) and is_number(c.labels[-1])]
    steps = {abs(b - a) for a, b in itertools.pairwise(sorted(set(bare)))}
    if steps and (min(steps) > 10 or not (roles.of("year") or steps <= {1, 4, 5, 10})):
        return True
    numbered = [
        label
        for column in layout.values
        for label in map(glossary, column.labels)
        if is_number(label)
        and not (column.facts.years and column.facts.years == parse_years(label))
        and not (column.facts.age and column.facts.age == parse_age(label))
        and not describe(label).multiple
        and label != "1000"
    ]
    return bool(numbered) and 2 * len(numbered) >= len(layout.values)


def _fits(layout: SheetLayout, glossary: Glossary) -> bool:
    """Whether the first row below is one of values, rather than more of the header."""
    cells, roles = layout.header.sample[0], layout.roles
    labels = [(r, glossary(cells[at], r)) for r in ("age", "year") for at in roles.of(r)]
    if not labels:
        return not all(calendar_years(cells[column.at]) for column in layout.values)
    return all(
        (age_in(label) if role == "age" else parse_years(label) or describe(label).years)
        or is_summary(label)
        or label == IGNORE
        for role, label in labels
    )


def _no_table(best: SheetLayout | None) -> InputError:
    if best and best.values and best.has_years:
        return NoTableError(f"{NO_AGES} {best.understood()}")
    if best and best.has_ages:
        return InputError(f"found no column of values. {best.understood()} {HOW_TO_STATE}")
    return NoTableError(
        "found no table of years and ages. It needs a header such as year,age,value with rows "
        f"below it, or years or ages across the top. {f'{best.understood()} ' if best else ''}"
        + HOW_TO_STATE
    )
