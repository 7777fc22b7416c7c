"""Each region's demography from its config."""

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.economy import EconomyConfig
from hpcolg.demography.tables import Demography
from hpcolg.errors import InputError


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
    years = np.arange(config.time.first_year, config.time.last_year + 1)
    ages = np.arange(config.ages.entry, config.ages.last + 1)
    return {
        name: Demography(
            years,
            ages,
            _read(region.demography.population, years, ages),
            _read(region.demography.survival, years, ages),
        )
        for name, region in config.regions.items()
    }
