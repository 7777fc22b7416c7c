"""Consumption equivalent variations: the change in consumption at all ages that matches a gain."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Welfare
from hpcolg.config.reform import reform_start
from hpcolg.economy.block import Paths
from hpcolg.economy.region import Region
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.contract import Assignment, NoPlanError, Utility
from hpcolg.households.parameters import Population
from hpcolg.households.utility import equivalent_variation, recorded_utility
from hpcolg.parallel.team import Team

_PRECISION = 1e-6


def has_base_year(solution: Solution) -> bool:
    """Whether the config gives one, and the rules of that year are those of the solution."""
    options, timeline = solution.economy.config.welfare, solution.economy.timeline
    rights = (region.households.claim_rules.old_rights for region in solution.economy.regions)
    return bool(
        options and all(own.start <= timeline.index(options.base_year) for own in rights if own)
    )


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
        actual.benefit_rate, actual.credited_rate = benchmark.benefit_rate, benchmark.credited_rate
        # Pensions follow the wage times the index, so the index must undo the wage's changes.
        actual.earnings_index = benchmark.earnings_index * benchmark.wage / actual.wage

    def plan(
        people: Population, at: Paths, record: Floats | None = None, training: Floats | None = None
    ) -> Utility:
        planner = replace(households.training_as(training), population=people).planner(alive)
        return planner.utilities(region.terms(at), _PRECISION, record)

    record = np.zeros(households.record_shape(False)) if options.value_of_training else None
    reference = plan(unchanging, benchmark, record)
    utilities = [plan(population, actual).total]
    if record is not None:
        training = households.profiles(record)["training"]
        utilities.append(plan(population, actual, training=training).total)
    return equivalent_variation(np.array(utilities), reference, region.preferences)


def against_baseline(reform: Solution, baseline: Solution) -> tuple[range, list[Floats]]:
    """The cohorts that a reform can reach, and for each region their gains `[type, cohort]`.

    Utility counts from the announcement or, for later cohorts and a foreseen reform, from entry.
    NaN marks the cohorts that cannot pay their debts. Only the root can call this.
    """
    timeline = baseline.economy.timeline
    start = timeline.index(reform_start(baseline.economy.config))
    cohorts = range(start - timeline.ages + 1, timeline.solved.stop)
    surprises, gains = [start, baseline.last_surprise, reform.last_surprise], []
    for n, pair in enumerate(zip(reform.economy.regions, baseline.economy.regions, strict=True)):
        utility, benchmark = (
            recorded_utility(region.households, side.path.records[n], cohorts, start, surprises)
            for side, region in zip((reform, baseline), pair, strict=True)
        )
        gains.append(equivalent_variation(utility.total, benchmark, pair[1].preferences))
    return cohorts, gains
