"""What the work done so far has earned in pension, on given terms.

Points are recorded as they stand at the start of each year, before that year revalues them, up to
the year of the claim. The benefit schedule reads them as they will stand once it has.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import Households, Terms
from hpcolg.households.parameters import benefit, by_year


class Accrued(NamedTuple):
    """One part of a pension, before tax."""

    claims: Floats  # [type, plan, age, year], earned before that year; some axes may have length 1
    payout: Floats | float  # [year], per unit of claim and for a whole year of drawing


def point_value(households: Households, terms: Terms, ages: Ints) -> Floats:
    """`[plan, cohort]`: what the schedule counts for a point recorded at `ages[cohort]`."""
    claiming = households.retirement.claiming
    value = np.broadcast_to(terms.point_scale, claiming.shape)
    return np.asarray(value / recorded_as(terms, claiming, ages))


def recorded_as(terms: Terms, claiming: Floats, ages: Ints) -> Floats | float:
    """`[plan, cohort]`: what a point is recorded as at `ages[cohort]`, or at an earlier claim."""
    if terms.point_index is None:
        return 1.0
    years = np.arange(len(ages)) + np.minimum(ages, claiming.astype(np.int64))
    return terms.point_index.take(years, mode="clip")


def ages_in(year: int, cohorts: int) -> Ints:
    """`[cohort]`: the model age in a padded year, or 0 for those who enter later."""
    return np.maximum(year - np.arange(cohorts), 0)


def earned(ages: Ints, retirement: Ints) -> Floats:
    """The share of a flat pension that is earned by some ages. Each working year earns as much."""
    return np.asarray(np.minimum(ages / retirement, 1.0))


def accrued(households: Households, terms: Terms, plans: Mapping[str, Floats]) -> list[Accrued]:
    """The parts of all pensions, from the households' recorded `plans`."""
    retirement, rules = households.retirement, households.claim_rules
    count, length = households.population.people.shape[1], len(households.growth)
    ages, old, parts = np.arange(count)[:, None], rules.old_rights, []

    def spread(values: Floats | Ints | float) -> np.ndarray:
        """`[..., plan, age, year]`, from a number or from values `[..., plan, cohort]`."""
        return by_year(np.asarray(values), count) if np.ndim(values) else np.asarray(values)

    if np.any(terms.flat_pension):
        is_fixed = retirement.ages.min() == retirement.ages.max()
        share = earned(ages, retirement.ages[:1, :1] if is_fixed else spread(retirement.ages))
        if old:
            share = np.maximum(share - spread(1.0 - old.still_to_earn), 0.0)
        parts.append(Accrued(spread(terms.flat_claim) * share, terms.flat_pension))
    if rules.is_linked:
        value = spread(terms.point_scale)
        if terms.point_index is not None:
            years = np.arange(length) - np.maximum(ages - spread(retirement.claiming) // 1, 0)
            value = value / terms.point_index.take(years.astype(np.int64), mode="clip")
        units = benefit(plans["pension_points"] * value, rules.schedule)
        if old:
            value = spread(point_value(households, terms, ages_in(old.start, length)))
            settled = plans.get("settled_points", spread(old.settled_points))
            units = units - benefit(settled * value, rules.schedule)
        parts.append(Accrued(spread(terms.claim) * units, terms.payout))
    if old and np.any(old.flat_pension):
        parts.append(Accrued(spread(old.flat_claim), old.flat_pension))
    if old and np.any(old.payout):
        points = plans.get("old_points", spread(old.old_points)) * spread(old.point_value)
        parts.append(Accrued(spread(old.claim) * benefit(points, old.schedule), old.payout))
    return parts
