"""Frisch elasticities of hours to the wage (Ludwig, Schelkle and Vogel 2010, appendix B.2).

With the marginal utility of wealth held, and leisure z = 1 - ℓ - e,

    dℓ / d log w = z · (1 - φ(1 - σ)) / σ                     training held
                 = z · (1 - φ(1 - σ)) / σ + e / (1 - ψ)       the value of human capital held

The wage is the one at the margin, which includes any pension that work accrues.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.tabulation import by_type, calendar_years
from hpcolg.results.tables import Table

ELASTICITIES = {
    "frisch": ("elasticity", "Of the group's hours to the wage, with training held"),
    "frisch_with_training": ("elasticity", "The same, where training responds as well"),
}
# Less than this is a corner, at which a small change of the wage moves nothing.
_FEWEST_HOURS = 1e-9
_GROUP_WIDTH = 10


def hours_responses(solution: Solution, n: int) -> tuple[Floats, Floats]:
    """Region n's hours `[type, age, year]`, and dℓ / d log w as `[kind, type, age, year]`.

    The kinds are those of ELASTICITIES. Only the root can call this.
    """
    region, timeline = solution.economy.regions[n], solution.economy.timeline
    plans = region.households.plans(solution.path.records[n])
    share, hours, training = (
        plans[name][..., timeline.solved] for name in ("share", "hours", "training")
    )
    sigma, phi = region.preferences.sigma, region.preferences.phi
    responses = np.empty((2, *hours.shape))
    responses[:] = (1 - phi * (1 - sigma)) / sigma * (1.0 - hours - training)
    if region.learning.is_chosen:
        years = np.arange(timeline.solved.start, timeline.solved.stop)
        cohorts = years - np.arange(timeline.ages)[:, None]
        responses[1] += training / (1.0 - region.learning.psi[cohorts])
    responses *= share * (hours > _FEWEST_HOURS)
    return (share * hours).sum(axis=1), responses.sum(axis=2)


def elasticities_table(solution: Solution) -> Table:
    """The elasticities of total hours, for all ages and each decade of age. Root only."""
    economy, timeline = solution.economy, solution.economy.timeline
    ages = timeline.entry_age + np.arange(timeline.ages)
    decades = ages // _GROUP_WIDTH
    groups = {"all": np.ones(len(ages), bool)}
    for decade in range(decades[0], decades[-1] + 1):
        members = ages[decades == decade]
        # A hyphen would make a spreadsheet read 10-19 as a date.
        groups[f"{members[0]} to {members[-1]}"] = decades == decade
    members_of = np.array(list(groups.values()), dtype=float)  # [group, age]

    regions = []
    for n, region in enumerate(economy.regions):
        hours, responses = hours_responses(solution, n)
        people = region.population.people[..., timeline.solved]
        total = members_of @ (people * hours * (hours > _FEWEST_HOURS))
        moved = members_of @ (people * responses)
        elasticities = moved / np.where(total > 0, total, np.nan)
        regions.append(dict(zip(ELASTICITIES, elasticities, strict=True)))
    coords = {"ages": np.array(list(groups)), "year": calendar_years(economy)}
    return by_type(economy, coords, regions, ELASTICITIES)
