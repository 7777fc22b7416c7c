"""Lay a user's partial series over the UN's, without a jump at either end.

Inside its years and ages the user's series stands as it is. Outside, the UN's is moved by the gap
between the two: the gap stays in later years, and fades over FADE years going back.
"""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.demography.splitting import OLDEST
from hpcolg.demography.tables import Demography, log_hazards
from hpcolg.demography.user_data.series import AgeSeries
from hpcolg.errors import InputError

FADE = 20
# The gap in rates is a mean over some years, so that one bad winter does not last.
_YEARS_AVERAGED = 5
# Above this age, the gap in counts is too noisy to be carried back to younger ages.
_OLDEST_CARRIED_BACK = 85


def _place(un: Demography, own: AgeSeries) -> tuple[slice, slice]:
    first = own.years[0] - un.years[0]
    return slice(first, first + len(own.years)), slice(own.youngest, own.oldest + 1)


def _fading(distance: np.ndarray) -> Floats:
    return np.asarray((1 - distance / FADE).clip(0, 1))


def _gap_in_all_years(gap: Floats, un: Demography, own: AgeSeries) -> Floats:
    back = (own.years[0] - un.years)[:, None]
    first, last = gap[:_YEARS_AVERAGED].mean(axis=0), gap[-_YEARS_AVERAGED:].mean(axis=0)
    spread = np.where(back > 0, _fading(back) * first, last)
    spread[_place(un, own)[0]] = gap
    return spread


def spliced_survival(un: Demography, own: AgeSeries) -> Floats:
    """`[year, age]` over the UN's years and ages. The gap is in log hazards."""
    place, hazards = _place(un, own), log_hazards(un.survival)
    # A small population may have no death at some age, which would make the gap infinite.
    gap = (log_hazards(own.values) - hazards[place]).clip(-2, 2)
    nearest = un.ages.clip(own.youngest, own.oldest)
    gap = gap[:, nearest - own.youngest] * _fading(abs(un.ages - nearest))
    survival = np.exp(-np.exp(hazards + _gap_in_all_years(gap, un, own)))
    survival[place] = own.values
    return np.asarray(survival)


def spliced_fertility(un: Demography, own: AgeSeries) -> Floats:
    """`[year, age]` over the UN's years and ages. The gap is in log total fertility."""
    assert un.fertility is not None
    place = _place(un, own)
    gap = np.log(own.values.sum(axis=1) / un.fertility[place].sum(axis=1))[:, None]
    fertility = un.fertility * np.exp(_gap_in_all_years(gap, un, own))
    fertility[place] = own.values
    return fertility


def spliced_population(un: Demography, own: AgeSeries) -> Demography:
    """Each cohort keeps the ratio to the UN's count that it has where the user's series ends.

    Going back, only the ratio of the totals stays, so a part of a country borrows its history.
    """
    place = _place(un, own)
    level = own.values[0].sum() / un.population[place][0].sum()
    if not own.unit_is_known and not 0.5 < level < 2:
        one_sex = " Or it is of one sex only: then add the other, or set labels or columns."
        other_cause = one_sex if 0.4 < level < 1 else ""
        raise InputError(
            f"{own.origin} has {level:.3g} times the UN's population in {own.years[0]}, so its "
            f'unit is in doubt. Set unit to "persons", "thousands" or "millions".{other_cause}'
        )
    gap = np.log((own.values / un.population[place].clip(min=1e-200) / level).clip(0.02, 50))
    year, age = np.arange(len(un.years))[:, None] - place[0].start, np.arange(OLDEST + 1)
    last = len(own.years) - 1
    steps = np.clip(
        0, np.maximum(-year, own.youngest - age), np.minimum(last - year, own.oldest - age)
    )
    met_at = np.where(
        year < 0, np.minimum(age + steps, age.clip(min=_OLDEST_CARRIED_BACK)), age + steps
    )
    met = gap[(year + steps).clip(0, last), met_at.clip(own.youngest, own.oldest) - own.youngest]
    population = un.population * level * np.exp(met * _fading(-year))
    population[place] = own.values
    return replace(un, population=population)
