"""A region's adults by type, age and padded year."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.region import HouseholdType
from hpcolg.demography.tables import Demography
from hpcolg.economy.timeline import Timeline
from hpcolg.households.parameters import Population


def build_population(
    demography: Demography,
    types: list[HouseholdType],
    timeline: Timeline,
    log_size_weight: Floats | None,
) -> Population:
    """Split each cohort into types and pad the years. `log_size_weight` is `[age, year]`."""
    people, survival = demography.population.T[None], demography.survival.T[None]
    if types:
        people, survival = split_by_type(demography, types)
    youngest = timeline.entry_age - int(demography.ages[0])
    adults = slice(youngest, youngest + timeline.ages)
    people, survival = _extend(people[:, adults], timeline), _hold(survival[:, adults], timeline)
    survival[:, -1] = 1.0  # never used, and its logarithm must be finite
    dead = np.zeros_like(people)
    dead[:, 1:, 1:] = people[:, :-1, :-1] * (1.0 - survival[:, :-1, :-1])
    if log_size_weight is None:
        weights = np.zeros((1, timeline.ages, 1))
    else:
        weights = _hold(log_size_weight[None, adults], timeline)
    return Population(people, dead, np.log(survival), weights)


def split_by_type(demography: Demography, types: list[HouseholdType]) -> tuple[Floats, Floats]:
    """Shares hold at the youngest age of the tables, and then drift with each type's survival."""
    shares = np.array([kind.share for kind in types])
    none = np.zeros(len(demography.years))
    frailty = np.array([k.frailty.at(demography.years) if k.frailty else none for k in types])
    common = demography.survival.T.clip(min=1e-12)
    survival = (common ** np.exp(frailty)[:, None]).clip(min=1e-12)
    part = np.empty_like(survival)
    part[:, 0] = (shares / shares.sum())[:, None]
    for age in range(1, part.shape[1]):
        staying = part[:, age - 1] * survival[:, age - 1] / common[age - 1]
        part[:, age, 0], part[:, age, 1:] = staying[:, 0], staying[:, :-1]
    return part * demography.population.T, survival


def _hold(table: Floats, timeline: Timeline) -> Floats:
    solved = timeline.solved
    padded = np.empty((*table.shape[:2], timeline.length))
    padded[..., : solved.start], padded[..., solved.stop :] = table[..., :1], table[..., -1:]
    padded[..., solved] = table
    return padded


def _extend(people: Floats, timeline: Timeline) -> Floats:
    """Before the first year, its age structure; after the last, its growth and cohort ratios."""
    start, stop = timeline.solved.start, timeline.solved.stop
    padded = _hold(people, timeline)
    padded[..., :start] *= (people[:, :1, 1:2] / people[:, :1, :1]) ** np.arange(-start, 0)
    growth = people[:, 0, -1:] / people[:, 0, -2:-1]
    padded[:, 0, stop:] *= growth ** np.arange(1, timeline.length - stop + 1)
    staying = people[:, 1:, -1] / people[:, :-1, -2]
    for age in range(1, timeline.ages):
        padded[:, age, stop:] = padded[:, age - 1, stop - 1 : -1] * staying[:, age - 1, None]
    return padded
