"""The years before and after the data: a stable population, and a stationary one."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.demography import Backcast
from hpcolg.demography.tables import Demography, carried, cohort_numbers, survivors
from hpcolg.errors import InputError

# Above this age, too few are left to tell how many were born.
_OLDEST_INFORMATIVE = 90
_TREND_YEARS = 60
_FADE_YEARS = 30


def extended(data: Demography, first: int, last: int, backcast: Backcast) -> Demography:
    """The data, with any years that it lacks from `first` to `last`."""
    parts = [(data.population, data.survival, data.fertility)]
    if first < data.years[0]:
        parts.insert(0, _before(data, first, backcast))
    if last > data.years[-1]:
        parts.append(_after(data, last))
    if len(parts) == 1:
        return data
    population, survival, fertility = zip(*parts, strict=True)
    return replace(
        data,
        years=np.arange(min(first, data.years[0]), max(last, data.years[-1]) + 1),
        population=np.vstack(population),
        survival=np.vstack(survival),
        fertility=None if data.fertility is None else np.vstack(fertility),
    )


def _before(data: Demography, first: int, rules: Backcast) -> tuple[Floats, Floats, Floats | None]:
    """Cohorts are inferred from their survivors in the first year. Older ones grow steadily."""
    start, ages = int(data.years[0]), data.ages
    # Begin early enough that the result does not depend on `first`.
    years = np.arange(min(first, rules.mortality_trend_from or first), start + 1)
    survival = _earlier_survival(data, years, rules.mortality_trend_from)
    alive = survivors(survival).clip(min=1e-200)
    log_births = np.log(data.population[0].clip(min=1e-200) / alive[-1])

    oldest = min(_OLDEST_INFORMATIVE, ages[data.population[0] > 0][-1])
    if rules.stable_before is not None:
        if not start - ages[-1] <= rules.stable_before < start - ages[0]:
            raise InputError(
                f"backcast.stable_before is {rules.stable_before}, but the data start in {start}. "
                f"Give a year from {start - ages[-1]} to {start - ages[0] - 1}."
            )
        oldest = start - rules.stable_before
    seen = oldest - ages[0] + 1
    if rules.births_growth is None:
        centred = ages[:seen] - ages[:seen].mean()
        growth = -(centred @ log_births[:seen]) / (centred @ centred)
    else:
        growth = np.log1p(rules.births_growth)
    unseen = np.arange(len(years) + len(ages) - 1 - seen, 0, -1)
    if abs(growth) * len(unseen) > 500:
        raise InputError(f"births overflow on the way back to {first}. Raise time.first_year.")
    by_cohort = np.append(log_births[seen - 1] - growth * unseen, log_births[seen - 1 :: -1])
    population = np.exp(by_cohort)[cohort_numbers(*alive.shape)] * alive
    # The very old need not fit this pattern, so they approach their numbers gradually.
    weight = 1 - (start - years[-_FADE_YEARS:, None]) / _FADE_YEARS
    misfit = data.population[0, seen:] / population[-1, seen:]
    population[-_FADE_YEARS:, seen:] *= misfit**weight
    wanted = slice(first - years[0], -1)
    return population[wanted], survival[wanted], _implied_fertility(data, 0, population[wanted])


def _earlier_survival(data: Demography, years: np.ndarray, trend_from: int | None) -> Floats:
    if trend_from is None:
        return np.broadcast_to(data.survival[0], (len(years), len(data.ages)))
    span = min(_TREND_YEARS, len(data.years) - 1)
    if trend_from >= data.years[0] or span < 10:
        raise InputError(
            f"backcast.mortality_trend_from ({trend_from}) needs data of more than ten years that "
            f"start after it, and these are for {data.years[0]}-{data.years[-1]}. Remove it."
        )
    hazards = -np.log(data.survival[[0, span]].clip(1e-12, 1 - 1e-12))
    back = (years[-1] - np.maximum(years, trend_from))[:, None]
    earlier = hazards[0] * (hazards[0] / hazards[1]) ** (back / span)
    return np.asarray(np.exp(-np.minimum(earlier, np.maximum(hazards[0], 2.0))))


def _after(data: Demography, last: int) -> tuple[Floats, Floats, Floats | None]:
    """Births and survival stay as they are, and nobody migrates."""
    shape = (last - data.years[-1] + 1, len(data.ages))
    survival = np.broadcast_to(data.survival[-1], shape)
    population = carried(data.population[-1], data.population[-1, 0], survival)[1:]
    return population, survival[1:], _implied_fertility(data, -1, population)


def _implied_fertility(data: Demography, row: int, population: Floats) -> Floats | None:
    """One year's pattern by age, at the level that gives each year's births."""
    if data.fertility is None:
        return None
    pattern = data.fertility[row]
    level = population[:, 0] / (population @ pattern)
    return np.outer(level * (data.population[row] @ pattern) / data.population[row, 0], pattern)
