"""The ages at which each cohort stops work and claims its pension."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.pension import PensionConfig
from hpcolg.config.pension.parts import WORK_COST_AGE, RetirementChoiceConfig
from hpcolg.demography.tables import Demography
from hpcolg.economy.block import RegionInputs
from hpcolg.economy.timeline import Timeline
from hpcolg.households.retirement import Retirement, RetirementTastes

# Ages are rounded to this many decimals, so that no rounding error splits a cohort.
_DECIMALS = 12


def life_expectancy(
    demography: Demography, timeline: Timeline, age: int | Ints | Floats, discount: float = 0.0
) -> Floats:
    """`[cohort]`: the years still to live at a calendar age, along the whole life table.

    They may be discounted at a yearly rate. Between whole ages they are interpolated.
    """
    ages = demography.ages[:, None]
    years = timeline.years + ages - timeline.entry_age - timeline.first_year
    survival = demography.survival[years.clip(0, len(demography.years) - 1), ages - ages[0]]

    def from_whole(start: Floats) -> Floats:
        counted = ages >= start
        factors = np.where(counted, survival / (1.0 + discount), 1.0)
        return np.asarray(0.5 + np.sum(np.cumprod(factors, axis=0) * counted, axis=0))

    whole, fraction = np.divmod(age, 1)
    years_left = from_whole(whole)
    if np.any(fraction):
        years_left += fraction * (from_whole(whole + 1) - years_left)
    return years_left


def statutory_ages(pension: PensionConfig, demography: Demography, timeline: Timeline) -> Floats:
    """`[cohort]`: the retirement age with any link to life expectancy, as a model age."""
    ages = timeline.by_cohort(pension.retirement_age)
    if link := pension.life_expectancy_link:
        first = timeline.index(link.first_cohort(timeline.entry_age))
        last = timeline.index(timeline.last_year)
        expectancy = life_expectancy(demography, timeline, link.at_age)
        # A step is not taken back when a later cohort meets a pandemic or a war.
        gain = np.maximum.accumulate(expectancy[first:]) - expectancy[first]
        steps = gain / link.years_per_step
        ages[first:] += steps if link.between == "linear" else 1 + np.floor(steps)
        ages[last:] = ages[last]
    return np.minimum(ages - timeline.entry_age, timeline.ages - 1).round(_DECIMALS)


def earliest_ages(pension: PensionConfig, statutory: Floats, timeline: Timeline) -> Floats:
    """`[cohort]`: the first model age for a claim. A link to life expectancy moves it too."""
    if not pension.earliest_age:
        return statutory
    gap = timeline.by_cohort(pension.retirement_age) - timeline.by_cohort(pension.earliest_age)
    return (statutory - gap).round(_DECIMALS)


def build_retirement(inputs: RegionInputs) -> Retirement:
    """A region's plans, if its rules had always been known. All sides of a reform have as many."""
    own, demography, timeline = (
        inputs.config.regions[inputs.name],
        inputs.demography,
        inputs.timeline,
    )
    statutory = statutory_ages(own.pension, demography, timeline)
    if own.retirement_choice:
        return _chosen(own.retirement_choice, own.pension, statutory, timeline)
    # Each person has a rank from 0 to 1, and works the extra year if it is below the fraction.
    # A part holds the ranks that agree on every side, so a surprise moves nobody between parts.
    pensions = [side.pension for side in inputs.sides if side.pension.has_fractions]
    fractions = [statutory_ages(pension, demography, timeline) % 1 for pension in pensions]
    if len(fractions) == 2 and (fractions[0] == fractions[1])[np.min(fractions, 0) > 0].all():
        fractions = [np.max(fractions, axis=0)]
    edges = np.sort([0.0 * statutory, *fractions, np.ones(len(statutory))], axis=0)
    whole, fraction = np.divmod(statutory, 1)
    ages = whole + (edges[:-1] < fraction)
    return Retirement(statutory, ages.astype(np.int64), ages, np.diff(edges, axis=0))


def _chosen(
    config: RetirementChoiceConfig, pension: PensionConfig, statutory: Floats, timeline: Timeline
) -> Retirement:
    first, last = (age - timeline.entry_age for age in config.ages)
    ages = np.arange(first, last + 1)[:, None].repeat(timeline.length, 1)
    earliest = earliest_ages(pension, statutory, timeline)
    older = timeline.entry_age + np.arange(timeline.ages) - WORK_COST_AGE
    choice = RetirementTastes(
        config.work_cost * np.exp(config.work_cost_growth * older), config.taste_scale
    )
    return Retirement(statutory, ages, np.maximum(ages, earliest), None, choice)


def after_surprise(before: Floats, planned: Floats, year: int) -> Floats:
    """Ages `[..., cohort]` after an announcement: retirees stay retired, and the past stands."""
    age = year - np.arange(before.shape[-1])
    return np.where(before < age, before, np.maximum(planned, age))


def surprised(before: Retirement, planned: Retirement, year: int) -> Retirement:
    """The plans once a reform is announced in a padded year."""
    claiming = after_surprise(before.claiming, planned.claiming, year)
    if planned.shares is None:
        statutory = after_surprise(before.statutory, planned.statutory, year)
        return replace(planned, statutory=statutory, claiming=claiming)
    statutory = (planned.shares * claiming).sum(axis=0).round(_DECIMALS)
    return Retirement(statutory, claiming.astype(np.int64), claiming, planned.shares)
