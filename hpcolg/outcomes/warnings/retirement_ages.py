"""A choice of retirement that is shaped by the range of ages, and not by the economy."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.retirement import earliest_ages, statutory_ages
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.warnings.cases import Case, Shown

# The share of a cohort that may retire at either end of the candidate ages.
_MOST_AT_AN_END = 0.15


def doubtful_ages(shown: Shown) -> Iterator[str]:
    """A line for each end of the range, about its worst case."""
    regions = [own for side, _ in shown.sides for own in side.economy.config.regions.values()]
    for end in (0, -1) if any(own.retirement_choice for own in regions) else ():
        shares = shown.by_region(partial(_share_at, end, shown))
        if case := shown.worst(shares - _MOST_AT_AN_END):
            share = shares[case.side, case.n, case.year - shown.window.first]
            yield _bound(case, end, share) + case.elsewhere("a range of ages that binds")


def _share_at(end: int, shown: Shown, solution: Solution, n: int) -> Floats:
    """`[year]`: of those who reach the first or last candidate age, the share that retires then."""
    economy = solution.economy
    region, timeline = economy.regions[n], economy.timeline
    config, years = economy.config.regions[region.name], shown.years - timeline.year(0)
    if config.retirement_choice is None:
        return np.zeros(len(years))
    age, rules = config.retirement_choice.ages[end] - timeline.entry_age, config.pension
    shares = region.households.plans(solution.path.records[n])["share"][:, end, age, years]
    share = np.average(shares, axis=0, weights=region.population.people[:, age, years])
    if end == 0:
        # Retirement bunches at the first claim for a reason, and not for want of earlier ages.
        statutory = statutory_ages(rules, economy.demographies[region.name], timeline)
        earliest = earliest_ages(rules, statutory, timeline)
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
