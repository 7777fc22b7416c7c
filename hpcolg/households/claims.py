"""What the work done so far has earned in pension, on given terms.

Points are recorded in the mean earnings of each year, up to the year of the claim. The benefit
schedule reads them as they will stand in that year.
"""

from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import Households, Terms
from hpcolg.households.parameters import by_year


class Accrued(NamedTuple):
    """One part of a pension, before tax."""

    claims: Floats  # [type, plan, age, year], earned before that year; some axes may have length 1
    payout: Floats | float  # likewise, per unit of claim and for a whole year of drawing


def point_value(households: Households, terms: Terms, ages: Ints) -> Floats:
    """`[..., plan, cohort]`: what the schedule counts for a point recorded at some model ages."""
    if terms.point_index is None:
        return np.asarray(terms.point_scale)
    claiming = households.retirement.claiming.astype(np.int64)
    years = np.arange(claiming.shape[1]) + np.minimum(ages, claiming)
    return np.asarray(terms.point_scale / terms.point_index.take(years, mode="clip"))


def settled(households: Households, terms: Terms) -> Floats | float:
    """`[type, plan, cohort]`: the schedule's benefit for the work that old rights cover."""
    rules = households.claim_rules
    if not (rules.old_rights and rules.is_linked):
        return 0.0
    ages = np.maximum(rules.old_rights.start - np.arange(len(households.growth)), 0)
    return rules.benefit(rules.old_rights.points * point_value(households, terms, ages))


def accrued(households: Households, terms: Terms, points: Floats | None) -> list[Accrued]:
    """The parts of all pensions, from the recorded `points[type, plan, age, year]`.

    A flat pension is earned evenly over the working years.
    """
    retirement, rules = households.retirement, households.claim_rules
    count, length = households.population.people.shape[1], len(households.growth)
    ages, old = np.arange(count)[:, None], rules.old_rights

    def spread(values: Floats | Ints | float) -> Floats:
        """`[..., plan, age, year]`, from a number or from values `[..., plan, cohort]`."""
        return by_year(np.asarray(values), count) if np.ndim(values) else np.asarray(values)

    parts = []
    if np.any(terms.flat_pension):
        earned = np.minimum(ages / spread(retirement.ages), 1.0)
        if old:
            earned = np.maximum(earned - spread(1.0 - old.still_to_earn), 0.0)
        parts.append(Accrued(spread(terms.flat_claim) * earned, terms.flat_pension))
    if rules.is_linked:
        assert points is not None
        value = spread(terms.point_scale)
        if terms.point_index is not None:
            years = np.arange(length) - np.maximum(ages - spread(retirement.claiming) // 1, 0)
            value = value / terms.point_index.take(years.astype(np.int64), mode="clip")
        benefit = rules.benefit(points * value) - spread(settled(households, terms))
        parts.append(Accrued(spread(terms.claim) * benefit, terms.payout))
    if old:
        parts.append(Accrued(np.ones(1), old.pensions))
    return parts
