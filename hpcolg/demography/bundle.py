"""The UN's World Population Prospects, as shipped in `un/`."""

from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.demography import splitting
from hpcolg.demography.tables import Demography

FOLDER = Path(__file__).parent / "un"
YEARS = np.arange(1950, 2101)
# The first year that the 2022 revision projects.
FIRST_PROJECTED = 2022
POPULATION_AGES = np.arange(0, 101, 5)
FERTILITY_AGES = np.arange(10, 56, 5)
FERTILITY_UNIT = 1e-5
# Without 2020, whose pandemic would spread over two decades.
MORTALITY_YEARS = np.setdiff1d(YEARS[::10], 2020, assume_unique=True)
MORTALITY_AGES = np.insert(POPULATION_AGES, 1, 1)
GROUP_OF_MORTALITY_AGE = MORTALITY_AGES // 5
# The standard deviation of rounding to thousands.
_ROUNDING = 1000 / 12**0.5


@cache
def _stored(name: str) -> np.ndarray:
    return np.load(FOLDER / f"{name}.npy", mmap_mode="r")


def grouped(countries: tuple[int, ...]) -> tuple[Floats, Floats, Floats]:
    """Persons, death rates and births per woman `[year, group]` of some countries together."""
    people, mortality, fertility = (
        np.array(_stored(name)[list(countries)], dtype=float)
        for name in ("population", "mortality", "fertility")
    )
    exposed = people[:, MORTALITY_YEARS - YEARS[0]][..., GROUP_OF_MORTALITY_AGE]
    parents = people[..., FERTILITY_AGES[:-1] // 5]
    return (
        people.sum(axis=0),
        np.average(mortality, axis=0, weights=exposed),
        np.average(fertility, axis=0, weights=parents) * FERTILITY_UNIT,
    )


@lru_cache(maxsize=128)
def un_demography(countries: tuple[int, ...]) -> Demography:
    """Single ages and years of some countries together, given by their rows in the bundle."""
    people, mortality, fertility = grouped(countries)
    log_hazards = np.log(splitting.single_age_hazards(mortality, MORTALITY_AGES))
    survival = np.exp(-np.exp(splitting.interpolation(YEARS, MORTALITY_YEARS).T @ log_hazards))
    rounding = _ROUNDING * len(countries) ** 0.5
    rows = YEARS - YEARS[0]
    return Demography(
        YEARS,
        np.arange(splitting.OLDEST + 1),
        splitting.single_age_population(people, POPULATION_AGES, rows, survival, rounding),
        survival,
        splitting.single_age_fertility(fertility, FERTILITY_AGES),
    )
