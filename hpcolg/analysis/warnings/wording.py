"""Phrases that several warnings share."""

from collections.abc import Sequence

_NAMED = 4


def some_regions(names: Sequence[str]) -> str:
    """The first few, and how many more there are."""
    more = len(names) - _NAMED
    return ", ".join(names[:_NAMED]) + f" and {more} more" * (more > 0)
