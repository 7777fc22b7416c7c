"""Find a table's header, and what each column holds."""

import itertools
import re
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import NamedTuple

from hpcolg.demography.countries import plain
from hpcolg.demography.readers import wording
from hpcolg.demography.readers.files import Row, Sheet
from hpcolg.demography.readers.labels import SEX_OF, Span, is_total, parse_age, parse_years
from hpcolg.demography.readers.wording import Facts, read_facts

_ROWS_SEARCHED = 200
_DATABASE_TITLE = r"(?is)(period|cohort|size).*last modified"
# Column names without case or punctuation, the preferred one first.
_KEYS = {
    "year": "year time timeperiod timelabel period referencedateasof1july referencedate years yr "
    "calendaryear date jahr annee ano anno",
    "age": "age agegrp agelabel agegroup agex x ages ageyears ageinyears ageclass agestart "
    "agegrpstart alter edad eta",
    "first age": "agegrpstart agex",
    "ages in group": "agegrpspan ageintervaln agespan",
    "sex": "sex gender sexid",
    "variant": "variant projection scenario",
    "measure": "measure indicatorname indicator indicde variable",
    "unit": "unit units",
}
_PLACES = (
    "location regionsubregioncountryorarea country name countryname countryorarea entity geo "
    "geotimeperiod geotime region area state iso3code iso3alphacode iso3 iso iso2code "
    "iso2alphacode iso2 locid locationid locationcode countrycode code"
)
# The US Census Bureau's breakdowns, in each of which 0 stands for everyone.
_BREAKDOWNS = ("origin", "race", "nativity", "racehisp", "group")
_VALUES = {
    "poptotal": Facts(wording.POPULATION, "both"),
    "popmale": Facts(wording.POPULATION, "male"),
    "popfemale": Facts(wording.POPULATION, "female"),
    "popm": Facts(wording.POPULATION, "male"),
    "popf": Facts(wording.POPULATION, "female"),
    "mxb": Facts(wording.DEATH_RATE, "both"),
    "mxm": Facts(wording.DEATH_RATE, "male"),
    "mxf": Facts(wording.DEATH_RATE, "female"),
    "ex": Facts(wording.LIFE_EXPECTANCY),
    "value": Facts(),
    "obsvalue": Facts(),
} | {word: Facts(sex=sex) for word, sex in SEX_OF.items() if len(word) > 1 and word != "persons"}

UN_CSV, UN_SHEET = "UN World Population Prospects", "UN World Population Prospects workbook"
UN_PORTAL, R_WPP, EUROSTAT = "UN Data Portal", "R package wpp", "Eurostat"
SSA, CENSUS = "US Social Security life table", "US Census Bureau projection"
DATABASES, PLAIN = "Human Mortality or Fertility Database", "plain table"
_PUBLISHERS = {
    UN_PORTAL: [{"indicatorid"}, {"indicatorname", "agestart"}],
    UN_CSV: [{"locid", "time"}, {"agegrp", "poptotal"}],
    UN_SHEET: [{"regionsubregioncountryorarea"}],
    R_WPP: [{"countrycode", "name"}, {"countrycode", "country"}],
    EUROSTAT: [{"geotimeperiod"}, {"geotime"}, {"geo", "obsvalue"}],
    SSA: [{"x", "qx", "12ax"}],
    CENSUS: [{"sex", "year", "pop0"}, {"year", "asmr0"}, {"year", "asfr14"}],
}


class Column(NamedTuple):
    """A column of values, and what its name says of them."""

    at: int
    name: str
    facts: Facts = Facts()
    age: Span | None = None
    years: tuple[Span, str] | None = None


@dataclass(frozen=True)
class Layout:
    """A table's columns, counted from 0 once a packed first cell is split."""

    publisher: str
    header: list[str]
    keys: dict[str, int]
    places: list[int]  # a name first, and then codes
    breakdowns: list[int]
    values: list[Column]
    packed: bool
    delimiter: str = ""
    header_row: int = 0
    title: str = ""

    @property
    def strays(self) -> list[int]:
        """In a user's wide table, columns beside the values whose names are not understood."""
        across = [column.at for column in self.values if column.age or column.years]
        if self.publisher != PLAIN or not across:
            return []
        known = {*across, *self.keys.values(), *self.places}
        beside = range(max(across[0] - 1, 0), len(self.header))
        return [at for at in beside if at not in known and not is_total(self.header[at])]

    def unpacked(self, cells: list[str]) -> list[str]:
        """A row with one cell for each column."""
        if self.packed and cells:
            cells = cells[0].split(",") + cells[1:]
        extra = len(cells) - len(self.header)
        if extra > 0 and self.publisher == UN_SHEET and self.delimiter == "," and cells[-1].strip():
            # Some tools save "China, Hong Kong SAR" without its quotes.
            at = self.places[0]
            return [*cells[:at], ", ".join(cells[at : at + extra + 1]), *cells[at + extra + 1 :]]
        return cells + [""] * -extra if extra < 0 else cells

    def is_labelled(self, cells: list[str]) -> bool:
        """Whether an unpacked row has a year and an age where the header says so."""
        year, age = self.keys.get("year"), self.keys.get("age")
        return (year is None or parse_years(cells[year]) is not None) and (
            age is None or parse_age(cells[age]) is not None
        )

    def is_total(self, cells: list[str]) -> bool:
        """Whether an unpacked row adds up other rows."""
        labels = [cells[self.keys[key]] for key in ("year", "age") if key in self.keys]
        return any(map(is_total, labels if all(map(str.strip, labels)) else [cells[0], *labels]))


def find_layout(sheet: Sheet) -> Layout | None:
    """The last header above the first row that fits it, under the first delimiter that has one."""
    for delimiter in sheet.delimiters:
        with closing(sheet.rows(delimiter)) as rows:
            if layout := _search(itertools.islice(rows, _ROWS_SEARCHED), delimiter):
                return layout
    return None


def _search(rows: Iterable[Row], delimiter: str) -> Layout | None:
    layout, above = None, list[str]()
    for number, cells in rows:
        if layout and _fits(layout, layout.unpacked(cells)):
            if layout.publisher == PLAIN and re.search(_DATABASE_TITLE, layout.title):
                return replace(layout, publisher=DATABASES)
            return layout
        if header := _read_header(cells):
            title = "\n".join(filter(None, above))
            layout = replace(header, delimiter=delimiter, header_row=number, title=title)
        joint = delimiter if delimiter in (" ", ",") else ", "
        above.append(joint.join(cell.strip() for cell in cells if cell.strip()))
    return layout if layout and layout.publisher != PLAIN else None


def _fits(layout: Layout, cells: list[str]) -> bool:
    has_number = any(re.search(r"\d", cell) for cell in cells)
    return has_number and (layout.is_labelled(cells) or layout.is_total(cells))


def _read_header(cells: list[str]) -> Layout | None:
    packed = bool(cells) and "\\" in cells[0] and "," in cells[0]
    header = [cell.strip() for cell in (cells[0].split(",") + cells[1:] if packed else cells)]
    if len(header) < 2:
        return None
    names = [plain(cell) for cell in header]

    def columns(known: Iterable[str]) -> list[int]:
        return [names.index(name) for name in known if name in names]

    keys = {key: found[0] for key, known in _KEYS.items() if (found := columns(known.split()))}
    places = columns(_PLACES.split())
    labels = {*columns(" ".join(_KEYS.values()).split()), *places}
    free = {at: name for at, name in enumerate(header) if at not in labels and name}
    publisher = next(
        (name for name, signs in _PUBLISHERS.items() if any(s <= set(names) for s in signs)), PLAIN
    )
    years, ages = _years_across(free), _ages_across(free)
    if years and "year" not in keys:
        values, down = years, "age"
    elif len(ages) > 1 and "age" not in keys:
        values, down = ages, "year"
    elif "year" in keys or "age" in keys:
        values, down = _named_values(free, publisher), ""
    else:
        return None
    if down and down not in keys:
        # The corner of a wide table is often empty, or names both axes.
        if not re.search(r"\d", header[0]) and 0 not in labels and values[0].at == 1:
            keys[down] = 0
        elif not places:
            return None
    breakdowns = columns(_BREAKDOWNS) if publisher == CENSUS else []
    return Layout(publisher, header, keys, places, breakdowns, values, packed)


def _years_across(free: dict[int, str]) -> list[Column]:
    found = ((at, name, parse_years(name)) for at, name in free.items())
    return [Column(at, name, years=y) for at, name, y in found if y and y[0].low >= 1000]


def _ages_across(free: dict[int, str]) -> list[Column]:
    columns = []
    for at, name in free.items():
        prefix = re.match(r"(pop|asmr|asfr)[_ ]?(?=\d)", name.lower())
        if age := parse_age(name[prefix.end() :] if prefix else name):
            columns.append(Column(at, name, read_facts(prefix[1]) if prefix else Facts(), age))
    return columns


def _named_values(free: dict[int, str], publisher: str) -> list[Column]:
    columns = []
    for at, name in free.items():
        facts = _VALUES.get(plain(name), read_facts(name))
        # In Social Security's tables, M(x) is a commutation function.
        actuarial = publisher == SSA and facts.measure == wording.DEATH_RATE
        named = facts.measure or facts.sex or plain(name) in _VALUES
        if named and facts.measure != wording.OTHER and not actuarial:
            columns.append(Column(at, name, facts))
    if not columns and len(free) == 1:
        return [Column(at, name, read_facts(name)) for at, name in free.items()]
    if any(column.facts.measure == wording.DEATH_PROBABILITY for column in columns):
        return [column for column in columns if column.facts.measure != wording.SURVIVAL]
    return columns
