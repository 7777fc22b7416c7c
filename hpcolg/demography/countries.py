"""Countries by ISO code, UN code or name."""

import csv
import difflib
import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from hpcolg.demography.bundle import FOLDER
from hpcolg.errors import InputError

# Names in everyday use, and the codes of Eurostat and the Human Mortality Database.
_ALSO_KNOWN_AS = {
    "ARE": ["UAE"],
    "CIV": ["Ivory Coast"],
    "COD": ["DR Congo", "DRC"],
    "CPV": ["Cape Verde"],
    "CZE": ["Czech Republic"],
    "DEU": ["DEUTNP"],
    "FRA": ["FRATNP"],
    "FSM": ["Federated States of Micronesia"],
    "GBR": ["UK", "Great Britain", "GBR_NP"],
    "GRC": ["EL"],
    "HKG": ["Hong Kong"],
    "KOR": ["South Korea"],
    "LAO": ["Laos"],
    "MAC": ["Macao", "Macau"],
    "MMR": ["Burma"],
    "NZL": ["NZL_NP"],
    "PRK": ["North Korea"],
    "PSE": ["Palestine"],
    "RUS": ["Russia"],
    "SWZ": ["Swaziland"],
    "TUR": ["Turkey"],
    "TWN": ["Taiwan"],
    "USA": ["United States"],
    "XKX": ["Kosovo"],
}
# Only suggested, since in a file these may mean a part of the country, or something else.
_PROBABLY_MEANT = {"england": "GBR", "holland": "NLD", "easttimor": "TLS", "ger": "DEU"}
_PROBABLY_MEANT |= {"ksa": "SAU", "prc": "CHN", "rok": "KOR", "rsa": "ZAF", "sui": "CHE"}


class Country(NamedTuple):
    """A line of the bundle's list."""

    iso3: str
    iso2: str
    code: str
    name: str
    short_name: str
    subregion: str
    region: str
    mortality: str  # "own", or "subregion" where the source has no death rates for it


def plain(name: str) -> str:
    """A name without case, accents, spaces or punctuation."""
    bare = re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name).casefold())
    return (bare.lstrip("0") or "0") if bare.isdigit() else bare


@cache
def all_countries() -> tuple[Country, ...]:
    """In the order of the bundle's tables."""
    with (FOLDER / "countries.csv").open(encoding="utf-8", newline="") as file:
        return tuple(Country(*row) for row in list(csv.reader(file))[1:])


@cache
def _rows_by_code() -> dict[str, int]:
    return {country.iso3: row for row, country in enumerate(all_countries())}


@cache
def _rows_by_name() -> dict[str, int]:
    return {
        plain(name): row
        for row, country in enumerate(all_countries())
        for name in (*country[:5], *_ALSO_KNOWN_AS.get(country.iso3, ()))
    }


def find_country(name: str) -> int | None:
    """A country's row in the bundle, if the name or code is known."""
    row = _rows_by_code().get(name)
    return _rows_by_name().get(plain(name)) if row is None else row


def find_countries(names: Iterable[str]) -> tuple[int, ...]:
    """The rows of countries, and of the members of UN regions, subregions and the world."""
    named_by: dict[int, str] = {}
    for name in names:
        row = find_country(name)
        for member in _members(name) if row is None else [row]:
            if member in named_by:
                raise InputError(
                    f"{all_countries()[member].name} is there twice, through {named_by[member]!r} "
                    f"and {name!r}. Remove one of them."
                )
            named_by[member] = name
    return tuple(sorted(named_by))


def _members(area: str) -> list[int]:
    countries, wanted = all_countries(), plain(area)
    within = [("world", plain(country.subregion), plain(country.region)) for country in countries]
    if members := [row for row, areas in enumerate(within) if wanted in areas]:
        return members
    if wanted == "restoftheworld":
        raise InputError(f'{area!r} cannot be part of a list. Write countries = "{area}".')
    known = {name: countries[row] for name, row in _rows_by_name().items() if len(name) > 2}
    offers = {name: f"{country.name} ({country.iso3})" for name, country in known.items()}
    offers |= {plain(name): name for c in countries for name in (c.subregion, c.region)}
    near = [name for name in offers if len(wanted) > 3 and wanted in name]
    near = [plain(_PROBABLY_MEANT[wanted])] if wanted in _PROBABLY_MEANT else near
    near = near or difflib.get_close_matches(wanted, offers, n=2)
    hint = " or ".join(list(dict.fromkeys(offers[name] for name in near))[:3])
    raise InputError(
        f"{area!r} is no country or UN region. "
        + (f"Did you mean {hint}?" if hint else "Give an ISO code, such as DEU, or a name.")
    )
