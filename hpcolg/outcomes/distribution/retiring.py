"""When a cohort retires, and with what. Each of its plans is read at that plan's own age."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hpcolg.arrays import Floats, Ints
from hpcolg.economy.pensions.earnings_linked import EarningsLinked
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.claims import point_value
from hpcolg.households.parameters import benefit
from hpcolg.households.retirement import past
from hpcolg.outcomes.distribution.flows import ratio

RETIREMENT = {"share": ("fraction", "The part of the cohort whose first age without work this is")}


class AtRetirement(NamedTuple):
    """Means `[group, cohort]` over the plans of the cohorts that enter in the years solved."""

    age: Floats  # a model age
    assets: Floats
    points: Floats  # NaN unless the formula has any
    first_pension: Floats  # for a whole year and before tax, over that year's mean earnings
    formula_rate: Floats  # NaN unless the formula is earnings-linked
    mean_earnings: Floats  # [age, cohort], as the cohort's formula measures them


def _at(table: Floats, ages: Ints, cohorts: Ints) -> Floats:
    """`[type, plan, cohort]`: a `table[type, plan, age, year]` at `ages[plan, cohort]`."""
    return np.asarray(table[:, np.arange(len(ages))[:, None], ages, cohorts + ages])


def retirement_shares(solution: Solution, n: int, ages: Ints) -> Floats:
    """`[type, cohort, age]` for some model ages, as chosen after any surprise. Root only."""
    households, timeline = solution.economy.regions[n].households, solution.economy.timeline
    cohorts = np.arange(timeline.length)[timeline.solved]
    own = households.retirement.ages[:, cohorts]
    shares = _at(households.plans(solution.path.records[n])["share"], own, cohorts)
    return np.asarray(np.einsum("kpc,pca->kca", shares, own[..., None] == ages))


def at_retirement(solution: Solution, n: int, members: Floats) -> AtRetirement:
    """For groups of region n's types. `members[group, type]` is 1 for a member, or else 0."""
    region, timeline = solution.economy.regions[n], solution.economy.timeline
    households, v = region.households, solution.path.prices[n]
    plans, rights = households.plans(solution.path.records[n]), households.claim_rules.old_rights
    cohorts = np.arange(timeline.length)[timeline.solved]
    stops = households.retirement.ages[:, cohorts]
    claiming = households.retirement.claiming[:, cohorts]
    claims, shares = claiming.astype(np.int64), _at(plans["share"], stops, cohorts)

    def mean(values: Floats | Ints, ages: Ints) -> Floats:
        people = members[..., None, None] * region.population.people[:, ages, cohorts + ages]
        return np.asarray((people / people.sum(1, keepdims=True) * shares * values).sum((1, 2)))

    # A new formula may have another index, which then counts for all years of those it concerns.
    is_reformed = cohorts + claims.max(axis=0) >= (rights.start if rights else 0)
    index = v.wage * v.earnings_index
    lives = (
        sliding_window_view(path, region.ages)[timeline.solved].T
        for path in (index * region.pension.earlier_index, index)
    )
    mean_earnings = np.where(is_reformed, *lives)
    if "pension" in plans:
        kept = 1.0 - v.pension_tax[cohorts + claims] if solution.economy.is_fiscal else 1.0
        first = _at(plans["pension"], claims, cohorts) / (kept * past(claiming, claims))
    else:
        first = np.broadcast_to(region.pension.flat_benefit(v), region.length)[cohorts + claims]

    points, counted, earned = _by_formula(solution, n, plans, cohorts)
    if rights and solution.surprise:
        # Those who were there before the new formula show what the old one gave them.
        old_points, *old = _by_formula(solution.surprise[1], n, plans, cohorts)
        points = np.where(cohorts + stops < rights.start, old_points, points)
        counted, earned = np.where(cohorts + claims < rights.start, old, (counted, earned))
    assets = _at(plans["savings"], stops, cohorts) * households.deflator[cohorts + stops]
    return AtRetirement(
        mean(stops, stops),
        mean(assets, stops),
        mean(points, stops),
        mean(first / np.take_along_axis(mean_earnings, claims, 0), claims),
        ratio(mean(earned, claims), mean(counted, claims)),
        mean_earnings,
    )


def _by_formula(
    solution: Solution, n: int, plans: dict[str, Floats], cohorts: Ints
) -> tuple[Floats, Floats, Floats]:
    """`[type, plan, cohort]`: the points at retirement, those that count, and their benefit."""
    region, v = solution.economy.regions[n], solution.path.prices[n]
    households, retirement = region.households, region.pension.retirement
    points = counted = earned = np.full((*plans["share"].shape[:2], len(cohorts)), np.nan)
    if households.claim_rules.is_linked:
        points = _at(plans["pension_points"], retirement.ages[:, cohorts], cohorts)
    if isinstance(region.pension, EarningsLinked):
        claims = retirement.claiming[:, cohorts].astype(np.int64)
        value = point_value(households, region.terms(v), np.full(region.length, region.ages))
        counted = _at(plans["pension_points"], claims, cohorts) * value[:, cohorts]
        is_paid = v.benefit_rate[cohorts + claims] != 0
        earned = np.where(is_paid, benefit(counted, households.claim_rules.schedule), np.nan)
    return points, counted, earned
