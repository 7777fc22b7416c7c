"""What is impossible or ineffective in one economy, with or without its reform."""

from collections.abc import Iterator

from hpcolg.config.consistency.fiscal import fiscal_faults
from hpcolg.config.consistency.pension import pension_faults
from hpcolg.config.consistency.ranges import within
from hpcolg.config.demography import REST_OF_THE_WORLD
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.projection import Projection
from hpcolg.config.region import RegionConfig
from hpcolg.config.schedule import Schedule
from hpcolg.config.section import Section
from hpcolg.errors import suggestion


def faults(config: EconomyConfig) -> Iterator[str]:
    """A message for each impossible or ineffective setting, the most basic first."""
    first, last = config.time.first_year, config.time.last_year
    if last - first < 10:
        yield f"time.last_year ({last}) must be at least 10 years after time.first_year ({first})."
    if config.ages.last - config.ages.entry < 2:
        yield f"ages.last must be at least 2 above ages.entry ({config.ages.entry})."
    market = config.capital_market
    if market.opens is not None and len(config.regions) == 1 and not market.world_interest_rate:
        yield (
            "capital_market.opens has no effect with one region. Remove it, add a region, or give "
            "capital_market.world_interest_rate."
        )
    yield from within("capital_market.opens", market.opens, 0, last - 1)
    if config.bequests.rule != "heirs" and "generation_gap" in config.bequests.model_fields_set:
        yield 'bequests.generation_gap has no effect without rule = "heirs". Remove it.'
    for name in config.regions:
        if (tastes := config.preferences_of(name)).household_size and tastes.sigma == 1:
            key = config.key_for(name, "preferences", "household_size")
            yield f"{key} has no effect under log utility (sigma = 1) in region {name}. Remove it."
    if welfare := config.welfare:
        yield from within("welfare.base_year", welfare.base_year, first, last)
        yield from within(
            "welfare.future_cohorts", welfare.future_cohorts, 0, last - welfare.base_year
        )
        learning = [region.human_capital for region in config.regions.values()]
        if welfare.value_of_training and all(
            own.fixed_at_average_of or own.by_age for own in learning
        ):
            yield "welfare.value_of_training has no effect with training fixed. Remove it."
    if config.reform:
        yield from within("reform.announced", config.reform.announced, first + 1, last - 1)
    if config.projection:
        yield from (
            f"projection.{fault}" for fault in _projection_faults(config.projection, config)
        )
    rest = [n for n, r in config.regions.items() if r.demography.countries == REST_OF_THE_WORLD]
    if len(rest) > 1:
        yield f"regions {rest[0]} and {rest[1]} are both the rest of the world. Change one."
    for key, schedule in _schedules("", config):
        years = schedule.by_entry(config.ages.entry).years
        if len(years) > 1 and years[-1 - schedule.linear] > last:
            when = f"for those born in {schedule.years[-1]}, who enter" * schedule.by_birth
            yield (
                f"{key} changes {when or f'in {years[-1]},'} after time.last_year ({last}), which "
                "has no effect. Remove that year, or extend the horizon."
            )
    for name, region in config.regions.items():
        yield from (f"regions.{name}.{fault}" for fault in _region_faults(name, region, config))


def _schedules(key: str, value: object) -> Iterator[tuple[str, Schedule]]:
    if isinstance(value, Schedule):
        yield key.lstrip("."), value
    elif isinstance(value, Section | dict):
        for name, inner in dict(value).items():
            yield from _schedules(f"{key}.{name}", inner)


def _projection_faults(projection: Projection, config: EconomyConfig) -> Iterator[str]:
    for name in projection.regions or ():
        if name not in config.regions:
            hint = suggestion(name, config.regions) or f" There are {', '.join(config.regions)}."
            yield f"regions names {name!r}, which is not a region.{hint}"
            return
    regions = [config.regions[name] for name in projection.regions or config.regions]
    if projection.uncertainty.correlation and len(regions) == 1:
        yield "uncertainty.correlation has no effect with one region. Remove it."
    closed = all(region.demography.migration == "none" for region in regions)
    if closed and projection.numbers.migration_scale != 1:
        key = "variant" if projection.migration_scale == 1 else "migration_scale"
        yield f'{key} changes migration, but demography.migration is "none". Remove one of them.'


def _region_faults(name: str, region: RegionConfig, config: EconomyConfig) -> Iterator[str]:
    first, last = config.time.first_year, config.time.last_year
    yield from pension_faults(region, config)
    yield from fiscal_faults(region, config)
    if years := region.human_capital.fixed_at_average_of:
        yield from within("human_capital.fixed_at_average_of: the first", years[0], first, last)
        yield from within("human_capital.fixed_at_average_of: the last", years[1], years[0], last)
    yield from within("productivity.level_year", region.productivity.level_year, 0, last + 1000)
    if convergence := region.convergence:
        others = [other for other in config.regions if other != name]
        if convergence.to not in others:
            hint = suggestion(convergence.to, others) or " Name another region, or remove it."
            yield f"convergence.to is {convergence.to!r}, which is no other region.{hint}"
        elif (target := config.regions[convergence.to]).convergence:
            yield f"convergence.to: {convergence.to} itself converges. Name the region it goes to."
        elif "learning" in convergence.of and not _learn_alike(region, target):
            yield (
                f"convergence.of: learning can converge to {convergence.to} only if both regions "
                'have the same types, and both or neither give by_age. Take "learning" out of the '
                "list."
            )


def _learn_alike(region: RegionConfig, target: RegionConfig) -> bool:
    given = [bool(own.human_capital.by_age) for own in (region, target)]
    return all(given) if any(given) else not target.types or set(region.types) == set(target.types)
