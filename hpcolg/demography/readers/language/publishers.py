"""The publishers whose files follow conventions that they do not state."""

import re
from collections.abc import Iterable

from hpcolg.demography.countries import find_country, plain

UN_CSV, UN_SHEET = "UN World Population Prospects", "UN World Population Prospects workbook"
UN_PORTAL, R_WPP, EUROSTAT = "UN Data Portal", "R package wpp", "Eurostat"
SSA, CENSUS = "US Social Security life table", "US Census Bureau projection"
DATABASES, PLAIN = "Human Mortality or Fertility Database", "plain table"
UN = (UN_CSV, UN_SHEET, UN_PORTAL)
IN_THOUSANDS = (UN_CSV, UN_SHEET, R_WPP)
UN_LOCATION = "regionsubregioncountryorarea"
# The US Census Bureau's breakdowns, in each of which 0 stands for everyone.
CENSUS_BREAKDOWNS = ("origin", "race", "nativity", "racehisp", "group")

_COLUMNS = {
    UN_PORTAL: [{"indicatorid"}, {"indicatorname", "agestart"}],
    UN_CSV: [{"locid", "time"}, {"agegrp", "poptotal"}],
    UN_SHEET: [{UN_LOCATION}],
    R_WPP: [{"countrycode", "name"}, {"countrycode", "country"}],
    EUROSTAT: [{"geotimeperiod"}, {"geotime"}, {"geo", "obsvalue"}],
    SSA: [{"x", "qx", "12ax"}],
    CENSUS: [{"sex", "year", "pop0"}, {"year", "asmr0"}, {"year", "asfr14"}],
}


def publisher_of(header: Iterable[str], title: str) -> str:
    """By the names of a table's columns, or else by its title."""
    names = set(map(plain, header))
    for publisher, signs in _COLUMNS.items():
        if any(sign <= names for sign in signs):
            return publisher
    is_database = re.search(r"(?is)(period|cohort|size).*last modified", title[:2000])
    return DATABASES if is_database else PLAIN


def implied_place(publisher: str, title: str) -> str:
    """The country of a table that has no column for it, or nothing."""
    if publisher in (SSA, CENSUS):
        return "United States"
    if publisher != DATABASES:
        return ""
    first = re.split(r"[,\n\t;]", title)[0].strip(' "')
    bare = first.removeprefix("The ")
    return bare if find_country(bare) is not None else first
