"""What a new retirement age does to a cohort's work, in partial and in general equilibrium.

This is the split of Vogel, Ludwig and Börsch-Supan (2013, section 4.2). Cohorts first meet the
reform's rules at the baseline's prices and pension rates, and adjust hours, training or both. Then
they meet the reform's own prices. All plans are made when the reform becomes known, or on entry.
"""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.config.reform import reform_start
from hpcolg.economy.region import Region
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.contract import EXACT, Assignment, NoPlanError, Terms
from hpcolg.households.given_hours import LifePlan, LifetimeTerms, plan_for_hours
from hpcolg.households.parameters import by_cohort
from hpcolg.outcomes.tabulation import by_type
from hpcolg.results.tables import Table

ADJUSTING = ("hours", "training", "both", "both and prices")
_RESPONSES = {
    "hours_intensive": ("fraction", "Change in hours over the ages worked under both rules"),
    "hours_total": ("fraction", "Change in lifetime hours"),
    "labour_intensive": ("fraction", "As hours_intensive, weighted by human capital"),
    "labour_total": ("fraction", "As hours_total, weighted by human capital"),
}
_MOST_COHORTS = 100
_PLAN = ("consumption", "hours", "training", "human_capital")


def moved_cohorts(reform: Solution, baseline: Solution) -> range:
    """Up to a hundred cohorts, from the first that enters in a solved year and retires anew."""
    solved = baseline.economy.timeline.solved
    moved = np.zeros(solved.stop - solved.start, bool)
    for new, old in zip(reform.economy.regions, baseline.economy.regions, strict=True):
        if _is_comparable(new, old):
            moved |= (new.pension.retirement.statutory != old.pension.retirement.statutory)[solved]
    if not moved.any():
        return range(0)
    first = solved.start + int(moved.argmax())
    return range(first, min(first + _MOST_COHORTS, solved.stop))


def labour_response_table(reform: Solution, baseline: Solution) -> Table:
    """For a reform with `moved_cohorts`. Regions that keep their ages are NaN. Root only."""
    economy, cohorts = baseline.economy, moved_cohorts(reform, baseline)
    regions = []
    for n, (new, old) in enumerate(zip(reform.economy.regions, economy.regions, strict=True)):
        changes = np.full((len(_RESPONSES), len(old.types), len(cohorts), len(ADJUSTING)), np.nan)
        regions.append(dict(zip(_RESPONSES, changes, strict=True)))
        if not _is_comparable(new, old):
            continue
        try:
            before, after = plans_around_reform(reform, baseline, n, cohorts)
        except NoPlanError:
            continue
        common = _worked_either_way(new, old, cohorts)
        for k, plan in enumerate(after.values()):
            changes[..., k] = _lifetime_work(plan, common) / _lifetime_work(before, common) - 1
    born = economy.timeline.years[cohorts] - economy.timeline.entry_age
    return by_type(economy, {"born": born, "adjusting": np.array(ADJUSTING)}, regions, _RESPONSES)


def plans_around_reform(
    reform: Solution, baseline: Solution, n: int, cohorts: range
) -> tuple[LifePlan, dict[str, LifePlan]]:
    """Some cohorts' plans in region n: the baseline's, and one for each of ADJUSTING."""
    timeline = baseline.economy.timeline
    start = timeline.index(reform_start(baseline.economy.config))
    old, new = baseline.economy.regions[n], reform.economy.regions[n]

    # One record serves all plans, each of which overwrites the years from the start on.
    record, past = np.zeros(baseline.path.records[n].shape), slice(cohorts.start, start)
    record[..., past] = baseline.path.records[n][..., past]
    profiles = old.households.profiles(record)
    # Older cohorts plan too, since their estates may be these cohorts' inheritance.
    alive = range(start - timeline.ages + 1, cohorts.stop)

    def plan(region: Region, world: Solution, training: Floats | None = None) -> LifePlan:
        path, households = world.path, region.households.training_as(training)
        assignment = Assignment(alive, start, path.records[n][..., start], path.warm_starts[n])
        households.planner(assignment).totals(region.terms(path.prices[n]), EXACT, record)
        return LifePlan(*(_of(profiles[name], cohorts).copy() for name in _PLAN))

    before = plan(old, baseline)
    hours_adjust = plan(new, baseline, profiles["training"])
    terms = _over_life(new, new.terms(baseline.path.prices[n]), profiles, start, cohorts)
    common = _worked_either_way(new, old, cohorts)
    hours = np.where(common, before.hours, hours_adjust.hours)
    if new.learning.is_chosen:
        training_adjusts = plan_for_hours(hours, hours_adjust, terms)
    else:
        training_adjusts = replace(hours_adjust, hours=hours)
    after = hours_adjust, training_adjusts, plan(new, baseline), plan(new, reform)
    return before, dict(zip(ADJUSTING, after, strict=True))


def _is_comparable(new: Region, old: Region) -> bool:
    """Whether retirement ages move, under a formula in which the baseline's rates mean the same.

    A cohort must have one plan, and a pension of one formula.
    """
    moves = (new.pension.retirement.statutory != old.pension.retirement.statutory).any()
    is_whole = new.pension.retirement.plans == 1 and not new.pension.rules.old_rights
    return bool(moves) and is_whole and type(new.pension) is type(old.pension)


def _worked_either_way(new: Region, old: Region, cohorts: range) -> Bools:
    """`[age, cohort]`"""
    earlier = np.minimum(new.pension.retirement.statutory, old.pension.retirement.statutory)
    return np.arange(old.ages)[:, None] < earlier[cohorts]


def _of(table: Floats, cohorts: range) -> Floats:
    return by_cohort(table)[..., cohorts.start : cohorts.stop]


def _lifetime_work(plan: LifePlan, common: Bools) -> Floats:
    """`[row of _RESPONSES, type, cohort]`"""
    kinds = plan.hours, plan.hours * plan.human_capital
    return np.array([(work * ages).sum(axis=1) for work in kinds for ages in (common, 1.0)])


def _over_life(
    region: Region, terms: Terms, profiles: dict[str, Floats], start: int, cohorts: range
) -> LifetimeTerms:
    """A pension that depends on earnings keeps the marginal value that it has in `profiles`."""
    households, years = region.households, np.add.outer(np.arange(region.ages), cohorts)
    discount = 1.0 / (terms.gross_return * households.deflator)[years].cumprod(axis=0)
    wage = net_wage = np.take(terms.net_wage, years)
    if households.claim_rules.is_linked:
        wage = _of(profiles["marginal_wage"], cohorts).copy()
    # Savings earn more in the budget while the cohort's dead leave theirs to it.
    shared = np.ones((len(region.types), *years.shape))
    young, population = slice(households.generation_gap), region.population
    shared[:, young] += (_of(population.dead, cohorts) / _of(population.people, cohorts))[:, young]
    price = discount / np.cumprod(shared, axis=1)
    return LifetimeTerms(
        tastes=region.preferences,
        planned=years >= start,
        discount=discount,
        wage=wage,
        price=price,
        consumer_price=1.0 if terms.consumer_price is None else terms.consumer_price[years],
        pay=price * net_wage + discount * (price / discount)[:, -1:] * (wage - net_wage),
        xi=region.learning.xi[:, None, cohorts],
        psi=region.learning.psi[cohorts],
        depreciation=region.learning.depreciation[cohorts],
    )
