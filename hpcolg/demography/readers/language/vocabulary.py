"""Look up the words of `words.toml` in a text."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

# Letters that do not decompose into a Latin one and an accent.
_LETTERS = str.maketrans({"ø": "o", "ł": "l", "æ": "ae", "œ": "oe", "ð": "d", "þ": "th", "_": " "})
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})


@cache
def languages() -> dict[str, dict[str, Any]]:
    """The whole table, by language."""
    return tomllib.loads(Path(__file__).with_name("words.toml").read_text(encoding="utf-8"))


def fold(text: str) -> str:
    """A text without case or accents."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text)
        text = "".join(part for part in parts if not unicodedata.combining(part))
    return text.casefold().translate(_LETTERS)


@lru_cache(maxsize=4096)
def alphanumeric(text: str) -> str:
    """Only the letters and digits of a folded text."""
    return re.sub(r"\W+", "", fold(text))


def phrases(key: str, language: str | None = None) -> Iterator[str]:
    """The phrases under a key, also as they look without umlauts or in the wrong encoding."""
    for name, table in languages().items():
        if key in table and language in (None, name):
            for phrase in map(str.strip, table[key].split(",")):
                yield phrase
                if not phrase.isascii():
                    yield phrase.translate(_UMLAUTS)
                    if encoding := table.get("encoding"):
                        for form in (phrase, phrase.capitalize()):
                            yield form.encode(encoding).decode("cp1252", errors="replace")


@cache
def _ranks(key: str) -> dict[str, int]:
    whole = dict.fromkeys(alphanumeric(phrase) for phrase in phrases(key))
    return {phrase: at for at, phrase in enumerate(whole)}


def rank(key: str, text: str) -> int | None:
    """The place of a whole text among the phrases under a key, if it is one of them."""
    return _ranks(key).get(alphanumeric(text))


def means(key: str, text: str) -> bool:
    """Whether a whole text is one of the phrases under a key."""
    return alphanumeric(text) in _ranks(key)


@cache
def expression(*keys: str) -> str:
    """A regular expression for the keys' phrases in a folded text, the longest first."""
    within, whole = set[str](), set[str]()
    for phrase in (phrase for key in keys for phrase in phrases(key)):
        words = r"\W*".join(re.findall(r"[\w*]+", fold(phrase))).replace(r"\W*", r"\W{0,3}")
        (whole if phrase[0] == "=" else within).add(words.replace("*", "[a-z]*"))
    options = "|".join(sorted(within, key=lambda words: (-len(words), words)))
    alone = rf"|^\W*(?:{'|'.join(sorted(whole))})\W*$" if whole else ""
    return rf"(?:(?<![a-z])(?:{options})(?![a-z]){alone})"


@cache
def pattern(*keys: str) -> re.Pattern[str]:
    """`expression`, compiled."""
    return re.compile(expression(*keys))


def mentions(key: str, text: str) -> bool:
    """Whether one of the phrases under a key occurs in a text."""
    return pattern(key).search(fold(text)) is not None


@cache
def country_codes() -> dict[str, str]:
    """ISO codes by the squeezed names of countries in their own languages."""
    return {
        alphanumeric(name): code
        for table in languages().values()
        for code, names in table.get("countries", {}).items()
        for name in names.split(",")
    }
