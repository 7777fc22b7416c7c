"""Pension keys that are valid, but do not do what their writer is likely to mean."""

from collections.abc import Iterator

import numpy as np

from hpcolg.config.pension import PensionConfig
from hpcolg.config.reform import named_keys, reform_start
from hpcolg.config.schedule import Schedule
from hpcolg.demography.remarks import listing
from hpcolg.economy.build import Economy
from hpcolg.economy.pensions import Pension
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.warnings.idle_factors import idle_factors

_BY_YEAR = ("contribution_rate", "replacement_rate")
_BY_COHORT = ("retirement_age", "normal_age", "early_penalty", "late_credit")


def doubtful_rules(baseline: Solution, reform: Solution | None) -> Iterator[str]:
    """The warnings. One that many regions share, as through `region_defaults`, is given once."""
    economy, regions_of = baseline.economy, dict[tuple[str, str], list[str]]()
    for n, region in enumerate(economy.regions):
        found = [("", text) for text in _of_baseline(economy, n)]
        if reform:
            found += [("reform.", text) for text in _of_reform(baseline, reform, n)]
        for each in found:
            regions_of.setdefault(each, []).append(region.name)
    for (prefix, text), (first, *others) in regions_of.items():
        also = f" The same goes for {listing(others, 4)}." * bool(others)
        yield f"{prefix}regions.{first}.pension{text}{also}"


def _of_baseline(economy: Economy, n: int) -> Iterator[str]:
    name, timeline = economy.regions[n].name, economy.timeline
    rules = economy.config.regions[name].pension
    for key in (*_BY_YEAR, *_BY_COHORT):
        if schedule := getattr(rules, key):
            yield from lone_year(key, schedule, _first_use(rules, key, timeline.first_year))
    yield from idle_factors(economy, n, beside_used=False)


def lone_year(key: str, schedule: Schedule, start: int) -> Iterator[str]:
    """The end of a warning, if a schedule that is read from `start` has only one, later year."""
    if len(schedule.years) == 1 and schedule.years[0] > start:
        yield (
            f"{starts_early(key, schedule, start)} Write a plain number if you mean that, or "
            f"else put the earlier value first, as in {{ {start} = ..., "
            f"{schedule.years[0]} = {schedule.values[0]:g} }}."
        )


def _of_reform(baseline: Solution, reform: Solution, n: int) -> Iterator[str]:
    config, name = baseline.economy.config, baseline.economy.regions[n].name
    named, start = named_keys(config, name), reform_start(config)
    before, after = config.regions[name].pension, reform.economy.config.regions[name].pension
    old, new = baseline.economy.regions[n].pension, reform.economy.regions[n].pension
    for key in (*_BY_YEAR, *_BY_COHORT):
        if key in named and getattr(after, key):
            yield from _early_schedule(
                key, getattr(after, key), _first_use(after, key, start), baseline, n
            )

    switch = after.replacement_rate_from or after.replacement_rate_held_at
    if "contribution_rate" in named and after.contribution_rate and switch and not after.deficit:
        keys = ["replacement_rate", "replacement_rate_from"]
        keys = keys if after.replacement_rate else ["replacement_rate_held_at"]
        if switch < start or not named.keys() & keys:
            reach = "has no effect" if switch < start else f"holds only until {switch}"
            yield (
                f".contribution_rate {reach}, since the replacement rate is held from {switch}. To "
                f'hold contributions for good, set {" and ".join(keys)} to "unset" in the reform.'
            )
    year = after.replacement_rate_held_at
    if year and before.replacement_rate_held_at == year:
        rates = old.held_rate[-1], new.held_rate[-1]
        if f"{rates[0]:.1%}" != f"{rates[1]:.1%}":
            yield (
                f" does not keep the baseline's held replacement rate of {rates[0]:.1%}, but finds "
                f"its own in {year}, {rates[1]:.1%}, since it names replacement_rate_held_at or "
                "another formula. The gains include that change. To choose the rate, give "
                "replacement_rate and replacement_rate_from."
            )
    at, years = baseline.economy.timeline.index(start), range(start, config.time.last_year + 1)
    if named and _are_alike(old, new, at) and _financing(before, years) == _financing(after, years):
        yield (
            f" changes no rate, age or benefit from {start} on. Check the years of its schedules, "
            "which for ages are years of entry."
        )


def _first_use(rules: PensionConfig, key: str, start: int) -> int:
    """The first year, from `start` on, in which a key is read."""
    return max(start, rules.replacement_rate_from or 0) if key == "replacement_rate" else start


def starts_early(key: str, schedule: Schedule, start: int) -> str:
    """The sentence that follows the name of a schedule's table."""
    year = schedule.years[0]
    when = f"for those who enter before {year}" if key in _BY_COHORT else f"from {start} on"
    return (
        f".{key} starts in {year}, but a schedule's first value also holds before its year, so "
        f"{schedule.values[0]:g} already applies {when}."
    )


def _early_schedule(
    key: str, new: Schedule, start: int, baseline: Solution, n: int
) -> Iterator[str]:
    """A reform's schedule whose first value displaces the baseline's before its own year."""
    economy, region = baseline.economy, baseline.economy.regions[n]
    timeline, old = economy.timeline, getattr(economy.config.regions[region.name].pension, key)
    if not new.years:
        return
    if key in _BY_COHORT:
        # Only those who have not yet retired can be reached.
        at_work = timeline.years + region.pension.retirement.statutory >= start
        years = timeline.years[at_work & (timeline.years < new.years[0])]
    else:
        years = np.arange(start, new.years[0])
        held = region.pension.benefits_held[timeline.index(start) :][: len(years)]
        is_stated = held == (key == "replacement_rate")
        if key == "contribution_rate" and economy.config.regions[region.name].pension.deficit:
            is_stated[:] = True
        old = old if is_stated.all() else None
    if not years.size or (old and (old.at(years) == new.values[0]).all()):
        return
    if old:
        remedy = (
            f"To keep the baseline until then, write {old.until(new, int(years[0])).written()}."
        )
    elif key == "replacement_rate":
        remedy = f"To begin then, set replacement_rate_from = {new.years[0]}."
    else:
        remedy = "The baseline has no such values to keep, so give those of the earlier years too."
    yield f"{starts_early(key, new, start)} {remedy}"


def _financing(rules: PensionConfig, years: range) -> object:
    """What a deficit adds to the rules in some years."""
    if not (rules.deficit and rules.contribution_rate):
        return None
    paths = [schedule.at(years).tolist() for schedule in (rules.contribution_rate, rules.fund)]
    return rules.deficit, rules.after_fund, paths


def _are_alike(old: Pension, new: Pension, start: int) -> bool:
    """Whether two sets of rules are the same from a padded year on."""
    pairs = [
        (old.held_rate[start:], new.held_rate[start:]),
        (old.benefits_held[start:], new.benefits_held[start:]),
        (old.retirement.claiming, new.retirement.claiming),
        *zip(vars(old.rules).values(), vars(new.rules).values(), strict=True),
    ]
    return type(old) is type(new) and all(np.array_equal(*pair) for pair in pairs)
