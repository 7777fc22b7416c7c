"""The utility of recorded lives, and what a difference in utility is worth."""

from collections.abc import Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Preferences
from hpcolg.households.contract import Households, Utility
from hpcolg.households.parameters import by_cohort

# Another plan counts as better if it wins by this share of consumption.
NOTICEABLE = 1e-7
# Consumption below this share of a debt shows that part of the debt was written off.
RUINED = 1e-8


def equivalent_variation(utility: Floats, benchmark: Utility, tastes: Preferences) -> Floats:
    """The change in the benchmark's consumption, at all ages and plans, that gives `utility`.

    Hours, training and retirement stay as they are in the benchmark.
    """
    if tastes.sigma == 1:
        return np.expm1((utility - benchmark.total) / (tastes.phi * benchmark.weight))
    ratio = (utility - benchmark.other) / (benchmark.total - benchmark.other)
    return np.expm1(np.log(ratio) / (tastes.phi * (1 - tastes.sigma)))


def with_gain(benchmark: Utility, gain: Floats, tastes: Preferences) -> Floats:
    """The utility whose `equivalent_variation` is `gain`."""
    total, weight, other = benchmark
    if tastes.sigma == 1:
        return total + tastes.phi * weight * np.log1p(gain)
    return np.asarray((total - other) * (1.0 + gain) ** (tastes.phi * (1 - tastes.sigma)) + other)


def _weights(yearly: Floats, cohorts: range, start: int, log_size: Floats | float = 0.0) -> Floats:
    """`[type, age, cohort]`, from the logs of discount factors `yearly[type, age, year]`."""
    discount = by_cohort(yearly)[..., cohorts.start : cohorts.stop]
    log_weight = np.cumsum(discount, axis=1) - discount + log_size
    years = np.add.outer(np.arange(log_weight.shape[1]), cohorts)
    return np.where(years >= start, np.exp(log_weight), 0.0)


def utility_weights(households: Households, cohorts: range, start: int) -> Floats:
    """`[type, age, cohort]`, zero before the padded year `start`."""
    population = households.population
    yearly = population.log_survival + households.log_patience
    if not households.preferences.household_size:
        return _weights(yearly, cohorts, start)
    log_size = by_cohort(population.log_size_weight)[..., cohorts.start : cohorts.stop]
    return _weights(yearly, cohorts, start, log_size)


def _work_costs(households: Households, cohorts: range, start: int) -> Floats:
    """`[type, age, cohort]`: what each year of work from the padded year `start` on costs at entry.

    It grows with productivity from one cohort to the next, and not within a life.
    """
    assert households.retirement.choice
    log_beta = np.full(len(households.growth), np.log(households.preferences.beta))
    weights = _weights(households.population.log_survival + log_beta, cohorts, start)
    return weights * households.retirement.choice.work_cost[:, None]


def cost_of_work(households: Households, cohorts: range, start: int) -> Floats:
    """`[type, plan, cohort]`: the utility that work costs from the padded year `start` on."""
    works = by_cohort(~households.is_retired())[..., cohorts.start : cohorts.stop]
    return np.asarray(np.einsum("kac,pac->kpc", _work_costs(households, cohorts, start), works))


def recorded_utility(
    households: Households, record: Floats, cohorts: range, start: int, surprises: Sequence[int]
) -> Utility:
    """From the padded year `start` on. It is NaN for those whom a surprise has ruined."""
    sigma, phi = households.preferences.sigma, households.preferences.phi
    plans, weights = households.plans(record), utility_weights(households, cohorts, start)

    def lived(table: Floats) -> Floats:
        return by_cohort(table)[..., cohorts.start : cohorts.stop]

    share, c, hours, training, savings = (
        lived(plans[name]) for name in ("share", "consumption", "hours", "training", "savings")
    )
    # Years before the first hold no consumption, but carry no weight either.
    c = np.where(c > 0, c, np.nan)
    # Without a surprise, consuming next to nothing is the plan for an age that few reach.
    years = np.add.outer(np.arange(c.shape[2]), cohorts)
    c[np.isin(years, surprises) & (c < -RUINED * savings)] = np.nan
    log_bundle = phi * np.log(c) + (1 - phi) * np.log(1.0 - hours - training)
    felicity = log_bundle if sigma == 1 else np.exp((1 - sigma) * log_bundle) / (1 - sigma)
    weighted = weights[:, None] * share
    utility = np.sum(weighted * felicity, (1, 2), where=weighted > 0)
    if households.retirement.choice is None:
        return Utility(utility, weights.sum(1))
    costs = _work_costs(households, cohorts, start) * (1.0 - lived(households.retired(record)))
    other = ((share * lived(plans["taste_gain"])).sum(1) * (years >= start) - costs).sum(1)
    return Utility(utility + other, weights.sum(1), other)
