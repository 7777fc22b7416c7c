"""A region's government and pension fund, against the economy's years, ages and contributions."""

from collections.abc import Iterator

import numpy as np

from hpcolg.config.consistency.ranges import OLDEST, by_year, within
from hpcolg.config.economy import Ages, EconomyConfig, Time
from hpcolg.config.government import GovernmentConfig
from hpcolg.config.pension import PensionConfig
from hpcolg.config.region import RegionConfig
from hpcolg.config.schedule import Schedule

# The solver inverts a dense matrix over the years in which debt is not on its schedule.
MOST_YEARS_OFF_SCHEDULE = 2000


def fiscal_faults(region: RegionConfig, config: EconomyConfig) -> Iterator[str]:
    """Messages whose keys are relative to the region."""
    yield from by_year("pension.fund", region.pension.fund, config.time)
    if (government := region.government) is None:
        return
    for key, value in government:
        if isinstance(value, Schedule):
            yield from by_year(f"government.{key}", value, config.time)
    first, last = config.time.first_year, config.time.last_year
    yield from within("government.adjusts_from", government.adjusts_from, first, last - 1)
    yield from within("government.floats_from", government.floats_from, first, last - 1)
    if (floats := government.first_floating_year) and last - floats > MOST_YEARS_OFF_SCHEDULE:
        yield (
            f'government.rule = "{government.rule}" covers at most {MOST_YEARS_OFF_SCHEDULE} '
            f"years. Lower time.last_year to {floats + MOST_YEARS_OFF_SCHEDULE}."
        )
    for name, profile in government.spending_by_age.items():
        if fault := _profile_fault(profile, config.ages):
            yield f"government.spending_by_age.{name} {fault}."
    yield from _earnings_left(government, region.pension, config.time)


def _profile_fault(profile: Schedule, ages: Ages) -> str:
    given, entry, last = profile.years, ages.entry, ages.last
    if given and given[-1] > OLDEST:
        return f"goes by age, and {given[-1]} is none. Write {{ {entry} = ..., {last} = ... }}"
    if len(given) == 1 and given[0] > entry:
        return (
            f"has one value, which would hold below age {given[0]} too. Write "
            f"{{ {entry} = 0, {given[0]} = {profile.values[0]:g} }}, or a plain number"
        )
    if len(given) > 1 and given[1] <= entry:
        return (
            f"has a value for age {given[0]}, which has no effect below ages.entry ({entry}). "
            "Remove the ages below that. What children cost belongs in spending"
        )
    if profile.changes_after(last):
        return (
            f"has a value for age {given[-1]}, which has no effect above ages.last ({last}). "
            "Remove the ages above that"
        )
    if (mean := profile.at(range(entry, last + 1)).mean()) >= 1:
        return (
            f"averages {mean:.3g} times output per adult, which is all that an adult produces. "
            "Give fractions: 5% is 0.05"
        )
    return ""


def _earnings_left(
    government: GovernmentConfig, pension: PensionConfig, time: Time
) -> Iterator[str]:
    """Only in the years in which both rates are given, and not found."""
    if government.adjusts == "labour_tax" or pension.contribution_rate is None:
        return
    until = None if pension.deficit else pension.benefits_held_from
    years = np.arange(time.first_year, until or time.last_year + 1)
    contributions = pension.contribution_rate.at(years) * pension.contributing_share.at(years)
    taken = government.labour_tax.at(years) + contributions
    if (taken >= 1).any():
        first = np.argmax(taken >= 1)
        yield (
            f"government.labour_tax and pension.contribution_rate add up to {taken[first]:.3g} in "
            f"{years[first]}, so nobody would work. Lower their sum below 1."
        )
