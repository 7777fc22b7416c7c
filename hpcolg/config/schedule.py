"""Values that change over the years."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import GetPydanticSchema
from pydantic_core import core_schema

from hpcolg.arrays import Floats
from hpcolg.config.section import percentage_hint


@dataclass(frozen=True)
class Schedule:
    """Each value holds from its year on, the first also before it. A constant has no years."""

    years: tuple[int, ...]
    values: tuple[float, ...]
    linear: bool = False
    by_birth: bool = False  # whether the years of a schedule by cohort are those of birth

    def by_entry(self, entry_age: int) -> "Schedule":
        """A schedule by cohort, with years of entry."""
        return self.like(Schedule((), ()), entry_age) if self.by_birth else self

    def like(self, other: "Schedule", entry_age: int) -> "Schedule":
        """A schedule by cohort, with years of entry or of birth as another has them."""
        shift = entry_age * (self.by_birth - other.by_birth)
        years = tuple(year + shift for year in self.years)
        return Schedule(years, self.values, self.linear, other.by_birth)

    def at(self, years: ArrayLike) -> Floats:
        """The value in each of `years`."""
        if self.linear:
            return np.asarray(np.interp(np.asarray(years), self.years, self.values))
        latest = np.searchsorted(self.years, years, side="right") - 1
        return np.array(self.values, dtype=float)[np.maximum(latest, 0)]

    def changes_after(self, year: int) -> bool:
        """Whether its last value has no bearing on any year up to this one."""
        if len(self.years) < 2:
            return False
        return self.years[-2] >= year if self.linear else self.years[-1] > year

    def until(self, later: "Schedule", start: int) -> "Schedule":
        """The schedule that is this one from `start`, and `later` from that one's first year."""
        switch = later.years[0]
        years = [start, *(year for year in self.years if start < year < switch), *later.years]
        linear = later.linear or (self.linear and len(set(self.at(range(start, switch)))) > 1)
        if linear:
            # Between whole years, a step is a line from the year before.
            steps = [switch, *(y for own in (self, later) if not own.linear for y in own.years)]
            years = sorted({*years, *(year - 1 for year in steps if year in years[1:])})
        values = np.where(np.array(years) < switch, self.at(years), later.at(years))
        return Schedule(tuple(years), tuple(values.tolist()), linear, later.by_birth)

    def written(self) -> str:
        """A schedule with years, as an inline table."""
        entries = [
            f"{year} = {value:.12g}" for year, value in zip(self.years, self.values, strict=True)
        ]
        entries += ['between = "linear"'] * self.linear + ['by = "birth"'] * self.by_birth
        return "{ " + ", ".join(entries) + " }"

    def to_plain(self) -> float | dict[str, Any]:
        """As written in a config."""
        if not self.years:
            return self.values[0]
        table: dict[str, Any] = dict(zip(map(str, self.years), self.values, strict=True))
        table |= {"between": "linear"} if self.linear else {}
        return table | ({"by": "birth"} if self.by_birth else {})


def _parse(given: Any, of_cohorts: bool, words: Mapping[str, float]) -> Schedule:
    def meant(value: Any) -> Any:
        return words.get(value, value) if isinstance(value, str) else value

    if isinstance(given, list):
        raise ValueError(
            f"{given!r:.80} is not allowed, since it has no years. Give a number, a table by year, "
            'or a Series with its years or ages as a named index, as after rename_axis("age")'
        )
    if not isinstance(given, dict):
        return Schedule((), (meant(given),))
    entries = dict(given)
    between = entries.pop("between", "steps")
    if between not in ("steps", "linear"):
        raise ValueError(f'between is {between!r}, but should be "steps" or "linear"')
    if "by" in entries and not of_cohorts:
        raise ValueError("it does not go by cohort, so it takes no by. Remove that")
    if (by := entries.pop("by", "entry")) not in ("entry", "birth"):
        raise ValueError(f'by is {by!r:.80}, but should be "entry" or "birth"')
    for year in entries:
        if not (str(year).isascii() and str(year).isdigit()):
            raise ValueError(
                f"{year!r} is not a year or an age. Write the first that each value holds for, as "
                "in { 2000 = ..., 2030 = ... }"
            )
    by_year = {int(year): meant(entries[year]) for year in sorted(entries, key=int)}
    if not by_year or len(by_year) < len(entries):
        raise ValueError("a schedule needs at least one year, and each year once")
    return Schedule(tuple(by_year), tuple(by_year.values()), between == "linear", by == "birth")


def bounded(
    low: float,
    high: float,
    ends: str = "[]",
    of_cohorts: bool = False,
    words: Mapping[str, float] | None = None,
) -> GetPydanticSchema:
    """Annotates a Schedule whose values lie in an interval, closed or open as `ends` shows.

    One `of_cohorts` may go by year of birth. `words` stand for some values.
    """
    wanted = "".join(f'"{word}", ' for word in words or ()) + "a number"
    wanted += f" {'at least' if ends[0] == '[' else 'above'} {low:g}"
    wanted += f" and {'at most' if ends[1] == ']' else 'below'} {high:g}"

    def check(given: Any) -> Schedule:
        schedule = given if isinstance(given, Schedule) else _parse(given, of_cohorts, words or {})
        for value in schedule.values:
            is_number = type(value) in (int, float) and low <= value <= high
            at_open_end = (ends[0], value) == ("(", low) or (ends[1], value) == (")", high)
            if not is_number or at_open_end:
                raise ValueError(
                    f"{repr(value)[:80]} is not allowed. Give {wanted}, or a table of them by year."
                    + percentage_hint(value, low, high)
                )
        return schedule

    plain = core_schema.plain_serializer_function_ser_schema(Schedule.to_plain)
    schema = core_schema.no_info_plain_validator_function(check, serialization=plain)
    return GetPydanticSchema(lambda _kind, _handler: schema)


Share = Annotated[Schedule, bounded(0, 1, "[)")]
CohortShare = Annotated[Schedule, bounded(0, 1, "[)", of_cohorts=True)]
