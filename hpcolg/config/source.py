"""A data file in a config, and what to take from it."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer

from hpcolg.config.section import FilePath, Section, Year


def _locations(given: Any) -> Any:
    names = given if isinstance(given, list | tuple) else [given]
    return [str(name) if type(name) is int else name for name in names]


def _lower(given: Any) -> Any:
    return given.strip().lower() if isinstance(given, str) else given


def _in_order(years: tuple[int, int]) -> tuple[int, int]:
    if years[0] > years[1]:
        raise ValueError("give the first year and then the last")
    return years


_AnyCase = BeforeValidator(_lower)
Sex = Literal["both", "male", "female"]
Measure = Literal["population", "fertility", "survival", "death_rate", "death_probability"]
Unit = Literal["persons", "thousands", "millions", "fraction", "percent", "per-1000", "per-100000"]


class Source(Section):
    """A file in any of the known formats. Its path alone will do where no other key is needed."""

    file: FilePath = Field(description="The path, from the config's folder.")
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
