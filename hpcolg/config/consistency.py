"""Rules that tie keys of different tables together."""

from collections.abc import Iterator

from hpcolg.config.demography import REST_OF_THE_WORLD
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.government import GovernmentConfig
from hpcolg.config.projection import Projection
from hpcolg.config.reform import named_keys, reform_start
from hpcolg.config.region import RegionConfig
from hpcolg.config.schedule import Schedule
from hpcolg.config.section import Section
from hpcolg.errors import suggestion

# The solver inverts a dense matrix over the years in which debt is not on its schedule.
_MOST_YEARS_OFF_SCHEDULE = 2000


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
    yield from _within("capital_market.opens", market.opens, 0, last - 1)
    if config.bequests.rule != "heirs" and "generation_gap" in config.bequests.model_fields_set:
        yield 'bequests.generation_gap has no effect without rule = "heirs". Remove it.'
    for name in config.regions:
        if (tastes := config.preferences_of(name)).household_size and tastes.sigma == 1:
            key = config.key_for(name, "preferences", "household_size")
            yield f"{key} has no effect under log utility (sigma = 1) in region {name}. Remove it."
    if welfare := config.welfare:
        yield from _within("welfare.base_year", welfare.base_year, first, last)
        yield from _within(
            "welfare.future_cohorts", welfare.future_cohorts, 0, last - welfare.base_year
        )
        learning = [region.human_capital for region in config.regions.values()]
        if welfare.value_of_training and all(
            own.fixed_at_average_of or own.by_age for own in learning
        ):
            yield "welfare.value_of_training has no effect with training fixed. Remove it."
    if config.reform:
        yield from _within("reform.announced", config.reform.announced, first + 1, last - 1)
    if config.projection:
        yield from (
            f"projection.{fault}" for fault in _projection_faults(config.projection, config)
        )
    rest = [n for n, r in config.regions.items() if r.demography.countries == REST_OF_THE_WORLD]
    if len(rest) > 1:
        yield f"regions {rest[0]} and {rest[1]} are both the rest of the world. Change one."
    for key, schedule in _schedules("", config):
        if len(schedule.years) > 1 and schedule.years[-1 - schedule.linear] > last:
            yield (
                f"{key} changes in {schedule.years[-1]}, after time.last_year ({last}), which has "
                "no effect. Remove that year, or extend the horizon."
            )
    for name, region in config.regions.items():
        yield from (f"regions.{name}.{fault}" for fault in _region_faults(name, region, config))


def of_both_sides(config: EconomyConfig, reformed: EconomyConfig | None = None) -> Iterator[str]:
    """The faults that show only when the baseline and its reform are read together."""
    for name, region in config.regions.items():
        before, after = dict(_unread(region, config.time.first_year)), {}
        if reformed:
            after = dict(_unread(reformed.regions[name], reform_start(config)))
        for (table, key), reason in before.items():
            if not reformed or (table, key) in after or key in named_keys(config, name, table):
                yield f"regions.{name}.{table}.{key} {reason}."
        for (table, key), reason in after.items():
            if key in named_keys(config, name, table):
                yield f"reform.regions.{name}.{table}.{key} {reason}."
    if reformed and config.reform and config.reform.compensate:
        yield from (f"reform.compensate {fault}." for fault in _uncompensable(config, reformed))


def _unread(region: RegionConfig, start: int) -> Iterator[tuple[tuple[str, str], str]]:
    """The table and name of each fiscal key that no year from `start` on reads, and why."""
    pension, government = region.pension, region.government
    if "fund" in pension.model_fields_set:
        yield from _read_until(("pension", "fund"), pension.fund, start, pension.benefits_held_from)
    if government is None:
        return
    given, key, floats = government.model_fields_set, government.adjusts, government.floats_from
    if "debt" in given and government.rule != "debt":
        last = government.first_floating_year
        yield from _read_until(("government", "debt"), government.debt, start, last)
    ever_floats = floats is not None and max(floats, start) < (government.adjusts_from or 0)
    if key in given and government.rule != "permanent" and not ever_floats:
        reason = (
            f'has no effect, since adjusts = "{key}" sets it in every year. Remove it, let another '
            "instrument adjust, or choose a rule with years in which debt floats"
        )
        yield ("government", key), reason


def _read_until(
    key: tuple[str, str], schedule: Schedule, start: int, last: int | None
) -> Iterator[tuple[tuple[str, str], str]]:
    """A stock's schedule is read up to the year `last`. At a surprise the stock is inherited."""
    assert last is not None
    years = schedule.years
    if last < start:
        yield key, f"has no effect, since it floats from {last}. Remove it, or let it float later"
    elif len(years) > 1 and years[-1 - schedule.linear] + schedule.linear > last:
        yield key, f"for {years[-1]} has no effect, since it floats from {last}. Remove that year"


def _uncompensable(config: EconomyConfig, reformed: EconomyConfig) -> Iterator[str]:
    assert config.reform
    if (year := config.reform.announced) is None:
        yield "needs reform.announced, the year in which those alive are compensated. Add it"
        return
    if config.time.last_year - year > _MOST_YEARS_OFF_SCHEDULE:
        yield f"covers at most {_MOST_YEARS_OFF_SCHEDULE} years. Lower time.last_year"
    if (opens := max(side.capital_market.opens or 0 for side in (config, reformed))) > year:
        yield (
            f"cannot be kept to, since capital_market.opens surprises everyone again in {opens}. "
            f"Open the market by {year}, or announce the reform later"
        )
    for name, region in reformed.regions.items():
        if region.government and region.government.adjusts == "spending":
            yield (
                f'holds spending at given amounts, but region {name} has adjusts = "spending" '
                f"under the reform. Name a tax or the transfer in "
                f"reform.regions.{name}.government.adjusts"
            )


def overridden(config: EconomyConfig) -> Iterator[str]:
    """A note for each common key that no region uses. It is no fault, since the key is required."""
    for table in ("preferences", "production"):
        for key in sorted(getattr(config, table).model_fields_set):
            if all(key in config.own_keys(name, table) for name in config.regions):
                yield f"{table}.{key} has no effect, since every region sets its own."


def _within(key: str, value: int | None, low: int, high: int) -> Iterator[str]:
    if value is not None and not low <= value <= high:
        bounds = f"from {low} to {high}" if low else f"at most {high}"
        yield f"{key} is {value}. With these years and ages it must be {bounds}."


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
    first, last, ages = config.time.first_year, config.time.last_year, config.ages
    pension = region.pension
    for age in pension.retirement_age.values:
        yield from _within("pension.retirement_age", int(age), ages.entry + 2, ages.last)
    yield from _within(
        "pension.replacement_rate_from", pension.replacement_rate_from, first + 1, last
    )
    yield from _within(
        "pension.replacement_rate_held_at", pension.replacement_rate_held_at, first, last - 1
    )
    yield from _within("pension.start_year", pension.start_year, first + 1, last - 1)
    if region.government:
        yield from (f"government.{text}" for text in _government_faults(region.government, config))
    if pension.accrual_weights:
        for age in pension.accrual_weights.years[1:]:
            yield from _within("pension.accrual_weights: an age", age, ages.entry + 1, ages.last)
    if link := pension.life_expectancy_link:
        key = "pension.life_expectancy_link"
        yield from _within(f"{key}.from_entry_year", link.from_entry_year, first + 1, last)
        yield from _within(f"{key}.at_age", link.at_age, ages.entry, ages.last - 1)
    if years := region.human_capital.fixed_at_average_of:
        yield from _within("human_capital.fixed_at_average_of: the first", years[0], first, last)
        yield from _within("human_capital.fixed_at_average_of: the last", years[1], years[0], last)
    yield from _within("productivity.level_year", region.productivity.level_year, 0, last + 1000)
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


def _government_faults(government: GovernmentConfig, config: EconomyConfig) -> Iterator[str]:
    last, entry, oldest = config.time.last_year, config.ages.entry, config.ages.last
    earliest = max(config.time.first_year, last - _MOST_YEARS_OFF_SCHEDULE)
    yield from _within("adjusts_from", government.adjusts_from, earliest, last - 1)
    yield from _within("floats_from", government.floats_from, earliest, last - 1)
    for name, profile in government.spending_by_age.items():
        ages = profile.years
        if len(ages) > 1 and (
            ages[1] <= entry or ages[-1 - profile.linear] + profile.linear > oldest
        ):
            age = ages[0 if ages[1] <= entry else -1]
            yield (
                f"spending_by_age.{name} has a value for age {age}, which has no effect: it goes "
                f"by age, and counts those from {entry} to {oldest}. Remove that value. What "
                "children cost belongs in spending."
            )
        elif len(ages) == 1 and ages[0] > entry:
            yield (
                f"spending_by_age.{name} has one value, which would hold below age {ages[0]} too. "
                f"Write {{ {entry} = 0, {ages[0]} = {profile.values[0]:g} }}, or a plain number."
            )


def _learn_alike(region: RegionConfig, target: RegionConfig) -> bool:
    given = [bool(own.human_capital.by_age) for own in (region, target)]
    return all(given) if any(given) else not target.types or set(region.types) == set(target.types)
