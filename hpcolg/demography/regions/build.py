"""Each region's demography from its config."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache

import numpy as np

from hpcolg.config.demography import REST_OF_THE_WORLD
from hpcolg.config.economy import Ages, EconomyConfig
from hpcolg.demography import bundle
from hpcolg.demography.countries import all_countries, find_countries
from hpcolg.demography.projections.extension import extended
from hpcolg.demography.regions.adjustments import at_entry, closed, converged
from hpcolg.demography.tables import OLDEST_KEPT, Demography
from hpcolg.errors import InputError

# With fewer people, the UN's rounding to thousands shows in single cohorts.
_FEW_PEOPLE = 1e6


def build_demographies(config: EconomyConfig) -> dict[str, Demography]:
    """The tables of every region, by name."""
    countries, built = _countries(config), {}
    for name in config.regions:
        with _naming(f"regions.{name}.demography"):
            built[name] = _region(name, config, countries[name])
            _check(built[name], config.ages)
    for name, region in config.regions.items():
        if (path := region.convergence) and "survival" in path.of:
            built[name] = converged(built[name], built[path.to], path.start, path.end)
    return built


@contextmanager
def _naming(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def _countries(config: EconomyConfig) -> dict[str, tuple[int, ...]]:
    """Each region's rows in the bundle."""
    given = {name: region.demography.countries for name, region in config.regions.items()}
    rows = {}
    for name, names in given.items():
        with _naming(f"regions.{name}.demography.countries"):
            rows[name] = find_countries(names if isinstance(names, tuple) else ())
    for name in (name for name, names in given.items() if names == REST_OF_THE_WORLD):
        rows[name] = tuple(sorted(set(range(len(all_countries()))).difference(*rows.values())))
        if not rows[name]:
            raise InputError(
                f"regions.{name}.demography.countries: the other regions leave no country for "
                "the rest of the world. Remove this region."
            )
    return rows


def _region(name: str, config: EconomyConfig, countries: tuple[int, ...]) -> Demography:
    own, time = config.regions[name].demography, config.time
    if own.sources:
        from hpcolg.demography.user_data.from_files import from_files

        ages, years = (config.ages.entry, config.ages.last), (time.first_year, time.last_year)
        stamps = tuple(_stamp(source.file) for source in own.sources)
        data = from_files(own, countries, ages, years, stamps)
    else:
        data = _bundled(countries, max(OLDEST_KEPT, config.ages.last))
    if (projection := config.projection) and name in (projection.regions or config.regions):
        from hpcolg.demography.projections.variants import projected

        data = projected(data, projection, name, time.last_year)
    if own.migration == "none":
        data = closed(data)
    first, last = int(data.years[0]), int(data.years[-1])
    if own.backcast.model_fields_set and time.first_year >= first:
        raise InputError(
            f"backcast has no effect, since the data reach back to time.first_year "
            f"({time.first_year}). Remove it."
        )
    if own.sources and time.first_year < first:
        note = f"before {first}, cohorts are filled in from their survivors in that year."
        data = data.noting(note)
    if own.sources and time.last_year > last:
        data = data.noting(f"after {last}, births and survival are constant, and nobody migrates.")
    if time.first_year < first:
        data = replace(data, first_observed=first)
    data = extended(data, time.first_year, time.last_year, own.backcast)
    if own.migration == "at-entry":
        data = at_entry(data, config.ages.entry)
    return data.between(time.first_year, time.last_year)


def _stamp(path: str) -> tuple[int, ...]:
    try:
        status = os.stat(path)
    except (OSError, ValueError):
        return ()
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


@lru_cache(maxsize=128)
def _bundled(countries: tuple[int, ...], oldest: int) -> Demography:
    data = bundle.un_demography(countries).up_to_age(oldest)
    if all(all_countries()[row].mortality != "own" for row in countries):
        data = data.noting("the UN data have no death rates for it, so its subregion's are used.")
    if data.population[bundle.FIRST_PROJECTED - data.years[0]].sum() < _FEW_PEOPLE:
        data = data.noting("the UN data are rounded to thousands, which is coarse for so few.")
    return data


def _check(data: Demography, ages: Ages) -> None:
    """Population and survival must be positive: the model divides by them and takes logs."""
    adults = slice(ages.entry - data.ages[0], ages.last - data.ages[0])
    for name, table in [("population", data.population), ("survival", data.survival)]:
        if not 0 < table[:, adults].min() <= table[:, adults].max() < np.inf:
            year, age = np.argwhere(~((table[:, adults] > 0) & np.isfinite(table[:, adults])))[0]
            raise InputError(
                f"{name} comes to {table[:, adults][year, age]:g} in year {data.years[year]} at "
                f"age {ages.entry + age}. Correct that cohort in the tables, or lower ages.last."
            )
