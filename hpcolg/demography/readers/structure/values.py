"""Which columns hold values, and what the header says of each."""

import re
from collections import defaultdict
from typing import NamedTuple

from hpcolg.config.section import listed
from hpcolg.config.source import Source
from hpcolg.demography.readers.language import publishers, wording
from hpcolg.demography.readers.language.glossary import IGNORE, Glossary, matches, row_named
from hpcolg.demography.readers.language.labels import (
    OPEN,
    Span,
    calendar_years,
    is_summary,
    is_total,
    parse_age,
    parse_years,
)
from hpcolg.demography.readers.language.sexes import BOTH, FEMALE, MALE, decode
from hpcolg.demography.readers.language.vocabulary import means, mentions, rank
from hpcolg.demography.readers.language.wording import Facts, describe
from hpcolg.demography.readers.structure.header import (
    BLANK,
    NUMBERS,
    TEXT,
    Header,
    names_a_dimension,
)
from hpcolg.demography.readers.structure.roles import Roles
from hpcolg.demography.remarks import listing, quoted
from hpcolg.errors import InputError

_USABLE = (*wording.OF_DEATH, wording.POPULATION, wording.FERTILITY, wording.MORTALITY)


class ValueColumn(NamedTuple):
    """A column of values, with a label from each row of the header."""

    at: int
    labels: tuple[str, ...]
    facts: Facts
    unknown: tuple[str, ...] = ()  # those of its labels that are not wholly understood

    @property
    def name(self) -> str:
        """All its labels."""
        return " ".join(filter(None, self.labels)) or f"column {self.at + 1}"


def described(header: Header, roles: Roles, glossary: Glossary) -> list[ValueColumn]:
    """Every column that has no other role, and has a name or numbers."""
    taken, kinds = roles.taken, header.kinds
    own = [at for at in range(header.width) if at not in taken and kinds[at] != TEXT]
    own = [at for at in own if header.names(at) or kinds[at] == NUMBERS]
    spread = header.spread([at for at in own if header.names(at)] or own) if own else {}
    alone = (at for at in range(header.width) if at not in taken and at not in spread)
    spread |= {at: tuple(cells[at] for _, cells in header.rows) for at in alone}
    row_roles = [roles.rows.get(depth) for depth in range(len(header.rows))]
    # If there is a column of sexes, a code in `labels` is meant for it, and not for the header.
    role = "column" if roles.of("sex") else None
    columns = []
    for at, labels in sorted(spread.items()):
        meant = [glossary(label, role) for label in labels]
        if IGNORE in meant or not (any(labels) or kinds[at] == NUMBERS):
            continue
        said = [_facts(text, role) for text, role in zip(meant, row_roles, strict=True)]
        facts = Facts()
        for each in reversed(said):
            facts = facts.filled_from(each)
        unknown = tuple(label for label, each in zip(labels, said, strict=True) if each.rest)
        columns.append(ValueColumn(at, labels, facts, unknown))
    # Among ages, a date is a group that a spreadsheet has converted.
    dates = {c.at for c in columns if any(parse_age(n) and calendar_years(n) for n in c.labels)}
    wrong = "years" if any(c.facts.age and c.at not in dates for c in columns) else "age"
    return [_without(column, wrong) if column.at in dates else column for column in columns]


def _without(column: ValueColumn, fact: str) -> ValueColumn:
    return column._replace(facts=column.facts._replace(**{fact: None}))


def _facts(label: str, role: str | None) -> Facts:
    if role == "year":
        return Facts(years=parse_years(label)).filled_from(describe(label))
    if role in ("location", "variant"):
        return Facts(place=label or None) if role == "location" else Facts(variant=label or None)
    return Facts() if role == IGNORE or names_a_dimension(label) else describe(label)


def value_columns(
    columns: list[ValueColumn], header: Header, roles: Roles, publisher: str, source: Source
) -> list[ValueColumn]:
    """The columns of usable values. In a wide table, only those with a year or an age."""
    if source.column:
        chosen = header.require(source.column, "column")
        columns = [column for column in columns if column.at in chosen]
    else:
        columns = [column for column in columns if _may_hold_values(column, header)]
        # A column of text is taken for faulty values if it has a year or age, or is the only one.
        likely = [c for c in columns if header.kinds[c.at] != TEXT or c.facts.years or c.facts.age]
        columns = likely or columns
    for axis, role, fewest in (("years", "year", 1), ("age", "age", 2)):
        across = [column for column in columns if getattr(column.facts, axis)]
        if roles.of(role) or len(across) < (1 if source.column else fewest):
            columns = [_without(column, axis) for column in columns]
        else:
            columns = across
    columns = _with_sexes(_selected(columns, header, source))
    if publisher == publishers.SSA:
        # In Social Security's tables, M(x) is a commutation function.
        columns = [column for column in columns if column.facts.measure != wording.DEATH_RATE]
    # The Census Bureau's top age is open, though it is not marked.
    top = max((column.facts.age for column in columns if column.facts.age), default=Span(0, 0))
    if publisher == publishers.CENSUS and top.low >= 85:
        opened = Facts(age=Span(top.low, OPEN))
        columns = [
            c._replace(facts=opened.filled_from(c.facts)) if c.facts.age == top else c
            for c in columns
        ]
    return columns


def _may_hold_values(column: ValueColumn, header: Header) -> bool:
    facts, kind = column.facts, header.kinds[column.at]
    if any(means("bookkeeping_column", label) for label in column.labels):
        return False
    if column.labels and names_a_dimension(column.labels[-1]) and not any(column.labels[:-1]):
        return False
    is_dummy = kind == NUMBERS and set(header.labels(column.at)) <= {"0", "1"}
    if is_dummy and facts.sex and not (facts.measure or facts.years or facts.age):
        return False
    if facts.rest and (facts.years or facts.age) and mentions("summary", facts.rest):
        return False
    return kind != TEXT or not (facts.rest or facts.place)


def _selected(columns: list[ValueColumn], header: Header, source: Source) -> list[ValueColumn]:
    for name, wanted in (source.select or {}).items():
        if (row := row_named(name)) is None:
            continue
        depth = header.depth(row)
        labels = {column.at: column.labels[depth] for column in columns}
        for each in listed(wanted):
            if not any(matches(label, each) for label in labels.values()):
                there = listing(dict.fromkeys(labels.values()))
                raise InputError(f"row {row} has no label {each!r}, only {there}. Change select.")
        columns = [c for c in columns if any(matches(labels[c.at], w) for w in listed(wanted))]
    return columns


def _with_sexes(columns: list[ValueColumn]) -> list[ValueColumn]:
    """Decode the columns' initials as sexes. A total beside the sexes is of both sexes."""
    letters = {column.facts.sex or "" for column in columns} - {"", MALE, FEMALE, BOTH}
    # A lone m or f is a sex only beside other words, as in qx_m.
    is_told = letters <= {"m", "f"} and all(
        c.facts.measure or c.facts.age for c in columns if c.facts.sex in letters
    )
    sexes = decode(letters) if len(letters) > 1 or is_told else {}
    has_sexes = bool(sexes) or any(column.facts.sex in (MALE, FEMALE) for column in columns)
    settled = []
    for column in columns:
        sex = column.facts.sex
        if sex in letters and sex not in sexes:
            column, sex = column._replace(unknown=column.labels), None
        elif sex is None and has_sexes and any(map(is_total, column.labels)):
            sex = BOTH
        settled.append(column._replace(facts=column.facts._replace(sex=sexes.get(sex or "", sex))))
    return settled


def distinct_columns(
    columns: list[ValueColumn], header: Header, roles: Roles, source: Source, role: str | None
) -> list[ValueColumn]:
    """One column for each year, age, sex and measure. Raises InputError if that is unclear."""
    measures = {column.facts.measure for column in columns}
    idle = {wording.OTHER} if len(measures) > 1 or not source.measure else set()
    if not source.measure and not source.column:
        idle |= {wording.SURVIVAL} if wording.DEATH_PROBABILITY in measures else set()
    if measures & set(wording.OF_DEATH) and (
        source.measure != wording.SURVIVAL or wording.SURVIVAL in measures
    ):
        idle.add(wording.SURVIVORS)
    by_cell = defaultdict(list)
    for column in columns:
        if column.facts.measure not in idle:
            by_cell[column.facts.years, column.facts.age].append(column)
    if not by_cell:
        raise _unclear(columns, header, role)
    select = source.select or {}
    adds = any(row_named(name) and len(listed(own)) > 1 for name, own in select.items())
    kept = []
    for group in by_cell.values():
        by_kind = defaultdict(list)
        for column in _likeliest(group, roles):
            facts = column.facts
            kind = facts.measure, facts.sex or BOTH, facts.variant, facts.place, facts.per
            by_kind[kind].append(column)
        for candidates in by_kind.values():
            least = min(_doubt(column, header) for column in candidates)
            best = [column for column in candidates if _doubt(column, header) == least]
            if len(best) > 1 and not adds and header.kinds[best[0].at] != BLANK:
                raise _unclear(best, header, role)
            kept += candidates if adds else best[:1]
    return sorted(kept)


def _doubt(column: ValueColumn, header: Header) -> tuple[bool, int, int]:
    """Numbers come first, then understood names. Of two such, "value" comes before "number"."""
    is_numeric = header.kinds[column.at] == NUMBERS
    return not is_numeric, len(column.unknown), rank("value_column", column.name) or 0


def _likeliest(group: list[ValueColumn], roles: Roles) -> list[ValueColumn]:
    """Prefer columns that name a measure or sex, then known names, then those on the right."""
    is_named = any(column.facts.measure in _USABLE for column in group)
    named = [c for c in group if c.facts.measure or c.facts.sex or c.facts.place]
    understood = sorted({*named, *(c for c in group if any(c.labels) and not c.unknown)})
    last_label = max(roles.of("age", "year"), default=-1)
    return (named if is_named else understood) or [c for c in group if c.at > last_label] or group


def _unclear(candidates: list[ValueColumn], header: Header, role: str | None) -> InputError:
    what = "mortality" if role == wording.SURVIVAL else role or "persons, fertility or mortality"
    names = listing(column.name for column in candidates)
    remedy = "Set column to one of them"
    if len(candidates) < 2 or all(column.facts.measure == wording.OTHER for column in candidates):
        remedy = "If one does, set column and measure"
    elif len(header.rows) > 1 or candidates[0].facts.years or candidates[0].facts.age:
        first, second = candidates[0].labels, candidates[1].labels
        differing = [at for at in range(len(first)) if first[at] != second[at]]
        remedy = "Set header to the rows that tell them apart"
        if differing:
            wanted = re.sub(r"\d+", "*", first[differing[0]])
            number = header.rows[differing[0]][0]
            remedy = f'Take one with select = {{ "row {number}" = "{wanted}" }}'
    label = candidates[0].labels[-1] if candidates and candidates[0].labels else "LABEL"
    meaning = "female" if len(candidates) > 1 else "population"
    return InputError(
        f"it is unclear which of {names} holds {what}. {remedy}, or say what a label means, as in "
        f'labels = {{ "{label[:60]}" = "{meaning}" }}.'
    )


def unlabelled_column_notes(
    columns: list[ValueColumn], values: list[ValueColumn], header: Header
) -> dict[int, str]:
    """In a wide table, a note for each column of numbers whose name is no year or age.

    A first or last column with a mistyped name leaves no gap, so no later check would find it.
    """
    axes = [axis for axis in ("age", "years") if getattr(values[0].facts, axis)]
    notes = {}
    for column in columns:
        lacking = [axis for axis in axes if not getattr(column.facts, axis)]
        name = column.labels[-1] if column.labels else ""
        if not lacking or column.at < values[0].at - 1 or header.kinds[column.at] != NUMBERS:
            continue
        if any(map(is_summary, column.labels)):
            continue
        label, examples = ("age", "65, 65-69 or 100+") if "age" in lacking else ("year", "2020")
        if re.match(r"\W*\d", name):
            raise InputError(
                f"{quoted(name)}, atop column {column.at + 1} in row {header.last_row}, is no "
                f'{label}. Write it as {examples}, or say so in labels = {{ "{name}" = "..." }}, '
                'where "ignore" leaves the column out.'
            )
        notes[column.at] = (
            f"column {column.at + 1} is left out, since {quoted(name)} is no {label}."
        )
    return notes
