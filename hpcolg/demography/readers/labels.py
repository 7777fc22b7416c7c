"""Ages, years and sexes, as files write them."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from hpcolg.demography.countries import plain
from hpcolg.demography.splitting import OLDEST
from hpcolg.errors import InputError

# The upper end of an open group; and the lower end of one that begins where the others stop.
OPEN, AFTER_THE_REST = 999, 998
_TOTALS = {"total", "totals", "all", "allages", "allyears", "sum", "subtotal", "grandtotal"}
_TOTALS |= {"unk", "unknown", "notstated", "insgesamt", "gesamt", "summe"}
_MONTHS = {"jan": 1, "apr": 4, "may": 5, "mai": 5, "sep": 9, "oct": 10, "okt": 10}
_SEXES = {
    "both": "0 3 t b both bothsexes total all persons unisex",
    "male": "1 m male males man men",
    "female": "2 f w female females woman women",
}
SEX_OF = {word: sex for sex, words in _SEXES.items() for word in words.split()}


class Span(NamedTuple):
    """Ages or years from `low` to `high`, both included."""

    low: int
    high: int

    def __str__(self) -> str:
        if self.high == OPEN:
            return "open" if self.low == AFTER_THE_REST else f"{self.low}+"
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"


def is_total(text: str) -> bool:
    """Whether a label stands for all ages or years together, or for those of unknown age."""
    return plain(text) in _TOTALS or text.strip().lower().startswith(("total ", "sum of"))


@lru_cache(maxsize=256)
def code(text: str) -> str:
    """A label without case or punctuation, where 1.0 is 1."""
    return plain(re.sub(r"[.,]0+$", "", _tidy(text)))


def _tidy(text: str) -> str:
    text = re.sub("[¹²³⁰-⁹†‡*\u200b]", "", text)
    text = unicodedata.normalize("NFKC", text).lower().strip(" \t'=\"")
    if re.fullmatch(r"\d([.,]\d*)?e[-+]?\d\d?", text):
        return f"{float(text.replace(',', '.')):g}"
    return re.sub("[‐-―−]", "-", text).replace("≥", ">=").replace("≤", "<=")


@lru_cache(maxsize=4096)
def parse_age(text: str) -> Span | None:
    """An age or a group of ages, or None if the text is neither."""
    text = _tidy(text)
    if text in ("y_open", "open"):
        return Span(AFTER_THE_REST, OPEN)
    if span := _date_as_ages(text):
        return span
    text = re.sub(r"^(aged?|x|y|a)[ _]*(?=\d|lt|ge)|years?( old)?|yrs?|(?<=\d)y$|\s", "", text)
    if found := re.fullmatch(r"(\d{1,3})(?:[.,]0+|-|(?:and|or)(?:under|less|younger))?", text):
        span = Span(int(found[1]), int(found[1]))
    elif found := re.fullmatch(r"(\d{1,3})(?:-+|_|to|\.\.)y?(\d{1,3})", text):
        span = Span(int(found[1]), int(found[2]))
    elif found := re.fullmatch(
        r"(?:>=|ge)(\d{1,3})|(\d{1,3})_?(?:\+|plus|(?:and|or|&)(?:over|older|above|more|up))", text
    ):
        span = Span(int(found[1] or found[2]), OPEN)
    elif found := re.fullmatch(r"(?:<|lt|under|lessthan)(\d{1,3})", text):
        span = Span(0, int(found[1]) - 1)
    else:
        return None
    return span if span.low <= min(span.high, OLDEST) else None


def _date_as_ages(text: str) -> Span | None:
    """Spreadsheets turn the groups 1-4, 5-9 and 10-14 into dates."""
    if found := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)( 00:00:00)?", text):
        ends = [10, 14] if text.startswith("2014-10-01") else [int(found[2]), int(found[3])]
    elif found := re.fullmatch(r"(\d\d?)[-. ]+([a-z]{3})|([a-z]{3})[-. ]+(\d\d?)", text):
        ends = [int(found[1] or found[4]), _MONTHS.get(found[2] or found[3], 0)]
    else:
        return None
    span = Span(*sorted(ends))
    return span if span in ((1, 4), (5, 9), (10, 14)) else None


@lru_cache(maxsize=4096)
def parse_years(text: str) -> tuple[Span, str] | None:
    """A year or period, and the mark "-" or "+" of the territory before or after a change."""
    text = re.sub(r"^(x|y|yr|year)[ _]*(?=\d)|\s*[(\[]\w{1,4}[)\]]$", "", _tidy(text))
    text = re.sub(r"^([12])[,.' ](\d{3})$", r"\1\2", text)
    if found := re.fullmatch(r"(\d{4})\s*(?:-|_|to|\.)\s*(\d{4})", text):
        span = Span(int(found[1]), int(found[2]))
        return (span, "") if 0 <= span.high - span.low <= 10 else None
    day = r"\d\d?[-./]\d\d?"
    found = re.fullmatch(r"(\d{1,5})(?:[.,]0+)?\s*([-+]?)", text)
    found = found or re.fullmatch(rf"(\d{{4}})(?: ?[a-z]|[-/]{day}(?: 00:00:00)?)()", text)
    found = found or re.fullmatch(rf"{day}[-./](\d{{4}})()", text)
    return (Span(int(found[1]), int(found[1])), found[2]) if found else None


def repeated(path: str, first_row: int, row: int, years: Span, age: Span) -> InputError:
    """The error for a value that is given twice."""
    return InputError(
        f"{path}, row {row}: year {years}, age {age} is a duplicate of row {first_row}. Remove "
        "one, or tell them apart in a column location, sex or variant."
    )
