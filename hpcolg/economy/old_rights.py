"""What past work has earned, when a reform brings in rules that are only for later work.

Old rights are the baseline's pensions, year by year, as far as they were earned by the reform.
"""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths, total
from hpcolg.economy.pensions import Pension
from hpcolg.economy.pensions.transition_cost import TransitionCost
from hpcolg.economy.region import Region
from hpcolg.households.claims import accrued
from hpcolg.households.contract import FULL_WORKER_HOURS, Terms
from hpcolg.households.parameters import OldRights, by_cohort, by_year


def has_old_rights(region: Region) -> bool:
    """Whether a reformed region needs `with_old_rights`."""
    return any(isinstance(block, TransitionCost) for block in region.blocks)


def with_old_rights(new: Region, old: Region, prices: Paths, record: Floats) -> Region:
    """A reformed region, from the baseline's region, its solved prices and its record."""
    switch, pension = new.block(TransitionCost), new.pension
    start, plans = switch.start, old.households.plans(record)
    ages = np.maximum(start - np.arange(new.length), 0)

    def at_switch(table: Floats) -> Floats:
        """`[type, plan, cohort]` from `table[type, plan, age, year]`; 0 for those not alive."""
        values = np.zeros((*plans["share"].shape[:2], new.length))
        values[..., start - np.arange(new.ages)] = table[..., start]
        return values

    pensions = np.zeros(plans["share"].shape)
    for claims, payout in accrued(old.households, old.terms(prices), plans["pension_points"]):
        pensions += switch.honoured * by_year(at_switch(claims), new.ages) * payout
    points = at_switch(plans["pension_points"])
    if is_new := type(pension) is not type(old.pension):
        conversion = _index_ratio(old, plans, pension.indexed_per)
        earlier = np.where(np.arange(new.length) < start, conversion, 1.0)
        converted = Paths(**vars(prices) | {"earnings_index": prices.earnings_index * conversion})
        points = _points_as_if(pension, converted, _past(old, _labour(plans)), ages)
        pension = replace(pension, earlier_index=earlier)
    to_earn = np.maximum(1.0 - ages / pension.retirement.ages, 0.0)
    rights = OldRights(start, pensions, points, is_new, to_earn)
    return new.with_own(replace(pension, rules=replace(pension.rules, old_rights=rights)))


def _labour(plans: dict[str, Floats]) -> Floats:
    """`[type, age, year]`, per person."""
    return np.asarray((plans["share"] * plans["hours"] * plans["human_capital"]).sum(axis=1))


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


def _points_as_if(pension: Pension, v: Paths, labour: Floats, ages: np.ndarray) -> Floats:
    """`[type, plan, cohort]`: what a formula would have recorded by `ages[cohort]`."""
    rules, retirement, terms = pension.rules, pension.retirement, Terms()
    points = np.zeros((len(labour), *retirement.ages.shape))
    if not rules.is_linked:
        return points
    v.credited_rate = pension.credited_rate
    pension.terms(v, terms)
    earned = by_cohort(labour * rules.accrual_weights[:, None] * terms.accrual)
    age, cohorts = np.arange(earned.shape[1])[:, None, None], slice(earned.shape[2])
    counts = (rules.first_accrual <= age) & (age < np.minimum(ages, retirement.ages))
    points[..., cohorts] = np.einsum("kac,apc->kpc", earned, counts[..., cohorts])
    if terms.point_index is not None:
        years = np.arange(len(ages)) + np.minimum(ages, retirement.claiming.astype(np.int64))
        points *= terms.point_index.take(years, mode="clip")
    return points
