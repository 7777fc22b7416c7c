"""A year or an age against the years and ages of the economy."""

from collections.abc import Iterator

from hpcolg.config.economy import Time
from hpcolg.config.schedule import Schedule

OLDEST = 130


def within(key: str, value: float | None, low: int, high: int) -> Iterator[str]:
    """A message if a value is given and lies outside."""
    if value is not None and not low <= value <= high:
        bounds = f"from {low} to {high}" if low else f"at most {high}"
        yield f"{key} is {value:.10g}. With these years and ages it must be {bounds}."


def by_year(key: str, schedule: Schedule, time: Time) -> Iterator[str]:
    """A message if a schedule by year was given by age."""
    if schedule.years and schedule.years[-1] <= OLDEST < time.first_year:
        yield (
            f"{key} goes by year, and {schedule.years[-1]} is long before time.first_year. Give "
            "calendar years. Only government.spending_by_age goes by age."
        )
