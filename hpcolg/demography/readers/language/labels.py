"""Ages, years, dates and totals, as files write them."""

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from hpcolg.demography.readers.language.vocabulary import expression, fold, means, mentions, pattern
from hpcolg.demography.splitting import OLDEST

# The upper end of an open group; and the lower end of one that begins where the others stop.
OPEN, AFTER_THE_REST = 999, 998
# Only such numbers are taken for years where nothing says that they are.
CALENDAR = range(1500, 2400)
LONGEST_LABEL = 300
_MONTHS = {"jan": 1, "apr": 4, "may": 5, "mai": 5, "sep": 9, "oct": 10, "okt": 10}
_MONTH_NAMES = {1: "january", 6: "june", 7: "july", 12: "december"}
# In the order in which they are replaced, since "to under" holds "to".
_AGE_SIGNS = {
    "age_to_under": "-<",
    "age_at_most": "≤",
    "age_at_least": "+",
    "age_under": "<",
    "age_over": ">",
    "age_to": "-",
    "age_filler": "",
}
_YOUNGEST_OPEN_BY_DASH = 75


class Span(NamedTuple):
    """Ages or years from `low` to `high`, both included."""

    low: int
    high: int

    def __str__(self) -> str:
        if self.high == OPEN:
            return "open" if self.low == AFTER_THE_REST else f"{self.low}+"
        return str(self.low) if self.low == self.high else f"{self.low}-{self.high}"


# A year or period, and the mark "-" or "+" of the territory before or after a change.
Years = tuple[Span, str]
UNDATED = Span(-1, -1)


def parts(text: str) -> list[str]:
    """A label, and then the name and the code of one that has both, as in "Y65: 65 years"."""
    found = re.fullmatch(r"\s*([\w.+-]+)\s*:\s*(\S.*)", text)
    return [text, found[2], found[1]] if found else [text]


@lru_cache(maxsize=4096)
def is_total(text: str) -> bool:
    """Whether a label stands for all ages, years or groups together."""
    return any(means("total", part) for part in parts(text))


def starts_with_total(text: str) -> bool:
    """Whether a label is such as "Total population" or "All levels"."""
    return any(pattern("total").match(fold(part).strip()) for part in parts(text))


@lru_cache(maxsize=4096)
def is_summary(text: str) -> bool:
    """Whether a label marks a total, people of unknown age, a derived figure or a footnote."""
    text = text[:LONGEST_LABEL]
    return (
        starts_with_total(text)
        or any(means("unknown", part) for part in parts(text))
        or mentions("summary", text)
        or re.match(r"\s*(©|[#*]+( |$))", text) is not None
    )


def tidy(text: str) -> str:
    """A label in lower case, without marks for footnotes, and with plain dashes."""
    text = re.sub("[¹²³⁰-⁹†‡*\u200b]", "", text[:LONGEST_LABEL])
    text = unicodedata.normalize("NFKC", text).lower().strip(" \t'=\"")
    if re.fullmatch(r"\d([.,]\d*)?e[-+]?\d\d?", text):
        return f"{float(text.replace(',', '.')):g}"
    return re.sub("[‐-―−]", "-", text).replace("≥", ">=").replace("≤", "<=")


@lru_cache(maxsize=4096)
def parse_age(text: str) -> Span | None:
    """An age or a group of ages, or None if the text is neither."""
    ages = (_age(tidy(part)) for part in parts(text) if not part.isdigit() or part == text)
    return next((age for age in ages if age and age.low <= min(age.high, AFTER_THE_REST)), None)


def _age(text: str) -> Span | None:
    if not re.search(r"\d", text):
        worded = {"age_open": Span(AFTER_THE_REST, OPEN), "age_zero": Span(0, 0)}
        return next((span for key, span in worded.items() if means(key, text)), None)
    if span := _date_as_ages(text):
        return span
    text = re.sub(r"(?<=[\w+]) *(\(\d\)|\[\w{1,6} ?\d?\])$|(?<=[a-z+]) +\d\)$", "", text)
    text = fold(re.sub(r"(?<=\d)_(?=\d)", "-", text)).replace("&", " and ")
    # Words that join two numbers mean nothing before the first, as in "a65" or "de 5 à 9".
    for key, sign in _AGE_SIGNS.items() if re.search("[a-z]", text) else ():
        first = found.start() if key == "age_to" and (found := re.search(r"\d", text)) else 0
        if key == "age_filler":
            text = re.sub(r"(?<=\d)-(?=[a-z])|(?<=[a-z])[-.:](?![\d<])|(?<=[a-z]):", " ", text)
        text = text[:first] + pattern(key).sub(f" {sign} ", text[first:])
    if re.search(r"\d\s+\d", text):
        return None
    text = re.sub(r"-<\s*$", "≤", text)  # "and under" with no age after it
    text = re.sub(r"\s|\.$", "", text).replace(">=", "+").replace("<=", "≤")
    span = _age_in_signs(text)
    return span if span and span.low <= OLDEST else None


def _age_in_signs(text: str) -> Span | None:
    if found := re.fullmatch(r"(\d{1,3})(?:-+|\.\.)(<?)(\d{1,3})", text):
        return Span(int(found[1]), int(found[3]) - len(found[2]))
    if not (found := re.fullmatch(r"([-+<>≤]?)(\d{1,3})(?:[.,]0+)?(-?[+≤]?)", text)):
        return None
    age, before, after = int(found[2]), found[1], found[3]
    if before and after:
        return None
    # The Human Fertility Database's 12- is its youngest age, and the Nordic 100- the oldest.
    if "+" in before + after or (after == "-" and age >= _YOUNGEST_OPEN_BY_DASH):
        return Span(age, OPEN)
    if "≤" in before + after or (before == "-" and age > 9):
        return Span(0, age)
    return {"": Span(age, age), "<": Span(0, age - 1), ">": Span(age + 1, OPEN)}.get(before)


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
def parse_years(text: str) -> Years | None:
    """A year, a date or a period of up to ten years, or None if the text is none of them."""
    text = re.sub(r"^(x|y|yr|year)[ _]*(?=\d)|\s*[(\[]\w{1,6}[)\]]$", "", tidy(text))
    text = re.sub(r"^([12])[,.' ](\d{3})$", r"\1\2", text)
    if found := re.fullmatch(r"(\d{4})(?:\s*(?:[-_./]|to)\s*(\d{4})|[-/](\d\d)|-p(\d)y)", text):
        low = int(found[1])
        high = low + int(found[4]) - 1 if found[4] else int(found[2] or 0)
        high = low + (int(found[3]) - low) % 100 if found[3] else high
        if 0 <= high - low <= 10:
            return Span(low, high), ""
        return (Span(low, low), "") if found[3] in ("01", "12") else None
    day = r"\d\d?[-./]\d\d?"
    found = re.fullmatch(r"(\d{1,5})(?:[.,]0+)?\s*([-+]?)", text)
    found = found or re.fullmatch(rf"(\d{{4}})(?: ?[a-z]|jj00|[-/]{day}(?:[ t]00:00:00)?)()", text)
    found = found or re.fullmatch(rf"{day}[-./](\d{{4}})()", text)
    return (Span(int(found[1]), int(found[1])), found[2]) if found else None


def calendar_years(text: str) -> Years | None:
    """`parse_years`, where the number cannot well be anything else."""
    years = parse_years(text)
    return years if years and years[0].low in CALENDAR else None


@cache
def day_of_year() -> re.Pattern[str]:
    """Finds a day and a month in a folded text, as in "1er janvier", "July 1" or "31.12."."""
    month = expression(*_MONTH_NAMES.values())
    return re.compile(
        rf"(?<!\d)(?:(?:0?1|3[01])(?:st|th|er|o|°|\.)?\W*(?:de |of )?{month}"
        rf"|{month}\W*(?:0?1|3[01])(?:st|th)?(?!\d)"
        r"|(?:0?1[./]0?[17]|31[./]12|30[./]0?6)(?:\.|(?=/\d))"
        r"|(?<=\d{4}-)(?:0[17]-01|12-31|06-30)|12/31(?=/))"
    )


def reference_date(text: str) -> str | None:
    """The day of a count that a text names, such as "1 January"."""
    if not (found := day_of_year().search(fold(text))):
        return None
    numbers = {int(number) for number in re.findall(r"\d+", found[0])}
    named = [month for month, name in _MONTH_NAMES.items() if mentions(name, found[0])]
    month = named[0] if named else max(numbers & _MONTH_NAMES.keys())
    return f"{max(numbers - {month}, default=1)} {_MONTH_NAMES[month].capitalize()}"
