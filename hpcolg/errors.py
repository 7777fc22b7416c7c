"""The failures a user can meet, each with the exit status it maps to."""

import difflib
from collections.abc import Iterable


class HpcolgError(Exception):
    """A failure whose message is complete: it is shown without a traceback."""

    exit_status = 1


class InputError(HpcolgError, ValueError):
    """A config, data file, argument or environment that cannot be used."""

    exit_status = 2


class NoEquilibriumError(HpcolgError, RuntimeError):
    """The solver found no solution, or a solution failed its checks."""

    exit_status = 3


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known word; or nothing."""
    by_lower = {str(option).lower(): option for option in known}
    nearest = difflib.get_close_matches(word.lower(), by_lower, n=1)
    return f" Did you mean {by_lower[nearest[0]]}?" if nearest else ""
