"""A year or an age against the years and ages of the economy."""

from collections.abc import Iterator


def within(key: str, value: float | None, low: int, high: int) -> Iterator[str]:
    """A message if a value is given and lies outside."""
    if value is not None and not low <= value <= high:
        bounds = f"from {low} to {high}" if low else f"at most {high}"
        yield f"{key} is {value:.10g}. With these years and ages it must be {bounds}."
