"""A region's productivity and learning technology, which may converge to another region's."""

from collections.abc import Callable
from functools import partial

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.region import RegionConfig
from hpcolg.economy.timeline import Timeline
from hpcolg.errors import InputError
from hpcolg.households.parameters import Learning


def build_productivity(
    name: str, config: EconomyConfig, timeline: Timeline
) -> tuple[Floats, Floats]:
    """`[year]`: the growth of productivity to the next year, and its level."""
    own = config.regions[name].productivity
    level_year = own.level_year or timeline.first_year
    years = np.arange(min(level_year, timeline.year(0)), max(level_year, timeline.years[-1]) + 1)
    solved, padded = years.clip(timeline.first_year, timeline.last_year), timeline.years - years[0]
    growth = _converging(name, config, "growth", solved, lambda r: r.productivity.growth.at(solved))
    log_level = np.append(0.0, np.cumsum(np.log1p(growth[:-1])))
    log_level = log_level[padded] - log_level[level_year - years[0]]
    if np.abs(log_level).max() > 600:
        raise InputError(
            f"regions.{name}.productivity.growth overflows over so many years. Shorten the horizon."
        )
    return growth[padded], own.level * np.exp(log_level)


def build_learning(name: str, config: EconomyConfig, timeline: Timeline) -> Learning:
    """Learning by cohort. A given wage profile leaves nothing to learn."""
    own = config.regions[name]
    cohorts, kinds = timeline.entry_years, list(own.types) or [""]
    no_training = np.zeros((len(kinds), timeline.ages, 1))

    def at(years: Ints, key: str, kind: str, region: RegionConfig) -> Floats:
        of_type = getattr(region.types.get(kind), key, None)
        schedule = of_type or getattr(region.human_capital, key)
        return np.asarray(schedule.by_entry(timeline.entry_age).at(years))

    def path(key: str, kind: str = "") -> Floats:
        return _converging(name, config, "learning", cohorts, partial(at, cohorts, key, kind))

    if own.human_capital.by_age is None:
        xi = np.array([path("xi", kind) for kind in kinds])
        return Learning(xi, path("psi"), path("delta"), None if xi.any() else no_training)
    ages = np.arange(timeline.ages)[:, None]
    entered = np.minimum(timeline.years - ages, timeline.last_year)
    profile = partial(at, ages + timeline.entry_age + np.zeros_like(entered), "by_age", "")
    given, zeros = _converging(name, config, "learning", entered, profile), np.zeros(len(cohorts))
    return Learning(np.tile(zeros, (len(kinds), 1)), zeros + 0.5, zeros, no_training, given[None])


def _converging(
    name: str,
    config: EconomyConfig,
    aspect: str,
    years: Ints,
    value_in: Callable[[RegionConfig], Floats],
) -> Floats:
    own = config.regions[name]
    if own.convergence is None or aspect not in own.convergence.of:
        return value_in(own)
    arrived = np.interp(years, [own.convergence.start, own.convergence.end], [0.0, 1.0])
    target = config.regions[own.convergence.to]
    return np.asarray((1.0 - arrived) * value_in(own) + arrived * value_in(target))
