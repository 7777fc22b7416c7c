"""Values that change over the years."""

import math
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
        return Schedule(tuple(years), tuple(values.tolist()), linear)

    def written(self) -> str:
        """A schedule with years, as an inline table."""
        entries = [
            f"{year} = {value:g}" for year, value in zip(self.years, self.values, strict=True)
        ]
        return "{ " + ", ".join(entries + ['between = "linear"'] * self.linear) + " }"

    def to_plain(self) -> float | dict[str, Any]:
        """As written in a config."""
        if not self.years:
            return self.values[0]
        table: dict[str, Any] = dict(zip(map(str, self.years), self.values, strict=True))
        return table | ({"between": "linear"} if self.linear else {})


def _parse(given: Any) -> Schedule:
    if isinstance(given, list):
        raise ValueError(
            f"{given!r:.80} is not allowed, since it has no years. Give a number, a table by year, "
            'or a Series with its years or ages as a named index, as after rename_axis("age")'
        )
    if not isinstance(given, dict):
        return Schedule((), (given,))
    entries = dict(given)
    between = entries.pop("between", "steps")
    if between not in ("steps", "linear"):
        raise ValueError(f'between is {between!r}, but should be "steps" or "linear"')
    for year in entries:
        if not (str(year).isascii() and str(year).isdigit()):
            raise ValueError(
                f"{year!r} is not a year or an age. Write the first that each value holds for, as "
                "in { 2000 = ..., 2030 = ... }"
            )
    by_year = {int(year): entries[year] for year in sorted(entries, key=int)}
    if not by_year or len(by_year) < len(entries):
        raise ValueError("a schedule needs at least one year, and each year once")
    return Schedule(tuple(by_year), tuple(by_year.values()), between == "linear")


def bounded(low: float, high: float, ends: str = "[]", whole: bool = False) -> GetPydanticSchema:
    """Annotates a Schedule whose values lie in an interval, closed or open as `ends` shows."""
    wanted = "a whole number" if whole else "a number"
    wanted += f" {'at least' if ends[0] == '[' else 'above'} {low:g}"
    wanted += f" and {'at most' if ends[1] == ']' else 'below'} {high:g}"

    def check(given: Any) -> Schedule:
        schedule = given if isinstance(given, Schedule) else _parse(given)
        for value in schedule.values:
            is_number = type(value) in (int, float) and low <= value <= high
            at_open_end = (ends[0], value) == ("(", low) or (ends[1], value) == (")", high)
            if not is_number or at_open_end or (whole and value != math.floor(value)):
                raise ValueError(
                    f"{repr(value)[:80]} is not allowed. Give {wanted}, or a table of them by year."
                    + ("" if whole else percentage_hint(value, low, high))
                )
        if whole and schedule.linear:
            raise ValueError("whole numbers move in steps. Remove between")
        return schedule

    plain = core_schema.plain_serializer_function_ser_schema(Schedule.to_plain)
    schema = core_schema.no_info_plain_validator_function(check, serialization=plain)
    return GetPydanticSchema(lambda _kind, _handler: schema)


Share = Annotated[Schedule, bounded(0, 1, "[)")]
