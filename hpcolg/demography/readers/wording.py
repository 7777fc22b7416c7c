"""What titles, column names and file names say about the numbers."""

import re
from typing import NamedTuple

from hpcolg.demography.countries import plain

POPULATION, FERTILITY, SURVIVAL = "population", "fertility", "survival"
DEATH_RATE, DEATH_PROBABILITY = "death_rate", "death_probability"
LIFE_EXPECTANCY = "life_expectancy"
# A death rate or a probability; and something that no economy can use.
MORTALITY, OTHER = "mortality", "other"

UNITS = {
    "persons": 1.0,
    "thousands": 1e3,
    "millions": 1e6,
    "fraction": 1.0,
    "percent": 1e-2,
    "per-1000": 1e-3,
    "per-100000": 1e-5,
}
COUNTS = ("persons", "thousands", "millions")

_BOILERPLATE = (
    r"population (division|prospects)|file \w+/[\w.-]+|pop/db\S*|"
    r"(medium|low|high|constant|zero|replacement)[- ](fertility|mortality|migration)"
)
# The phrase that comes first in a text decides, and among those the first one here.
_MEASURES = {
    DEATH_PROBABILITY: r"probabilit\w+ of (dying|death)|(death|mortality) probabilit|probdeath|"
    r"\bn?qx\b|\bq ?\(x",
    DEATH_RATE: r"(death|mortality) ?rates?\b|\bn?mx\b|\bm ?\(x|asmr\b",
    SURVIVAL: r"probabilit\w+ of surviv|survival(?! ratio)|probsurv|\bpx\b",
    LIFE_EXPECTANCY: r"life expectancy|expectation of life|lifexp",
    OTHER: r"\b(deaths|births|survivors|person years|ratio|density|share)\b|migra|percent|pasfr",
    FERTILITY: r"fertility|asfr|frate\b",
    MORTALITY: r"mortality|\bdeath\b",
    POPULATION: r"population|exposure|\bpop\b|\bpjan|\bpersons\b|\bpeople\b",
}
_UNITS = {
    "per-100000": r"per 100[ ,.]?000",
    "per-1000": r"per (1[ ,.]?000|thousand|mille)|‰",
    "percent": r"(^|\(|\bin )(%|per ?cent\b)",
    "thousands": r"\bthousands?\b|\bths\b|\b1?,?'?000s\b|\(1?,?'?000\)|\b(in|x) ?1[ ,.]?000\b",
    "millions": r"\bmillions?\b|\bmio\b",
    "persons": r"\bpersons?\b",
    "fraction": r"per woman",
}
_VARIANTS = {
    "medium": "median med bsl baseline baselineprojections main principal",
    "estimates": "estimate",
    "low": "lfrt",
    "zeromigration": "nmigr nomigration",
}
_VARIANT_OF = {word: name for name, words in _VARIANTS.items() for word in words.split()}


class Facts(NamedTuple):
    """What is known of some numbers. None is unknown."""

    measure: str | None = None
    sex: str | None = None
    unit: str | None = None

    def then(self, other: "Facts") -> "Facts":
        """These facts, completed by the other's."""
        return Facts(*(own or theirs for own, theirs in zip(self, other, strict=True)))


def read_facts(text: str) -> Facts:
    """The measure, sex and unit that a text names."""
    text = re.sub(_BOILERPLATE, " ", text.lower())
    text = re.sub(r"[\s_-]+", " ", text)
    found = [
        (match, name) for name, words in _MEASURES.items() if (match := re.search(words, text))
    ]
    measure = min(found, key=lambda each: each[0].start())[1] if found else None
    male, female = re.search(r"\b(males?|men)\b", text), re.search(r"\b(females?|women)\b", text)
    sex = "male" if male else "female" if female else None
    if (male and female) or "both sexes" in text:
        sex = "both"
    unit = next((name for name, words in _UNITS.items() if re.search(words, text)), None)
    return Facts(measure, sex, unit)


def file_name_facts(name: str) -> Facts:
    """The R packages tell the measure and the sex only in a file's name, as in popMprojLow."""
    if found := re.match(r"(pop|mx)([mfb])(?:proj|[^a-z]|$)", name.lower()):
        sex = {"m": "male", "f": "female", "b": "both"}[found[2]]
        return Facts(POPULATION if found[1] == "pop" else DEATH_RATE, sex)
    return read_facts(re.sub(r"(?<=[a-z])(?=[A-Z])|\.", " ", name))


def variant_name(text: str) -> str:
    """One name for the ways in which publishers write a variant."""
    name = plain(text).removesuffix("variant").removesuffix("scenario")
    name = name if name.startswith("constant") else name.removesuffix("fertility")
    return _VARIANT_OF.get(name, name)
