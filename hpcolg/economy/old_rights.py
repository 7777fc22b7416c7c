"""What past work has earned, when a reform brings in rules that are only for later work.

Old rights are the baseline's pensions, year by year, as far as they were earned by the reform.
"""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.economy.block import Paths, total
from hpcolg.economy.pensions import Pension
from hpcolg.economy.pensions.transition_cost import TransitionCost
from hpcolg.economy.region import Region
from hpcolg.households.claims import ages_in, earned, point_value, recorded_as
from hpcolg.households.contract import FULL_WORKER_HOURS, Terms
from hpcolg.households.parameters import OldRights, by_cohort


def has_old_rights(region: Region) -> bool:
    """Whether a reformed region needs `with_old_rights`."""
    return any(isinstance(block, TransitionCost) for block in region.blocks)


def with_old_rights(new: Region, old: Region, prices: Paths, record: Floats) -> Region:
    """A reformed region, from the baseline's region, its solved prices and its record."""
    switch, pension, terms = new.block(TransitionCost), new.pension, old.terms(prices)
    start, plans = switch.start, old.households.plans(record)
    ages = ages_in(start, new.length)
    settled = points = np.zeros((*plans["share"].shape[:2], new.length))
    points[..., start - np.arange(new.ages)] = plans["pension_points"][..., start]
    if is_new := type(pension) is not type(old.pension):
        conversion = _index_ratio(old, plans, pension.indexed_per)
        converted = Paths(**vars(prices) | {"earnings_index": prices.earnings_index * conversion})
        labour = _past(old, plans["hours"] * plans["human_capital"])
        settled = _points_as_if(pension, converted, labour, ages)
        earlier = np.where(np.arange(new.length) < start, conversion, 1.0)
        pension = replace(pension, earlier_index=earlier)
    rights = OldRights(
        start=start,
        old_points=points,
        settled_points=settled,
        restarts_points=is_new,
        still_to_earn=1.0 - earned(ages, pension.retirement.ages),
        flat_claim=terms.flat_claim * earned(ages, old.pension.retirement.ages),
        flat_pension=switch.honoured * terms.flat_pension,
        schedule=old.pension.rules.schedule,
        point_value=point_value(old.households, terms, ages),
        claim=np.broadcast_to(terms.claim, pension.retirement.ages.shape),
        payout=switch.honoured * terms.payout,
    )
    return new.with_own(replace(pension, rules=replace(pension.rules, old_rights=rights)))


def _past(region: Region, table: Floats) -> Floats:
    """A recorded table `[..., year]`, in which the first year solved stands for those before."""
    return table[..., np.maximum(np.arange(region.length), region.ages - 1)]


def _index_ratio(old: Region, plans: dict[str, Floats], indexed_per: str) -> Floats:
    """`[year]`: the earnings index of a new formula over that of the old."""
    hours = plans["hours"]
    per_person = {"hours": hours, "workers": np.minimum(hours / FULL_WORKER_HOURS, 1.0)}
    before, after = (
        _past(old, total(old.population.people, (plans["share"] * per_person[name]).sum(axis=1)))
        for name in (old.pension.indexed_per, indexed_per)
    )
    return np.asarray(np.divide(before, after, out=np.ones(old.length), where=after > 0))


def _points_as_if(pension: Pension, v: Paths, labour: Floats, ages: Ints) -> Floats:
    """`[type, plan, cohort]`: what a formula would have recorded by `ages[cohort]`."""
    rules, retirement, terms = pension.rules, pension.retirement, Terms()
    points = np.zeros((len(labour), *retirement.ages.shape))
    if not rules.is_linked:
        return points
    v.credited_rate = pension.credited_rate
    pension.terms(v, terms)
    accruals = by_cohort(labour * rules.accrual_weights[:, None] * terms.accrual)
    age, cohorts = np.arange(accruals.shape[2])[:, None, None], slice(accruals.shape[3])
    counts = (rules.first_accrual <= age) & (age < np.minimum(ages, retirement.ages))
    points[..., cohorts] = np.einsum("kpac,apc->kpc", accruals, counts[..., cohorts])
    return points * recorded_as(terms, retirement.claiming, ages)
