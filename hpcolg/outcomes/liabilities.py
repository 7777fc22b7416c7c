"""Pension liabilities accrued to date: what is owed for the work that has already been done.

They are the present value, before tax, of the pensions that the living have earned before a year,
at the interest rate and their life table. Like assets and debt, they are taken at the start of the
year, before its interest, so the year's own pensions count and are discounted by one year:

    L[t] = Σ over people of claim · annuity[age, t] / (1 + r[t])
    annuity[age, t] = drawn · payout[t] + survival · (1 + g[t]) / (1 + r[t+1]) · annuity[age+1, t+1]
"""

import math

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.claims import accrued
from hpcolg.households.parameters import by_year
from hpcolg.households.retirement import past


def pension_liabilities(solution: Solution, n: int) -> Floats:
    """Region n's, detrended, in the years solved. Root only."""
    timeline = solution.economy.timeline
    if not solution.surprise:
        return _as_foreseen(solution, n, timeline.solved)
    # Until a reform is announced, what is owed is what the baseline would pay.
    year, baseline = timeline.index(solution.surprise[0]), solution.surprise[1]
    earlier = _as_foreseen(baseline, n, slice(timeline.solved.start, year))
    return np.append(earlier, _as_foreseen(solution, n, slice(year, timeline.solved.stop)))


def _as_foreseen(solution: Solution, n: int, years: slice) -> Floats:
    """In some padded years, by the rules and prices of this solution."""
    region, v = solution.economy.regions[n], solution.path.prices[n]
    households, owed = region.households, np.zeros(years.stop - years.start)
    plans = households.plans(solution.path.records[n])
    parts = accrued(households, region.terms(v), plans)
    if not parts:
        return owed
    lives = slice(years.start, years.stop + region.ages)
    living, dead = region.population.people[..., lives], region.population.dead[..., lives]
    # Survival is read from the deaths, which is several times quicker than from its logarithm.
    carried = dead[:, None, 1:, 1:] / living[:, None, :-1, :-1]
    np.subtract(1.0, carried, out=carried)
    carried *= ((1.0 + region.growth[:-1]) / (1.0 + v.interest_rate[1:]))[lives][:-1]
    people = region.population.people[:, None, :, years]
    if households.retirement.plans > 1:
        people = people * plans["share"][..., years]
    for claims, payout in parts:
        annuity = _annuity(np.asarray(payout), households.retirement.claiming, carried, lives)
        claims = np.broadcast_to(claims, plans["share"].shape)[..., years]
        owed += np.einsum("kpat,kpat,kpat->t", people, claims, annuity[..., : len(owed)])
    return np.asarray(owed / (1.0 + v.interest_rate[years]))


def _annuity(payout: Floats, claiming: Floats, carried: Floats, years: slice) -> Floats:
    """`[type, plan, age, year]`. It is complete for those who die within these padded years.

    `carried[type, 1, age, year]` is the value of a unit next year for those who are then alive. It
    ends before the last age and year.
    """
    types, plans, ages = len(carried), len(claiming), carried.shape[2] + 1
    value = np.zeros((types, plans, ages, years.stop - years.start))
    # Nobody draws before the first of these ages, and everyone does from the second.
    some, everyone = int(claiming.min()), math.ceil(claiming.max())
    value[:, :, some:] = np.broadcast_to(payout[..., years], value.shape)[:, :, some:]
    if some < everyone:
        limits = by_year(claiming, ages)[:, some:everyone, years]
        value[:, :, some:everyone] *= past(limits, np.arange(some, everyone)[:, None])
    # From the last age down. The loop's time is numpy's overhead, which grows with the axes.
    needless = tuple(axis for axis in (0, 1) if value.shape[axis] == 1)
    tables = value[..., :-1, :-1], value[..., 1:, 1:], carried
    now, later, factors = (np.moveaxis(table.squeeze(needless), -2, 0)[::-1] for table in tables)
    for own, following, factor in zip(now, later, factors, strict=True):
        own += factor * following
    return value
