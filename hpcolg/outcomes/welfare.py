"""Consumption equivalent variations: the change in consumption at all ages that matches a gain."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Welfare
from hpcolg.config.reform import reform_start
from hpcolg.economy.block import Paths
from hpcolg.economy.region import Region
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.contract import Assignment, NoPlanError
from hpcolg.households.parameters import Population
from hpcolg.households.utility import equivalent_variation, felicity, utility_weights
from hpcolg.parallel.team import Team

_PRECISION = 1e-6


def against_base_year(solution: Solution, team: Team) -> list[Floats]:
    """For each region `[measure, type, age]`: the gain against a world of the base year's prices.

    Ages are those in the base year, rising from the last future cohort. Measure 0 is the gain, and
    measure 1, if asked for, the gain with training left as planned for that world. Both sides start
    from the equilibrium's assets and human capital, and plan anew. NaN marks the cohorts that
    could not pay their debts on either side, or a whole region if one of those is still at work.
    """
    economy, path = solution.economy, solution.path
    options = economy.config.welfare
    assert options
    base = economy.timeline.index(options.base_year)
    cohorts = range(base - economy.timeline.ages + 1, base + 1 + options.future_cohorts)
    states = path.states(base, team)

    def value(n: int) -> Floats:
        region = economy.regions[n]
        alive = Assignment(cohorts, base, states[n], path.warm_starts[n])
        try:
            return _region_gains(region, path.prices[n], alive, options)[..., ::-1]
        except NoPlanError:
            return np.full((1 + options.value_of_training, len(region.types), len(cohorts)), np.nan)

    return team.map(value, range(len(economy.regions)))


def _region_gains(region: Region, actual: Paths, alive: Assignment, options: Welfare) -> Floats:
    base, households = alive.start, region.households
    frozen_population, population = region.population.frozen_at(base), region.population
    if options.survival == "base-year":
        population = replace(population, log_survival=frozen_population.log_survival)
    # In the benchmark, bequests to heirs follow from the base year's deaths as well.
    unchanging = replace(population, people=frozen_population.people, dead=frozen_population.dead)
    frozen = np.minimum(np.arange(region.length), base)
    benchmark = Paths(**vars(actual.during(frozen)) | vars(region.exogenous))
    if options.pensions == "constant":
        actual = Paths(**vars(actual))
        actual.contribution_rate = benchmark.contribution_rate
        actual.benefit_rate = benchmark.benefit_rate
        # Pensions follow the wage times the index, so the index must undo the wage's changes.
        actual.earnings_index = benchmark.earnings_index * benchmark.wage / actual.wage

    def plan(
        people: Population, at: Paths, record: Floats | None = None, training: Floats | None = None
    ) -> tuple[Floats, Floats]:
        planner = replace(households.training_as(training), population=people).planner(alive)
        return planner.utilities(region.terms(at), _PRECISION, record)

    record = np.zeros(households.record_shape(False)) if options.value_of_training else None
    reference, weight = plan(unchanging, benchmark, record)
    utilities = [plan(population, actual)[0]]
    if record is not None:
        training = households.profiles(record)["training"]
        utilities.append(plan(population, actual, training=training)[0])
    return equivalent_variation(np.array(utilities), reference, weight, region.preferences)


def against_baseline(reform: Solution, baseline: Solution) -> tuple[range, list[Floats]]:
    """The cohorts that a reform can reach, and for each region their gains `[type, cohort]`.

    Utility counts from the announcement or, for later cohorts and a foreseen reform, from entry.
    NaN marks the cohorts that cannot pay their debts. Only the root can call this.
    """
    timeline = baseline.economy.timeline
    start = timeline.index(reform_start(baseline.economy.config))
    cohorts = range(start - timeline.ages + 1, timeline.solved.stop)
    surprises, gains = [start, baseline.last_surprise, reform.last_surprise], []
    for n, region in enumerate(baseline.economy.regions):
        weights = utility_weights(region.households, cohorts, start)
        records = (side.path.records[n] for side in (reform, baseline))
        sides = (felicity(region.households, record, cohorts, surprises) for record in records)
        utility, benchmark = (np.sum(weights * side, 1, where=weights > 0) for side in sides)
        gains.append(equivalent_variation(utility, benchmark, weights.sum(1), region.preferences))
    return cohorts, gains
