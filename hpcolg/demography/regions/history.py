"""A region's data, from the bundle, the user's files or both, before any projection."""

import os
from functools import lru_cache

from hpcolg.config.demography import DemographyConfig
from hpcolg.config.economy import EconomyConfig
from hpcolg.demography import bundle
from hpcolg.demography.countries import all_countries
from hpcolg.demography.tables import OLDEST_KEPT, Demography

# With fewer people, the UN's rounding to thousands shows in single cohorts.
_FEW_PEOPLE = 1e6


def history(own: DemographyConfig, countries: tuple[int, ...], config: EconomyConfig) -> Demography:
    """Read once in a process, for as long as the files stay the same."""
    ages = config.ages.entry, config.ages.last
    if not own.sources:
        return _bundled(countries, max(OLDEST_KEPT, ages[1]))
    stamps = tuple(_stamp(source.file) for source in own.sources)
    return _from_files(
        own, countries, ages, (config.time.first_year, config.time.last_year), stamps
    )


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


@lru_cache(maxsize=64)
def _from_files(
    own: DemographyConfig,
    countries: tuple[int, ...],
    ages: tuple[int, int],
    years: tuple[int, int],
    _stamps: object,
) -> Demography:
    from hpcolg.demography.user_data.from_files import from_files

    return from_files(own, countries, ages, years)
