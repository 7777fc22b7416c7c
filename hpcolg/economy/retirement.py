"""The age at which each cohort stops work."""

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.pension import PensionConfig
from hpcolg.demography.tables import Demography
from hpcolg.economy.timeline import Timeline


def life_expectancy(demography: Demography, timeline: Timeline, age: int | Ints) -> Floats:
    """`[cohort]`: the years still to live at a calendar age, along the whole life table."""
    ages = demography.ages[:, None]
    years = timeline.years + ages - timeline.entry_age - timeline.first_year
    survival = demography.survival[years.clip(0, len(demography.years) - 1), ages - ages[0]]
    counted = ages >= age
    return 0.5 + np.sum(np.cumprod(np.where(counted, survival, 1.0), axis=0) * counted, axis=0)


def retirement_ages(pension: PensionConfig, demography: Demography, timeline: Timeline) -> Ints:
    """`[cohort]`: the first model age without work."""
    ages = pension.retirement_age.at(timeline.entry_years).astype(np.int64)
    if link := pension.life_expectancy_link:
        first, last = timeline.index(link.from_entry_year), timeline.index(timeline.last_year)
        expectancy = life_expectancy(demography, timeline, link.at_age)
        # A step is not taken back when a later cohort meets a pandemic or a war.
        gain = np.maximum.accumulate(expectancy[first:]) - expectancy[first]
        ages[first:] += 1 + np.floor(gain / link.years_per_step).astype(np.int64)
        ages[last:] = ages[last]
    return np.minimum(ages - timeline.entry_age, timeline.ages - 1)


def after_surprise(before: Ints, planned: Ints, year: int) -> Ints:
    """Retirement ages once a reform is announced: retirees stay retired, and the past stands."""
    age = year - np.arange(len(before))
    return np.where(before < age, before, np.maximum(planned, age))
