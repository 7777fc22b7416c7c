"""What titles, labels and file names say about the numbers."""

import os
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from hpcolg.demography.countries import find_country
from hpcolg.demography.readers.language import labels
from hpcolg.demography.readers.language.labels import Span, Years, calendar_years, parse_age
from hpcolg.demography.readers.language.sexes import BOTH, FEMALE, MALE, sex_code, sex_in
from hpcolg.demography.readers.language.vocabulary import (
    alphanumeric,
    country_codes,
    expression,
    fold,
    means,
    mentions,
    pattern,
)

POPULATION, FERTILITY, SURVIVAL = "population", "fertility", "survival"
DEATH_RATE, DEATH_PROBABILITY = "death_rate", "death_probability"
SURVIVORS, LIFE_EXPECTANCY = "survivors", "life_expectancy"
# A death rate or a probability; and something that no economy can use.
MORTALITY, OTHER = "mortality", "other"
OF_DEATH = (DEATH_PROBABILITY, DEATH_RATE, SURVIVAL)

# The life table's symbols, which are the same in all languages. Lx is not lx.
_SYMBOL = re.compile(
    r"(?<![^\W\d_])(?<!\w\.)[nN]?([qmpleQMPLEdDTSa])"
    r"(?:[_ ]?[xX](?![^\W\d_A-Z])| ?\([xX][^)]{0,8}\))"
)
_SYMBOLS = {"q": DEATH_PROBABILITY, "m": DEATH_RATE, "p": SURVIVAL, "e": LIFE_EXPECTANCY}
# The first of these say more than the others, wherever they stand in a text.
_PRECISE = {
    "death_probability": DEATH_PROBABILITY,
    "death_rate": DEATH_RATE,
    "fertility_rate": FERTILITY,
}
_VAGUE = {
    "other": OTHER,
    "survival": SURVIVAL,
    "survivors": SURVIVORS,
    "life_expectancy": LIFE_EXPECTANCY,
    "deaths": OTHER,
    "births": OTHER,
    "fertility": FERTILITY,
    "mortality": MORTALITY,
    "population": POPULATION,
}
_AS_RATES = {"deaths": DEATH_RATE, "births": FERTILITY}
_MULTIPLES = {"millions": 1e6, "thousands": 1e3, "hundreds": 1e2}
_TIMES = {"times_ten": 10.0, "times_hundred": 100.0}
_POWER_OF_TEN = r"10{0,2}(?:[ ,.'’]?000){1,2}(?!\d)|100(?!\d)"
_YEAR = re.compile(
    r"(?<!\d)(?<!\d[.,])\d{4}(?:\s*(?:[-/]|to)\s*\d{4}|[-/]\d\d(?![\d/-]))?(?!\d|[.,]\d)"
)
_REFERENCE = re.compile(r"https?://\S+|www\.\S+|(?i:file \w+/[\w.-]+|px.?web)")
_LONGEST_TITLE = 5000


class Facts(NamedTuple):
    """What is known of some numbers. None is unknown."""

    measure: str | None = None
    sex: str | None = None
    multiple: float | None = None  # persons to the unit
    per: float | None = None  # the people whom a rate refers to
    years: Years | None = None
    age: Span | None = None
    variant: str | None = None
    place: str | None = None
    rest: str | None = None  # the words that were not understood

    def filled_from(self, other: "Facts") -> "Facts":
        """These facts, completed by the other's."""
        known: list[Any] = [own or theirs for own, theirs in zip(self, other, strict=True)]
        return Facts(*known)


class Wording(NamedTuple):
    """What a free text names, and the folded text without it."""

    measures: tuple[str, ...]  # the likeliest first
    facts: Facts
    remainder: str


@cache
def _unit_patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    times = rf"(?:(?<![\d.,])10{{1,2}} |{expression(*_TIMES)}[ -])?"
    multiple = times + expression(*_MULTIPLES)
    per = rf"(?:{expression('per')}\W*|(?<=[a-z] )/ ?)(?:{multiple}|{_POWER_OF_TEN})"
    count = (
        rf"{multiple}|(?:(?<![a-z])(?:in|en|x|i|w)|[(\[×*])\s*1[ ,.'’]?000(?![ ,.]?\d)"
        rf"|(?<![\d.,])(?<!\d )10[ ,.'’]?000(?= {expression('persons')}\W*$)"
        r"|(?<![\d.,])(?:1[ ,.]?)?['’]?000['’]?s(?![a-z])|(?<![\d.,])(?<!\d )['’(]000(?!\d)"
        r"|^1[ ,.]?000(?= ?[a-z]|$)"
    )
    return re.compile(per), re.compile(count)


def _size(text: str) -> float:
    """The number that digits and a word such as "thousand" come to."""
    digits = re.sub(r"\D", "", text)
    times, word = (
        next((size for key, size in sizes.items() if pattern(key).search(text)), 1.0)
        for sizes in (_TIMES, _MULTIPLES)
    )
    return times * word * (float(digits or 1) or 1000.0)


def _units(text: str) -> tuple[float | None, float | None, str]:
    """The count and the `per` of a folded text, and the text without them."""
    rates, counts = _unit_patterns()
    per = count = None
    for size, signs in [
        (None, rates),
        (1e3, pattern("per_thousand")),
        (1e3, re.compile("‰|0/00")),
        (1.0, pattern("per_woman")),
        (1e2, pattern("percent")),
        (1e2, re.compile(r"(?<!\d)(?<!\d )%")),
    ]:
        # "2.3 percent" is some other figure, and no unit.
        found = signs.search(text)
        if found and not (size == 1e2 and text[: found.start()].rstrip()[-1:].isdigit()):
            per, text = per or size or _size(found[0]), signs.sub(" ", text)
    if found := counts.search(text):
        count, text = _size(found[0]), counts.sub(" ", text)
    elif pattern("persons").search(text):
        count = 1.0
    return count, per, text


def _symbol(found: re.Match[str]) -> str:
    if found[1] in "lL":
        return SURVIVORS if found[1] == "l" or "X" in found[0] else OTHER
    return _SYMBOLS.get(found[1].lower(), OTHER)


@lru_cache(maxsize=1024)
def read_wording(text: str, is_title: bool = True) -> Wording:
    """The measures, sex and unit that a text names. A symbol outweighs any word."""
    text = _REFERENCE.sub(" ", text[:_LONGEST_TITLE])
    symbols = [_symbol(found) for found in _SYMBOL.finditer(text)]
    if mentions("survival", text):
        # S(x) is the survival ratio to some, and the survivors to others.
        symbols = [symbol for symbol in symbols if symbol != OTHER]
    if is_title:
        # In prose, ex and TX are seldom symbols.
        symbols = [symbol for symbol in symbols if symbol not in (OTHER, LIFE_EXPECTANCY)]
    if {DEATH_RATE, DEATH_PROBABILITY} <= set(symbols):
        symbols = [MORTALITY]
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _SYMBOL.sub(" ", text))
    text = pattern("boilerplate").sub(" ", re.sub("[‐-―−]", "-", fold(text)))
    if is_title:
        # In "net migration of 200 thousand", the word belongs to that figure.
        text = re.sub(rf"(?<![\d-])(?!10{{0,2}}\b)\d{{1,3}} ?{expression(*_MULTIPLES)}", " ", text)
    count, per, text = _units(text)
    sex, named = sex_in(text), []
    for key, measure in (_PRECISE | _VAGUE).items():
        if found := pattern(key).search(text):
            measure = _AS_RATES.get(key, measure) if per else measure
            is_precise = key in _PRECISE or (key in _AS_RATES and per)
            # In a label, a more specific word wins: "population growth" is no population.
            is_telling = not is_title and measure not in (POPULATION, MORTALITY)
            named.append((not is_precise, not is_telling, found.start(), measure))
            text = pattern(key).sub(lambda words: " " * len(words[0]), text)
    measures = tuple(dict.fromkeys([*symbols, *(each[-1] for each in sorted(named))]))
    return Wording(measures, Facts(measures[0] if measures else None, sex, count, per), text)


@lru_cache(maxsize=8192)
def describe(label: str) -> Facts:
    """All that a label says, as in "Males 2020" or "Population - Sex: all - Age: 0-4"."""
    label = label[: labels.LONGEST_LABEL].strip()
    years, age = calendar_years(label), parse_age(label)
    has_initial = label[-1:].isalpha() and (sex_code(label[-1]) or means(BOTH, label[-1]))
    if age or (years and not has_initial):
        return Facts(years=years, age=age)  # both, where a spreadsheet took 5-9 for a date
    if re.fullmatch(r"-?\d+[.,]\d+", label) and not label.endswith("000"):
        return Facts(rest=label)
    if not label or is_country(label):
        return Facts(place=label or None)
    variant = None
    label = re.sub(r"(?<=\d)_(?=\d)", "-", label).replace("__", " - ")
    for piece in label.split(" - "):
        name, colon, value = piece.replace("_", ":", 1).partition(":")
        if colon and means("variant_column", name):
            variant, label = value.strip(), label.replace(piece, " ")
    _, facts, text = read_wording(label, is_title=False)
    text = labels.day_of_year().sub(" ", text)
    if len(dated := years_in(text)) == 1:
        years, text = dated[0], _YEAR.sub(" ", text)
    known = pattern(MALE, FEMALE, BOTH, "total", "persons", "sex_column", "value_column")
    text = known.sub(" ", text)
    text = re.sub(r"[(\[]\W*[)\]]", " ", text)
    text = re.sub(r"^[^\w<>]+|[^\w+)]+$", "", text)
    if found := re.fullmatch(r"([a-z])(?![a-z])\W*(.*)|(.*?)\W*(?<![a-z])([a-z])", text):
        letter, others = found[1] or found[4], found[2] or found[3] or ""
        if not facts.sex and (sex_code(letter) or means(BOTH, letter)) and not parse_age(text):
            facts, text = facts._replace(sex=sex_code(letter) or BOTH), others
    age = parse_age(text.strip("()")) if text else None
    rest = None if age else " ".join(re.findall(r"\w+", text)) or None
    return facts._replace(years=years, age=age, variant=variant, rest=rest)


def years_in(text: str) -> list[Years]:
    """The distinct years and periods in a text."""
    text = re.sub(rf"(?<=\d{{4}}) {expression('age_to')} (?=\d{{4}})", "-", text)
    found = (calendar_years(match[0]) for match in _YEAR.finditer(text))
    return list(dict.fromkeys(filter(None, found)))


def without_publication_dates(title: str) -> list[str]:
    """The pieces of a title, but for those that say when it was published."""
    pieces = re.split(r"\n|(?<=[a-z)])\. |[(;]", title[:_LONGEST_TITLE])
    return [piece for piece in pieces if "©" not in piece and not mentions("imprint", piece)]


def years_in_title(title: str) -> list[Years]:
    """Without the years of publication."""
    text = labels.day_of_year().sub(" ", fold("\n".join(without_publication_dates(title))))
    return years_in(re.sub(rf"\d{{4}}\W?{expression('after_base_year')}", " ", text))


def country_named(label: str) -> int | None:
    """The row in the bundle of a country, also under its own name or behind a code."""
    # Offices number their own districts, so a bare number is not taken for a UN code.
    for name in (*labels.parts(label), re.sub(r"^\d+ ", "", label)):
        code = country_codes().get(alphanumeric(name), name)
        if not name.strip().isdigit() and (row := find_country(code)) is not None:
            return row
    return None


def is_country(label: str) -> bool:
    """Whether a label is surely a country. Codes such as MX and PER have other meanings."""
    return sum(map(str.isalpha, label)) > 3 and country_named(label) is not None


def country_in_title(title: str) -> int | None:
    """The one country that stands apart in a title, as in "Population: Spain, by age"."""
    pieces = re.split(r"[\n,;:()\d]| - | (?:in|of|for|de|en|by) (?:the )?", title[:_LONGEST_TITLE])
    rows = {country_named(piece.strip()) for piece in pieces if is_country(piece.strip())}
    return rows.pop() if len(rows) == 1 else None


def spaced_name(path: str) -> str:
    """A file's name as folded words."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", os.path.basename(path)))


def file_name_facts(name: str) -> Wording:
    """The R packages tell the measure and the sex only in a file's name, as in popMprojLow."""
    if found := re.match(r"(pop|mx)([mfb])(?:proj|[^a-z]|$)", name.lower()):
        sex = {"m": MALE, "f": FEMALE, "b": BOTH}[found[2]]
        measure = POPULATION if found[1] == "pop" else DEATH_RATE
        return Wording((measure,), Facts(measure, sex), "")
    return read_wording(re.sub(r"\.px\b|\.", " ", name))


@lru_cache(maxsize=256)
def variant_name(text: str) -> str:
    """One name for the ways in which publishers write a variant."""
    for part in reversed(labels.parts(text)):
        name = alphanumeric(pattern("variant_column").sub(" ", fold(part))) or alphanumeric(part)
        name = name if name.startswith("constant") else name.removesuffix("fertility")
        for key in ("medium", "estimates", "low", "zero_migration"):
            if means(key, name) or means(key, part):
                return alphanumeric(key)
    return name
