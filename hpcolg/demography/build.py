"""Each region's demography from its config."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.demography import REST_OF_THE_WORLD
from hpcolg.config.economy import EconomyConfig
from hpcolg.demography import migration
from hpcolg.demography.bundle import un_demography
from hpcolg.demography.convergence import converged
from hpcolg.demography.countries import all_countries, find_countries
from hpcolg.demography.extension import extended
from hpcolg.demography.projection import projected
from hpcolg.demography.tables import Demography
from hpcolg.errors import InputError

# The life table goes at least this far, whatever the model's last age.
_OLDEST_KEPT = 100


def _read(path: str, years: Ints, ages: Ints) -> Floats:
    rows = np.loadtxt(path, delimiter=",", skiprows=1)
    year, age = rows[:, 0].astype(int) - years[0], rows[:, 1].astype(int) - ages[0]
    wanted = (year >= 0) & (year < len(years)) & (age >= 0) & (age < len(ages))
    table = np.full((len(years), len(ages)), np.nan)
    table[year[wanted], age[wanted]] = rows[wanted, 2]
    if np.isnan(table).any():
        raise InputError(f"{path} has gaps. Give a value for every year and age.")
    return table


def build_demographies(config: EconomyConfig) -> dict[str, Demography]:
    """The tables of every region, by name."""
    countries, built = _countries(config), {}
    for name in config.regions:
        with _naming(f"regions.{name}.demography"):
            built[name] = _region(name, config, countries[name])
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


@lru_cache(maxsize=128)
def _history(countries: tuple[int, ...], oldest: int) -> Demography:
    return un_demography(countries).up_to_age(oldest)


def _region(name: str, config: EconomyConfig, countries: tuple[int, ...]) -> Demography:
    own, first, last = (
        config.regions[name].demography,
        config.time.first_year,
        config.time.last_year,
    )
    if own.population and own.survival:
        years, ages = np.arange(first, last + 1), np.arange(config.ages.entry, config.ages.last + 1)
        return Demography(
            years, ages, _read(own.population, years, ages), _read(own.survival, years, ages)
        )
    data = _history(countries, max(_OLDEST_KEPT, config.ages.last))
    if (projection := config.projection) and name in (projection.regions or config.regions):
        data = projected(data, projection, name, last)
    if own.migration == "none":
        data = migration.closed(data)
    data = extended(data, first, last, own.backcast)
    if own.migration == "at-entry":
        data = migration.at_entry(data, config.ages.entry)
    return data.between(first, last)
