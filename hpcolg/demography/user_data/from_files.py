"""A region's data from the user's files: alone, or spliced onto the UN's."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.demography import DemographyConfig
from hpcolg.demography import bundle
from hpcolg.demography.countries import all_countries
from hpcolg.demography.projections.components import Components
from hpcolg.demography.projections.extension import extended
from hpcolg.demography.splitting import OLDEST
from hpcolg.demography.tables import OLDEST_KEPT, Demography
from hpcolg.demography.user_data import splicing
from hpcolg.demography.user_data.series import AgeSeries
from hpcolg.demography.user_data.single_ages import TableReader, continued
from hpcolg.errors import InputError


@lru_cache(maxsize=64)
def from_files(
    own: DemographyConfig,
    countries: tuple[int, ...],
    ages: tuple[int, int],
    years: tuple[int, int],
    _file_stamps: object,
) -> Demography:
    """`ages` and `years` are the economy's first and last, and `countries` rows of the bundle.

    The files are read once in a process, and again only if their stamps change.
    """
    reader = TableReader(countries, ages)
    survival = population = None
    if sources := own.survival or own.mortality:
        survival = reader.survival(sources, "survival" if own.survival else "mortality")
        if survival.oldest < ages[1]:
            survival = _without_closing_age(survival)
    fertility = reader.fertility(own.fertility) if own.fertility else None
    if own.population:
        life_table = _full_life_table(survival, countries, ages[1])
        population = reader.population(own.population, life_table)
    given = {"population": population, "survival": survival, "fertility": fertility}
    tables = {name: series for name, series in given.items() if series}
    lacks = (_missing_range(name, series, years, ages) for name, series in tables.items())
    lack = next(filter(None, lacks), "")
    named = {series.country for series in tables.values() if series.country is not None}
    if lack and not countries and not own.extend and len(named) == 1:
        countries = tuple(named)
    if countries:
        data = _spliced(own, countries, tables).up_to_age(max(OLDEST_KEPT, ages[1]))
    elif lack and not own.extend:
        raise InputError(
            f"{lack}. Add what is missing; or name countries, whose UN data then fill the gap; or "
            "set extend = true, which infers it from the tables themselves."
        )
    else:
        data = _alone(tables, ages)
    if countries and population and not reader.dates_are_known:
        data = data.noting("population: no day of the count is stated, so it is the UN's, 1 July.")
    notes, warnings = reader.remarks.notes, reader.remarks.warnings
    return replace(data, notes=(*notes, *data.notes), warnings=tuple(warnings))


def _full_life_table(
    survival: AgeSeries | None, countries: tuple[int, ...], last_age: int
) -> AgeSeries:
    """A life table that goes as far as the people of an open age group live."""
    if survival is None:
        un = bundle.un_demography(countries)
        return AgeSeries(un.years, 0, un.survival, ())
    if not countries and survival.oldest == last_age and survival.values[:, -1].max() < 1e-9:
        return survival
    values = continued(_without_closing_age(survival).values, survival.youngest)
    return replace(survival, values=values)


def _without_closing_age(survival: AgeSeries) -> AgeSeries:
    """The life table without a last age of certain death, which only closes it."""
    if survival.values[:, -1].min() > 1e-9:
        return survival
    return replace(survival, values=survival.values[:, :-1])


def _missing_range(
    name: str, series: AgeSeries, years: tuple[int, int], ages: tuple[int, int]
) -> str:
    """What a table lacks of the model's years and ages, or nothing."""
    if series.years[0] > years[0] or series.years[-1] < years[1]:
        return (
            f"{series.origin} has {name} for the years {series.years[0]}-{series.years[-1]}, and "
            f"the economy needs {years[0]}-{years[1]}"
        )
    if series.youngest > ages[0] or series.oldest < ages[1]:
        return (
            f"{series.origin} has {name} for the ages {series.youngest}-{series.oldest}, and the "
            f"economy needs {ages[0]}-{ages[1]}"
        )
    return ""


def _extent(series: AgeSeries) -> str:
    ages = f", ages {series.youngest}-{series.oldest}," if series.oldest < OLDEST else ""
    return f"{series.years[0]}-{series.years[-1]}{ages} from {series.origin}"


def _spliced(
    own: DemographyConfig, countries: tuple[int, ...], tables: dict[str, AgeSeries]
) -> Demography:
    first = min(int(series.years[0]) for series in tables.values())
    last = max(int(series.years[-1]) for series in tables.values())
    un = extended(bundle.un_demography(countries), first, last, own.backcast)
    codes = [all_countries()[row].iso3 for row in countries]
    source = f"the UN's data for {', '.join(codes) if len(codes) < 5 else 'its countries'}"
    notes = []
    for name, series in tables.items():
        ends = [(un.years[0], series.years[0] - 1), (series.years[-1] + 1, un.years[-1])]
        filled = [f"{a}-{b}" if a < b else f"{a}" for a, b in ends if a <= b]
        filled += ["the other ages"] * (series.youngest > 0 or series.oldest < OLDEST)
        rest = f"; {', '.join(filled)} filled in from {source}" if filled else ""
        notes.append(f"{name}: {_extent(series)}{rest}.")

    data, start = un, bundle.FIRST_PROJECTED
    if population := tables.get("population"):
        data = splicing.spliced_population(un, population)
        start = max(start, int(population.years[-1]))
    survival, fertility = un.survival, un.fertility
    if "survival" in tables:
        survival = splicing.spliced_survival(un, _without_closing_age(tables["survival"]))
    if "fertility" in tables:
        fertility = splicing.spliced_fertility(un, tables["fertility"])
    if tables.keys() - {"population"} and start < un.years[-1]:
        notes.append(f"population: after {start}, it follows these rates and the UN's migration.")
        data = Components(data).project(survival, fertility, start - un.years[0], len(un.years))
    return replace(data, survival=survival, fertility=fertility, notes=tuple(notes))


def _alone(tables: dict[str, AgeSeries], ages: tuple[int, int]) -> Demography:
    """The user's tables as they stand, and whatever else follows from them."""
    population, survival = tables["population"], tables["survival"]
    youngest, notes = max(population.youngest, survival.youngest), []
    if youngest > ages[0]:
        late = population if population.youngest > ages[0] else survival
        raise InputError(
            f"{late.origin} starts at age {late.youngest}, above ages.entry ({ages[0]}). Add the "
            "younger ages, or name countries."
        )
    if survival.oldest < ages[1]:
        notes.append(f"survival: above age {survival.oldest}, the hazard follows a logistic curve.")
        survival = replace(survival, values=continued(survival.values, survival.youngest))
    oldest = survival.oldest if survival.oldest < OLDEST else max(OLDEST_KEPT, ages[1])
    last = max(series.years[-1] for series in tables.values())
    years = np.arange(population.years[0], last + 1)
    for name, series in tables.items():
        if name != "population" and (series.years[0] > years[0] or series.years[-1] < last):
            notes.append(f"{name}: {_extent(series)}; other years take the nearest of these.")
    rates = survival.at(years, youngest, oldest)
    fertility = tables["fertility"].at(years, youngest, oldest) if "fertility" in tables else None
    people = population.at(years, youngest, oldest)
    known = min(population.oldest, oldest) - youngest + 1
    for age in range(known, people.shape[1]):
        staying = people[:, age - 1] * rates[:, age - 1]
        people[:, age] = np.append(staying[0], staying[:-1])
    if population.oldest < ages[1]:
        notes.append(f"population: above age {population.oldest}, it follows from survival.")
    if len(population.years) < len(years):
        birth_rates = fertility if youngest == 0 else None
        _project(people, len(population.years), rates, birth_rates)
        notes.append(
            f"population: {_extent(population)}; to {last}, it follows from survival and "
            f"{'constant births' if birth_rates is None else 'fertility'}, without migration."
        )
    return Demography(years, np.arange(youngest, oldest + 1), people, rates, fertility, (*notes,))


def _project(people: Floats, known: int, survival: Floats, fertility: Floats | None) -> None:
    """Fill the rows from `known` on, in place."""
    for year in range(known, len(people)):
        people[year, 1:] = people[year - 1, :-1] * survival[year - 1, :-1]
        people[year, 0] = people[year - 1, 0]
        if fertility is not None:
            births = (fertility[year - 1 : year + 1] * people[year - 1 : year + 1]).sum(axis=1)
            people[year, 0] *= births[1] / births[0]
