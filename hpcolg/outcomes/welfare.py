"""Consumption equivalent variations: the change in consumption at all ages that matches a gain."""

from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Preferences, Welfare
from hpcolg.config.reform import reform_start
from hpcolg.economy.cohorts import Cohorts, NoPlanError, life_rows, tiles_of
from hpcolg.economy.prices import Prices
from hpcolg.economy.region import Region
from hpcolg.economy.timeline import by_cohort
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.shooting.layout import Life, Trait
from hpcolg.parallel.team import Team

# The error is the square of this.
_PRECISION = 1e-6
# Consumption below this share of a debt shows that part of the debt was written off.
_RUINED = 1e-8


def equivalent_variation(
    utility: Floats, benchmark: Floats, weight: Floats, tastes: Preferences
) -> Floats:
    """`weight` is the sum of the utility weights, which only log utility needs."""
    if tastes.sigma == 1:
        return np.expm1((utility - benchmark) / (tastes.phi * weight))
    return np.expm1(np.log(utility / benchmark) / (tastes.phi * (1 - tastes.sigma)))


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
    states = solution.states(base, team)

    def value(n: int) -> Floats:
        region = economy.regions[n]
        try:
            return _region_gains(region, path.prices[n], states[n], path.guesses[n], base, options)
        except NoPlanError:
            cohorts = region.ages + options.future_cohorts
            return np.full((1 + options.value_of_training, len(region.types), cohorts), np.nan)

    return team.map(value, range(len(economy.regions)))


def _region_gains(
    region: Region, prices: Floats, state: Floats, guess: Floats, base: int, options: Welfare
) -> Floats:
    cohorts = range(base - region.ages + 1, base + 1 + options.future_cohorts)
    frozen_population, population = region.population.frozen_at(base), region.population
    if options.survival == "base-year":
        population = replace(population, log_survival=frozen_population.log_survival)
    # In the benchmark, bequests to heirs follow from the base year's deaths as well.
    unchanging = replace(population, people=frozen_population.people, dead=frozen_population.dead)
    frozen = prices.copy()
    frozen[:, base:] = prices[:, base, None]
    actual, benchmark = Prices(*prices), Prices(*frozen)
    if options.pensions == "constant":
        # Pensions follow the wage times the index, so the index must undo the wage's changes.
        actual = actual._replace(
            contribution_rate=benchmark.contribution_rate,
            benefit_rate=benchmark.benefit_rate,
            earnings_index=benchmark.earnings_index * benchmark.wage / actual.wage,
        )

    def plan(
        given: Region, at: Prices, record: Floats | None = None, training: Floats | None = None
    ) -> tuple[Floats, Floats]:
        planners = Cohorts(given, tiles_of(given, cohorts), base, state, guess, training=training)
        planners.solve(at, _PRECISION, record, with_utility=True)
        by_age = planners.traits[..., cohorts.start : cohorts.stop][..., ::-1]
        ruined = by_age[:, Trait.WRITE_OFF] > 0
        return np.where(ruined, np.nan, by_age[:, Trait.UTILITY]), by_age[:, Trait.WEIGHT]

    shape = (len(region.types), life_rows(region), region.ages, region.length)
    record = np.zeros(shape) if options.value_of_training else None
    reference, weight = plan(replace(region, population=unchanging), benchmark, record)
    living = replace(region, population=population)
    utilities = [plan(living, actual)[0]]
    if record is not None:
        utilities.append(plan(living, actual, training=record[:, Life.TRAINING].copy())[0])
    return equivalent_variation(np.array(utilities), reference, weight, region.preferences)


def against_baseline(reform: Solution, baseline: Solution) -> tuple[range, list[Floats]]:
    """The cohorts that a reform can reach, and for each region their gains `[type, cohort]`.

    Utility counts from the announcement or, for later cohorts and a foreseen reform, from entry.
    NaN marks the cohorts that cannot pay their debts. Only the root can call this.
    """
    timeline = baseline.economy.timeline
    start = timeline.index(reform_start(baseline.economy.config))
    cohorts = range(start - timeline.ages + 1, timeline.solved.stop)
    surprises, gains = [start, baseline.last_surprise], []
    for n, region in enumerate(baseline.economy.regions):
        weights = _utility_weights(region, start)[..., cohorts.start : cohorts.stop]
        sides = (_felicity(region, s.path.lives[n], cohorts, surprises) for s in (reform, baseline))
        utility, benchmark = (np.sum(weights * side, 1, where=weights > 0) for side in sides)
        gains.append(equivalent_variation(utility, benchmark, weights.sum(1), region.preferences))
    return cohorts, gains


def _utility_weights(region: Region, start: int) -> Floats:
    """`[type, age, cohort]`, zero before the year `start`."""
    population = region.population
    discount = by_cohort(population.log_survival + region.log_patience)
    log_weight = np.cumsum(discount, axis=1) - discount
    if region.preferences.household_size:
        log_weight += by_cohort(population.log_size_weight)
    years = np.add.outer(np.arange(region.ages), np.arange(log_weight.shape[2]))
    return np.where(years >= start, np.exp(log_weight), 0.0)


def _felicity(region: Region, lives: Floats, cohorts: range, surprises: list[int]) -> Floats:
    """`[type, age, cohort]`. `surprises` are padded years."""
    life = by_cohort(lives[: len(region.types)])[..., cohorts.start : cohorts.stop]
    sigma, phi = region.preferences.sigma, region.preferences.phi
    leisure = 1.0 - life[:, Life.HOURS] - life[:, Life.TRAINING]
    # Years before the first hold no consumption, but carry no weight either.
    consumption = np.where(life[:, Life.CONSUMPTION] > 0, life[:, Life.CONSUMPTION], np.nan)
    # Only a surprise ruins. At other times, next to nothing is the plan for an age few reach.
    surprised = np.isin(np.add.outer(np.arange(region.ages), cohorts), surprises)
    consumption[surprised & (consumption < -_RUINED * life[:, Life.SAVINGS])] = np.nan
    log_bundle = phi * np.log(consumption) + (1 - phi) * np.log(leisure)
    return log_bundle if sigma == 1 else np.exp((1 - sigma) * log_bundle) / (1 - sigma)
