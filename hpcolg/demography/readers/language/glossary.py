"""Match what the keys `labels` and `select` say to the labels of a file."""

import re
import unicodedata
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import lru_cache

from hpcolg.demography.readers.language.labels import is_total, parse_age, parse_years
from hpcolg.demography.readers.language.sexes import sex_of

IGNORE = "ignore"
PARSERS: dict[str, Callable[[str], object]] = {"age": parse_age, "year": parse_years, "sex": sex_of}


@lru_cache(maxsize=4096)
def _key(label: str) -> str:
    text = " ".join(unicodedata.normalize("NFKC", label).casefold().split())
    return re.sub(r"^(\d+)\.0$", r"\1", text)


def matches(label: str, wanted: str) -> bool:
    """Whether a label is the wanted one, in which * stands for any text and ? or [ for itself."""
    return fnmatchcase(_key(label), re.sub(r"[?\[]", r"[\g<0>]", _key(wanted)))


def row_named(name: str) -> int | None:
    """The number in "row 3", by which keys refer to a row of the header."""
    found = re.fullmatch(r"row ?(\d{1,6})", _key(name))
    return int(found[1]) if found else None


class Glossary:
    """The key `labels`. `unused` are its labels that have not been met."""

    def __init__(self, labels: dict[str, str] | None) -> None:
        self.meanings = {_key(label): meaning for label, meaning in (labels or {}).items()}
        self.unused = {_key(label): label for label in labels or {}}

    def __call__(self, label: str, role: str | None = None) -> str:
        """What a label means in a column of some role. The code 0 of a sex is not the age 0."""
        if not self.meanings or (meaning := self.meanings.get(key := _key(label))) is None:
            return label
        if key.isdigit() and role is not None and not _suits(label, meaning, role):
            return label
        self.unused.pop(key, None)
        return IGNORE if _key(meaning) == IGNORE else meaning


def _suits(number: str, meaning: str, role: str) -> bool:
    """Whether the meaning of a bare number can be meant for a column of this role."""
    if role in PARSERS and PARSERS[role](meaning):
        return True
    if is_total(meaning) or _key(meaning) == IGNORE:
        return role != "year" and not (role == "age" and parse_age(number))
    return role not in PARSERS and not any(fits(meaning) for fits in PARSERS.values())
