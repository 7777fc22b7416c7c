"""Results that are shaped by how retirement ages were written down, and not by the economy."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.schedule import Schedule
from hpcolg.economy.retirement import statutory_ages
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.warnings.cases import Case, Shown

# The share of a cohort that may retire at either end of the candidate ages.
_MOST_AT_AN_END = 0.15
# The fall in the contribution rate, in one year, that is too sharp for a gradual reform.
_SHARP_FALL = 0.005
# The cohorts over which a remedy spreads a step of one year, at two months each.
_COHORTS_PER_YEAR = 6


def doubtful_ages(shown: Shown) -> Iterator[str]:
    """A line for each kind, about its worst case."""
    regions = [own for side, _ in shown.sides for own in side.economy.config.regions.values()]
    for end in (0, -1) if any(own.retirement_choice for own in regions) else ():
        shares = shown.by_region(partial(_share_at, end, shown))
        if case := shown.worst(shares - _MOST_AT_AN_END):
            share = shares[case.side, case.n, case.year - shown.window.first]
            yield _bound(case, end, share) + case.elsewhere("a range of ages that binds")
    if any(_steps(own.pension.retirement_age) for own in regions):
        falls = shown.by_region(partial(_falls_at_steps, shown))
        if case := shown.worst(falls - _SHARP_FALL):
            yield _sawing(case) + case.elsewhere("such steps")


def _share_at(end: int, shown: Shown, solution: Solution, n: int) -> Floats:
    """`[year]`: of those who reach the first or last candidate age, the share that retires then."""
    economy, region, timeline = (
        solution.economy,
        solution.economy.regions[n],
        solution.economy.timeline,
    )
    config, years = economy.config.regions[region.name], shown.years - timeline.year(0)
    if config.retirement_choice is None:
        return np.zeros(len(years))
    age, rules = config.retirement_choice.ages[end] - timeline.entry_age, config.pension
    shares = region.households.plans(solution.path.records[n])["share"][:, end, age, years]
    share = np.average(shares, axis=0, weights=region.population.people[:, age, years])
    if end == 0:
        # Retirement bunches at the first claim for a reason, and not for want of earlier ages.
        earliest = statutory_ages(rules, economy.demographies[region.name], timeline)
        if rules.earliest_age:
            earliest += timeline.by_cohort(rules.earliest_age)
            earliest -= timeline.by_cohort(rules.retirement_age)
        share[np.abs(earliest[years - age] - age) < 1] = 0.0
    # Cohorts that retired long ago have no bearing on a reform.
    share[shown.years < (solution.surprise[0] if solution.surprise else shown.window.base)] = 0.0
    return np.asarray(share)


def _bound(case: Case, end: int, share: float) -> str:
    name = case.region.name
    choice = case.solution.economy.config.regions[name].retirement_choice
    assert choice
    which, when, change = ("last", "later", "raise") if end else ("first", "earlier", "lower")
    return (
        f"In {case.place}, {share:.0%} of those born in {case.year - choice.ages[end]} retire at "
        f"{choice.ages[end]}, the {which} of the candidate ages. Some would retire {when}, so the "
        f"range limits the response to a reform. Widen regions.{name}.retirement_choice.ages, or "
        f"{change} work_cost."
    )


def _steps(ages: Schedule) -> list[int]:
    """The positions of the rises by one year. A larger jump is no attempt at a gradual reform."""
    rises = enumerate(pairwise(ages.values), 1)
    return [] if ages.linear else [k for k, (before, after) in rises if after - before == 1]


def _falls_at_steps(shown: Shown, solution: Solution, n: int) -> Floats:
    """`[year]`: the fall in contributions, where a step keeps a whole cohort at work."""
    economy, timeline = solution.economy, solution.economy.timeline
    config, v = economy.config.regions[economy.regions[n].name], solution.path.prices[n]
    ages, years = config.pension.retirement_age.by_entry(timeline.entry_age), shown.years
    steps = [] if config.retirement_choice else _steps(ages)
    delayed = [ages.years[k] + int(ages.values[k - 1]) - timeline.entry_age for k in steps]
    at = years - timeline.year(0)
    falls = (v.contribution_rate[at - 1] - v.contribution_rate[at]) * v.contributions_adjust[at]
    is_read = years > (solution.surprise[0] if solution.surprise else timeline.first_year)
    return np.asarray(falls * (np.isin(years, delayed) & is_read))


def _sawing(case: Case) -> str:
    ages = case.rules.retirement_age
    points = dict(zip(ages.years[1:], ages.values[1:], strict=True))
    for k in range(1, len(ages.years)):
        cohorts = max(round(_COHORTS_PER_YEAR * abs(ages.values[k] - ages.values[k - 1])), 1)
        start = ages.years[k] - cohorts
        points[max(start, ages.years[k - 1]) if k > 1 else start] = ages.values[k - 1]
    years, values = zip(*sorted(points.items()), strict=True)
    gradual = replace(ages, years=years, values=values, linear=True)
    fall = case.price("contribution_rate", case.year - 1) - case.price("contribution_rate")
    return (
        f"Contributions of {case.place} fall by {100 * fall:.1f} points in {case.year}, when a "
        f"step of {case.key('retirement_age')} keeps a whole cohort at work. For a rise of two "
        f"months a cohort, write {gradual.written()}."
    )
