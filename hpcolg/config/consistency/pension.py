"""A region's pension and choice of retirement, against each other and the economy's years."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.config.consistency.ranges import by_year, within
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.pension import PensionConfig
from hpcolg.config.pension.keys import YEARLY_RULES
from hpcolg.config.reform import accrued_rights, changes_formula, named_keys
from hpcolg.config.region import RegionConfig

# Plans of all types and regions, times ages and years, over the economies that a run solves.
# Each takes about 160 bytes, so this is 4 GB.
MOST_PLANNED_YEARS = 25_000_000


def pension_faults(region: RegionConfig, config: EconomyConfig) -> Iterator[str]:
    """The end of a message, after the region's name, for each impossible or idle setting."""
    first, last, ages = config.time.first_year, config.time.last_year, config.ages
    pension, youngest = region.pension, config.ages.entry + 2
    for key in "retirement_age", "earliest_age":
        for age in schedule.values if (schedule := pension.schedule(key)) else ():
            yield from within(f"pension.{key}", age, youngest, ages.last)
    for key in YEARLY_RULES:
        if schedule := pension.schedule(key):
            yield from by_year(f"pension.{key}", schedule, config.time)
    for age in region.retirement_choice.ages if region.retirement_choice else ():
        yield from within("retirement_choice.ages: an age", age, youngest, ages.last)
    yield from within(
        "pension.replacement_rate_from", pension.replacement_rate_from, first + 1, last
    )
    yield from within(
        "pension.replacement_rate_held_at", pension.replacement_rate_held_at, first, last - 1
    )
    yield from within("pension.start_year", pension.start_year, first + 1, last - 1)
    if pension.accrual_weights:
        for age in pension.accrual_weights.years[1:]:
            yield from within("pension.accrual_weights: an age", age, ages.entry + 1, ages.last)
    if link := pension.life_expectancy_link:
        key, born = "pension.life_expectancy_link", link.from_birth_year
        yield from within(f"{key}.from_entry_year", link.from_entry_year, first + 1, last)
        yield from within(f"{key}.from_birth_year", born, first + 1 - ages.entry, last - ages.entry)
        yield from within(f"{key}.at_age", link.at_age, ages.entry, ages.last - 1)
    if pension.balancing:
        yield from within(
            "pension.balancing.base_year", pension.balancing.base_year, first, last - 1
        )
    yield from _with_choice(pension, config) if region.retirement_choice else _without(pension)


def _without(pension: PensionConfig) -> Iterator[str]:
    """Without a choice of retirement."""
    if pension.earliest_age:
        yield (
            "pension.earliest_age has no effect while everyone retires at retirement_age. Add the "
            "region's table retirement_choice, or remove it."
        )
    if pension.normal_age is None:
        for key in sorted(pension.model_fields_set & {"early_penalty", "late_credit"}):
            yield (
                f"pension: {key} has no effect without normal_age, or the region's table "
                "retirement_choice. Add one of them, or remove it."
            )


def _with_choice(pension: PensionConfig, config: EconomyConfig) -> Iterator[str]:
    if pension.normal_age:
        yield (
            "pension.normal_age has no effect beside retirement_choice, where retirement_age is "
            "the age of the full benefit. Move its value there."
        )
    if pension.earliest_age is None:
        if "early_penalty" in pension.model_fields_set:
            yield (
                "pension.early_penalty has no effect without earliest_age, since nobody can then "
                "claim before retirement_age. Add that, or remove it."
            )
        return
    entry, time = config.ages.entry, config.time
    cohorts = np.arange(time.first_year - config.ages.last + entry, time.last_year + 1)
    earliest, normal = (
        own.by_entry(entry).at(cohorts) for own in (pension.earliest_age, pension.retirement_age)
    )
    if (late := np.flatnonzero(earliest > normal)).size:
        yield (
            f"pension.earliest_age is {earliest[late[0]]:g} for those born in "
            f"{cohorts[late[0]] - entry}, above their retirement_age of {normal[late[0]]:g}. "
            "Lower it."
        )


def size_faults(sides: Sequence[EconomyConfig]) -> Iterator[str]:
    """A message if the cohorts that are split among retirement ages have too many plans."""
    config, plans = sides[0], 0
    for name, region in config.regions.items():
        own = 1 + sum(side.regions[name].pension.has_fractions for side in sides)
        if choice := region.retirement_choice:
            own = choice.ages[1] - choice.ages[0] + 1
        plans += max(len(region.types), 1) * own * (own > 1)
    ages, time = config.ages.last - config.ages.entry + 1, config.time
    solved = len(sides) + bool(config.reform and config.reform.compensate)
    most = MOST_PLANNED_YEARS // (solved * ages * (time.last_year - time.first_year + 2 * ages))
    if plans > most:
        yield (
            f"retirement_choice.ages and fractional retirement ages add up to {plans} plans over "
            f"all regions and types. With these years and ages{' and a reform' * (solved > 1)}, "
            f"the limit is {most}. Use fewer ages or types, or shorten the horizon."
        )


def switch_faults(
    name: str, config: EconomyConfig, reformed: EconomyConfig | None
) -> Iterator[str]:
    """Messages on the rights that a reform keeps in a region."""
    if config.regions[name].pension.accrued_rights is not None:
        yield (
            f"regions.{name}.pension.accrued_rights belongs to a reform. Move it to "
            f"reform.regions.{name}.pension."
        )
    if not (reformed and config.reform):
        return
    key, pension = f"reform.regions.{name}.pension", reformed.regions[name].pension
    if (year := config.reform.announced) is None:
        if "accrued_rights" in named_keys(config, name):
            yield (
                f"{key}.accrued_rights has no effect, since a reform that is foreseen holds from "
                "the start. Add reform.announced."
            )
        return
    if accrued_rights(config, reformed, name) is None:
        return
    is_named = "accrued_rights" in named_keys(config, name)
    if is_named and config.regions[name].pension.pays_nothing and pension.formula != "none":
        yield f"{key}.accrued_rights has no effect, since the baseline pays no pension. Remove it."
    if pension.deficit == "fund" and pension.after_fund == "benefits":
        yield (
            f'{key} keeps accrued rights, which after_fund = "benefits" would cut. Set after_fund '
            '= "contributions" there, or deficit = "government".'
        )
    references = {
        "replacement_rate_held_at": pension.replacement_rate_held_at,
        "balancing.base_year": pension.balancing.base_year if pension.balancing else None,
    }
    for reference, at in references.items():
        if at and at < year and changes_formula(config, reformed, name):
            yield f"{key}.{reference} is {at}, before the new formula holds. Give {year} or later."
