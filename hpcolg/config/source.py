"""A data file in a config, and what to take from it."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, model_validator

from hpcolg.config.frames import inline_title
from hpcolg.config.section import DataFile, Number, Section, Whole, Year
from hpcolg.errors import suggestion


def _locations(given: Any) -> Any:
    return _as_text(given if isinstance(given, list | tuple) else [given])


def _lower(given: Any) -> Any:
    return given.strip().lower() if isinstance(given, str) else given


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError("give the first year and then the last")
    return years


def _as_text(given: Any) -> Any:
    """Labels and columns may be written as numbers."""
    if isinstance(given, dict):
        return {str(key): _as_text(value) for key, value in given.items()}
    if isinstance(given, list | tuple):
        return [_as_text(each) for each in given]
    return str(given) if type(given) is int else given


def _table_of(example: str, takes_lists: bool) -> BeforeValidator:
    def checked(given: Any) -> Any:
        table = _as_text(given)
        values = list(table.values()) if isinstance(table, dict) else []
        lists = [each if takes_lists and isinstance(each, list) else [each] for each in values]
        if not lists or not all(own and all(type(text) is str for text in own) for own in lists):
            raise ValueError(f"give a table such as {example}")
        if sum(map(len, lists)) > _MOST_ENTRIES:
            raise ValueError(f"give at most {_MOST_ENTRIES} entries")
        return table

    return BeforeValidator(checked)


def _known_roles(columns: dict[str, Any]) -> dict[str, Any]:
    for role, column in columns.items():
        if role not in ROLES:
            hint = " The column of values has the key column." * role.startswith("value")
            raise ValueError(
                f"{role!r} is none of {', '.join(ROLES)}.{hint or suggestion(role, ROLES)}"
            )
        if role != "ignore" and not isinstance(column, str):
            raise ValueError(f"give one column for {role}")
    return columns


def _header_rows(given: Any) -> Any:
    rows = list(given) if isinstance(given, list | tuple) else [given, given]
    is_range = len(rows) == 2 and all(type(row) is int for row in rows)
    if not is_range or not (rows == [0, 0] or 0 < rows[0] <= rows[1] <= LAST_HEADER_ROW):
        raise ValueError(
            f"give a row up to {LAST_HEADER_ROW}, the first and last as in [3, 4], or 0 for none"
        )
    if rows[1] - rows[0] >= MOST_HEADER_ROWS:
        raise ValueError(f"a header has at most {MOST_HEADER_ROWS} rows. Leave out the title")
    return given


def _year_or_period(given: Any) -> Any:
    found = re.fullmatch(r"(\d{1,5})|(\d{4})-(\d{4})", str(given))
    if not found or (found[2] and not 0 <= int(found[3]) - int(found[2]) <= 10):
        raise ValueError('give a year, or a period of up to ten years such as "2021-2023"')
    return given


ROLES = ("year", "age", "sex", "location", "variant", "measure", "unit", "ignore")
LAST_HEADER_ROW, MOST_HEADER_ROWS, _MOST_ENTRIES = 10_000, 8, 1000
_Columns = Annotated[
    dict[str, str | tuple[str, ...]],
    _table_of('{ age = "Alter", year = 1 }', takes_lists=True),
    AfterValidator(_known_roles),
]
_Select = Annotated[
    dict[str, str | tuple[str, ...]], _table_of('{ agedef = "REACH" }', takes_lists=True)
]
_Labels = Annotated[dict[str, str], _table_of('{ 0 = "male", 1 = "female" }', takes_lists=False)]
_AnyCase = BeforeValidator(_lower)
Sex = Literal["both", "male", "female"]
Measure = Literal["population", "fertility", "survival", "death_rate", "death_probability"]
Unit = Literal[
    "persons", "thousands", "millions", "fraction", "percent", "per-1000", "per-10000", "per-100000"
]


class Source(Section):
    """A file in any of the known formats. Its path alone will do where no other key is needed."""

    file: DataFile = Field(
        description="The path, from the config's folder. In Python, also a frame or an array."
    )
    location: Annotated[tuple[str, ...] | None, BeforeValidator(_locations)] = Field(
        None,
        min_length=1,
        description="A place in the file, by name or code, or a list of places to take together. "
        "By default the region's countries, or the file's only place.",
    )
    sex: Annotated[Sex | None, _AnyCase] = Field(
        None,
        description="The sex to take, or the sex of a file that does not say. By default both.",
    )
    variant: str | None = Field(
        None, description="The projection variant, beside any estimates. By default the medium one."
    )
    years: Annotated[tuple[Year, Year], AfterValidator(_in_order)] | None = Field(
        None, description="The first and last year to take."
    )
    measure: Annotated[Measure | None, _AnyCase] = Field(
        None, description="The measure to take, or the measure of a file that does not say."
    )
    unit: Annotated[Unit | None, _AnyCase] = Field(
        None, description="The unit of the values, in place of what the file says."
    )
    decimal: Literal[".", ","] | None = Field(
        None, description="The decimal mark, where the numbers do not show it."
    )
    column: str | None = Field(None, description="The column of values, in a long table.")
    sheet: str | None = Field(None, description="The sheet of a workbook. By default all.")
    header: Annotated[Whole | tuple[Whole, Whole] | None, BeforeValidator(_header_rows)] = Field(
        None,
        description="The row of the header, or its first and last, counted from 1. A table without "
        "one has 0. By default it is searched for.",
    )
    columns: _Columns | None = Field(
        None,
        description=f"Which column, by name or number, holds each of {', '.join(ROLES[:-1])}; and "
        "under ignore, any that mean nothing.",
    )
    select: _Select | None = Field(
        None,
        description="The label to take in each of some columns, where * stands for any text. "
        "Persons under a list of labels are added.",
    )
    labels: _Labels | None = Field(
        None,
        description='What labels mean, such as "female", "85+", "2020", "qx" or "total". Rows and '
        'columns whose label means "ignore" are left out.',
    )
    year: Annotated[Whole | str | None, BeforeValidator(_year_or_period)] = Field(
        None, description='The year, or a period such as "2021-2023", of a table without years.'
    )
    scale: Number | None = Field(
        None,
        ge=1e-12,
        le=1e12,
        description="In place of unit, the factor that turns the values into persons, or into "
        "rates per person.",
    )

    @property
    def name(self) -> str:
        """What messages call it: its path, or for an inline table its kind."""
        return f"the {title[1]}" if (title := inline_title(self.file)) else self.file

    @property
    def inline_text(self) -> str | None:
        """The header and rows of an inline table."""
        return self.file.partition("\n")[2] if inline_title(self.file) else None

    def __hash__(self) -> int:
        # Dicts cannot be hashed. Equal sources still get equal hashes from these keys alone.
        return hash((self.file, self.location, self.sex, self.variant, self.column, self.sheet))

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if self.unit and self.scale:
            raise ValueError("unit and scale say the same thing. Keep one")
        return self


def _sources(given: Any) -> Any:
    listed = given if isinstance(given, list | tuple) else [given]
    if not listed or not all(isinstance(each, str | dict | Source) for each in listed):
        raise ValueError('give a path, a table such as { file = "a.csv" }, or a list of them')
    return [{"file": each} if isinstance(each, str) else each for each in listed]


def _as_written(sources: tuple[Source, ...]) -> Any:
    tables = [source.to_table() for source in sources]
    written = [table if len(table) > 1 else table["file"] for table in tables]
    return written if len(written) > 1 else written[0]


Sources = Annotated[tuple[Source, ...], BeforeValidator(_sources), PlainSerializer(_as_written)]
