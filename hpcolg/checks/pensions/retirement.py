"""Who retires and claims when: by the law's ages, or by a logit over the stored lives."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.checks.identities import Arrays, Gaps, a_year_on
from hpcolg.checks.pensions.rules import StatedRules
from hpcolg.config.pension import PensionConfig
from hpcolg.config.pension.parts import WORK_COST_AGE, RetirementChoiceConfig

_AGES, _SHARES = "retirement ages", "shares of plans"
# Shares magnify the rounding of utility where the taste scale is below this share of it.
_SHARP = 1e-6


def of_retirees(rules: StatedRules, plans: Arrays) -> Gaps:
    """The gaps `[year]`, as a share of adults."""
    counted = rules.count(plans["share"], plans["retired"])
    yield "retirees", (rules.paths["retirees"] - counted) / rules.paths["adults"]


def of_plans(rules: StatedRules, plans: Arrays) -> Gaps:
    """The gaps `[type, plan, age, year]` of a region whose cohorts are split."""
    share, age, claim = plans["share"], plans["retirement_age"], plans["claiming_age"]
    for_each_plan = np.zeros(share.shape)
    yield _SHARES, np.minimum(share, 0.0)
    yield _SHARES, for_each_plan + share.sum(axis=1, keepdims=True) - 1
    yield _SHARES, np.where(plans.get("pools", 0) == 0, share - a_year_on(share), np.nan)
    if rules.choice:
        yield _AGES, age - _candidates(rules.choice)
        yield _AGES, claim - _claiming_ages(rules, rules.choice)
        yield "choice of retirement", _of_logit(rules, rules.choice, plans)
        return
    yield _AGES, claim - age
    yield _AGES, np.where(rules.years == rules.announced, np.nan, age - a_year_on(age))
    retired = np.where(share == 0, 0.0, share * plans["retired"]).sum(axis=1, keepdims=True)
    yield _AGES, for_each_plan + retired - _stated_retired(rules)


def _stated_retired(rules: StatedRules) -> Floats:
    """`[age, year]`: the share that has stopped work. A surprise calls nobody back."""
    stated = rules.past(rules.in_force(rules.stated_age))
    if rules.announced is None:
        return stated
    already = np.clip(rules.age_at_reform - rules.stated_age(rules.pensions[0]), 0.0, 1.0)
    return np.where(rules.years < rules.announced, stated, np.maximum(stated, already))


def _candidates(choice: RetirementChoiceConfig) -> Floats:
    """`[plan, 1, 1]`"""
    return np.arange(choice.ages[0], choice.ages[1] + 1.0)[:, None, None]


def _claiming_ages(rules: StatedRules, choice: RetirementChoiceConfig) -> Floats:
    """`[plan, age, year]`. A surprise leaves claims in payment alone, and backdates none."""

    def under(pension: PensionConfig) -> Floats:
        early = pension.earliest_age or pension.retirement_age
        sooner = rules.by_cohort(pension.retirement_age) - rules.by_cohort(early)
        return np.maximum(_candidates(choice), (rules.stated_age(pension) - sooner).round(12))

    if rules.announced is None:
        return rules.in_force(under)
    (before, after), then = map(under, rules.pensions), rules.age_at_reform
    return np.where((rules.years < rules.announced) | (before < then), before, after.clip(min=then))


def _of_logit(rules: StatedRules, choice: RetirementChoiceConfig, plans: Arrays) -> Floats:
    """The shares of entrants whose whole life is stored, and went as they had planned it."""
    tastes, population, years = rules.region.preferences, rules.region.population, rules.years
    lived = np.arange(len(rules.ages))[:, None]
    entries = np.arange(max(len(years) - len(lived) + 1, 0))
    entries = entries[~rules.is_surprise[entries + lived[1:]].any(axis=0)]

    def along_life(table: Floats) -> Floats:
        """`[..., age, entrant]`"""
        return table[..., lived, entries + lived]

    survival = along_life(population.log_survival[:, None, :, rules.timeline.solved])
    discount = tastes.beta**lived * np.exp(survival.cumsum(axis=2) - survival)
    productivity = rules.paths["productivity"]
    goods = along_life(plans["consumption"] * productivity) / productivity[entries]
    leisure = along_life(1 - plans["hours"] - plans["training"])
    bundle, curvature = goods**tastes.phi * leisure ** (1 - tastes.phi), 1 - tastes.sigma
    felicity = bundle**curvature / curvature if curvature else np.log(bundle)
    if tastes.household_size:
        felicity *= np.exp(
            along_life(population.log_size_weight[:, None, :, rules.timeline.solved])
        )
    cost = choice.work_cost * np.exp(choice.work_cost_growth * (rules.ages - WORK_COST_AGE))
    values = (discount * (felicity - cost * along_life(1 - plans["retired"]))).sum(axis=2)

    best = values.max(axis=1, keepdims=True)
    odds = np.exp((values - best) / choice.taste_scale)
    missed = plans["share"][:, :, 0, entries] - odds / odds.sum(axis=1, keepdims=True)
    gaps = np.full(plans["share"].shape, np.nan)
    gaps[:, :, 0, entries] = missed / np.maximum(_SHARP * np.abs(best) / choice.taste_scale, 1.0)
    return gaps
