"""The sexes, in words and in codes."""

import re
from collections.abc import Collection
from functools import cache, lru_cache

from hpcolg.demography.readers.language.labels import is_total, parts, starts_with_total, tidy
from hpcolg.demography.readers.language.vocabulary import (
    alphanumeric,
    fold,
    languages,
    pattern,
    phrases,
)

MALE, FEMALE, BOTH = "male", "female", "both"
# ISO 5218, and the codes that offices add for the total.
_NUMBERED = {"1": MALE, "2": FEMALE, "0": BOTH, "3": BOTH, "9": BOTH}


def sex_in(text: str) -> str | None:
    """The sex that a folded text names in words."""
    male, female = (pattern(sex).search(text) for sex in (MALE, FEMALE))
    if (male and female) or pattern(BOTH).search(text):
        return BOTH
    return MALE if male else FEMALE if female else None


@lru_cache(maxsize=1024)
def sex_of(label: str) -> str | None:
    """The sex of a label in a column of sexes, unless it is a code."""
    named = next(filter(None, (sex_in(fold(tidy(part))) for part in parts(label))), None)
    return named or (BOTH if is_total(label) or starts_with_total(label) else None)


@cache
def _pairs(language: str | None) -> list[list[str]]:
    return [pair.split() for pair in phrases("sex_letters", language)]


def sex_code(label: str) -> str | None:
    """The digit or initial that a label is, if it could stand for a sex."""
    code = alphanumeric(re.sub(r"[.,]0+$", "", tidy(label)))
    return code if code in _NUMBERED or any(code in pair for pair in _pairs(None)) else None


def decode(codes: Collection[str], column: str = "") -> dict[str, str]:
    """The sex of each code, given all that there are. It is empty if they are ambiguous.

    M is a man beside F and a woman beside the Spanish H, so the column's language counts.
    """
    if all(code in _NUMBERED for code in codes):
        is_binary = {"0", "1"} <= set(codes) and "2" not in codes
        return {} if is_binary else {code: _NUMBERED[code] for code in codes}
    name = alphanumeric(column)
    own = [each for each in languages() if name in map(alphanumeric, phrases("sex_column", each))]
    for tried in (own, ["english"], [None]):
        readings = {
            tuple((MALE, FEMALE)[pair.index(code)] for code in codes)
            for language in tried
            for pair in _pairs(language)
            if set(codes) <= set(pair)
        }
        if readings:
            return dict(zip(codes, readings.pop(), strict=True)) if len(readings) == 1 else {}
    return {}
