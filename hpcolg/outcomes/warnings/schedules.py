"""Schedules whose first value reaches further back than their writer is likely to mean."""

from collections.abc import Iterator

import numpy as np

from hpcolg.config.lapsing import has_key
from hpcolg.config.pension import PensionConfig
from hpcolg.config.pension.keys import YEARLY_RULES
from hpcolg.config.reform import named_keys, reform_start
from hpcolg.config.schedule import Schedule
from hpcolg.economy.build import Economy
from hpcolg.outcomes.warnings.null_reforms import effective_schedule

_RATES = ("contribution_rate", "replacement_rate")
_BY_COHORT = ("retirement_age", "normal_age", "earliest_age", "early_penalty", "late_credit")
_KEYS = (*_RATES, *_BY_COHORT, *YEARLY_RULES)


def starts_early(key: str, schedule: Schedule, start: int) -> str:
    """The sentence that follows the name of a schedule's table."""
    year, who = schedule.years[0], "are born" if schedule.by_birth else "enter"
    when = f"for those who {who} before {year}" if key in _BY_COHORT else f"from {start} on"
    return (
        f".{key} starts in {year}, but a schedule's first value also holds before its year, so "
        f"{schedule.values[0]:g} already applies {when}."
    )


def lone_year(key: str, schedule: Schedule, start: int) -> Iterator[str]:
    """The end of a warning, if a schedule that is read from `start` has only one, later year."""
    if len(schedule.years) == 1 and schedule.years[0] > start:
        by = ', by = "birth"' * schedule.by_birth
        yield (
            f"{starts_early(key, schedule, start)} Write a plain number if you mean that, or "
            f"else put the earlier value first, as in {{ {start} = ..., "
            f"{schedule.years[0]} = {schedule.values[0]:g}{by} }}."
        )


def lone_years(economy: Economy, n: int) -> Iterator[str]:
    """`lone_year` for each schedule of region n's pension."""
    rules, timeline = economy.config.regions[economy.regions[n].name].pension, economy.timeline
    for key in _KEYS:
        if schedule := rules.schedule(key):
            start = _first_use(rules, key, timeline.first_year)
            yield from lone_year(key, schedule, start - timeline.entry_age * schedule.by_birth)


def early_schedules(baseline: Economy, reformed: Economy, n: int) -> Iterator[str]:
    """The reform's schedules whose first value displaces the baseline's before its own year."""
    name = baseline.regions[n].name
    named, after = named_keys(baseline.config, name), reformed.config.regions[name].pension
    for key in _KEYS:
        if has_key(named, key) and (new := after.schedule(key)) and new.years:
            start = _first_use(after, key, reform_start(baseline.config))
            years, old = _displaced(key, new, start, baseline, n, after.formula)
            if years.size and not (old and (old.at(years) == new.values[0]).all()):
                yield f"{starts_early(key, new, start)} {_remedy(key, old, new, int(years[0]))}"


def _first_use(rules: PensionConfig, key: str, start: int) -> int:
    """The first year, from `start` on, in which a key is read."""
    if rules.balancing and key.startswith("balancing."):
        return max(start, rules.balancing.base_year + 1)
    return max(start, rules.replacement_rate_from or 0) if key == "replacement_rate" else start


def _displaced(
    key: str, new: Schedule, start: int, baseline: Economy, n: int, formula: str
) -> tuple[np.ndarray, Schedule | None]:
    """The years or cohorts before the first of `new`, and any schedule that the baseline has."""
    timeline, pension = baseline.timeline, baseline.regions[n].pension
    before = baseline.config.regions[baseline.regions[n].name].pension
    old = effective_schedule(before, key)
    if key in _BY_COHORT:
        # Only those who have not yet claimed can be reached.
        reached = timeline.years[timeline.years + pension.retirement.claiming.max(axis=0) >= start]
        cohorts = reached - timeline.entry_age * new.by_birth
        return cohorts[cohorts < new.years[0]], old and old.like(new, timeline.entry_age)
    years = np.arange(start, new.years[0])
    if key in _RATES and not (key == "contribution_rate" and before.deficit):
        held = pension.benefits_held[timeline.index(start) :][: len(years)]
        old = old if (held == (key == "replacement_rate")).all() else None
    # Another formula's rate is in other units.
    return years, None if key == "replacement_rate" and formula != before.formula else old


def _remedy(key: str, old: Schedule | None, new: Schedule, first: int) -> str:
    if old:
        return f"To keep the baseline until then, write {old.until(new, first).written()}."
    if key == "replacement_rate":
        return f"To begin then, set replacement_rate_from = {new.years[0]}."
    return "The baseline has no such values to keep, so give those of the earlier years too."
