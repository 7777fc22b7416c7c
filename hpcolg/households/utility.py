"""The utility of recorded lives, and what a difference in utility is worth."""

from collections.abc import Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.economy import Preferences
from hpcolg.households.contract import Households
from hpcolg.households.parameters import by_cohort

# Another plan counts as better if it wins by this share of consumption.
NOTICEABLE = 1e-7
# Consumption below this share of a debt shows that part of the debt was written off.
RUINED = 1e-8


def equivalent_variation(
    utility: Floats, benchmark: Floats, weight: Floats, tastes: Preferences
) -> Floats:
    """The change in the benchmark's consumption, at all ages, that gives `utility`.

    `weight` is the sum of the utility weights, which only log utility needs.
    """
    if tastes.sigma == 1:
        return np.expm1((utility - benchmark) / (tastes.phi * weight))
    return np.expm1(np.log(utility / benchmark) / (tastes.phi * (1 - tastes.sigma)))


def with_gain(benchmark: Floats, gain: Floats, weight: Floats, tastes: Preferences) -> Floats:
    """The utility whose `equivalent_variation` is `gain`."""
    if tastes.sigma == 1:
        return benchmark + tastes.phi * weight * np.log1p(gain)
    return np.asarray(benchmark * (1.0 + gain) ** (tastes.phi * (1 - tastes.sigma)))


def utility_weights(households: Households, cohorts: range, start: int) -> Floats:
    """`[type, age, cohort]`, zero before the padded year `start`."""
    population, own = households.population, slice(cohorts.start, cohorts.stop)
    discount = by_cohort(population.log_survival + households.log_patience)[..., own]
    log_weight = np.cumsum(discount, axis=1) - discount
    if households.preferences.household_size:
        log_weight += by_cohort(population.log_size_weight)[..., own]
    years = np.add.outer(np.arange(log_weight.shape[1]), cohorts)
    return np.where(years >= start, np.exp(log_weight), 0.0)


def felicity(
    households: Households, record: Floats, cohorts: range, surprises: Sequence[int]
) -> Floats:
    """`[type, age, cohort]`. It is NaN for those whom a surprise, in a padded year, has ruined."""
    sigma, phi = households.preferences.sigma, households.preferences.phi
    profiles = households.profiles(record)
    c, hours, training, savings = (
        by_cohort(profiles[name])[..., cohorts.start : cohorts.stop]
        for name in ("consumption", "hours", "training", "savings")
    )
    # Years before the first hold no consumption, but carry no weight either.
    c = np.where(c > 0, c, np.nan)
    # Without a surprise, consuming next to nothing is the plan for an age that few reach.
    surprised = np.isin(np.add.outer(np.arange(c.shape[1]), cohorts), surprises)
    c[surprised & (c < -RUINED * savings)] = np.nan
    log_bundle = phi * np.log(c) + (1 - phi) * np.log(1.0 - hours - training)
    return log_bundle if sigma == 1 else np.exp((1 - sigma) * log_bundle) / (1 - sigma)
