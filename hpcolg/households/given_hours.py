"""The best training and consumption of households whose hours are imposed.

The kernels always let hours adjust, so this is solved apart, as a departure from a plan of theirs.
That plan supplies the marginal utility of consumption m at every age, up to one factor that the
budget sets. With x = e·h, leisure z, the consumer price p and γ = φ(1 - σ) - 1:

    c = (m / (φ z^((1-φ)(1-σ))))^(1/γ)          s = (1 - φ) p·c / (φ z h), the shadow wage
    s = ξψν x^(ψ-1)                             ν for the year before = (ωℓ + s·e + (1 - δ)ν) / R

Arrays are `[type, age, cohort]`, or broadcast to that.
"""

from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Bools, Floats
from hpcolg.config.economy import Preferences

_TOLERANCE = 1e-8
_MOST_ROUNDS = 500
_LARGEST_STEP = 0.5
_FIRST_TRAINING = 1e-3


@dataclass(frozen=True)
class LifePlan:
    """What some cohorts do at each age."""

    consumption: Floats
    hours: Floats
    training: Floats
    human_capital: Floats


@dataclass(frozen=True)
class LifetimeTerms:
    """What those cohorts take as given."""

    tastes: Preferences
    planned: Bools  # the ages still ahead
    discount: Floats  # the value of an age's goods at the margin
    wage: Floats  # ω, at the margin
    price: Floats  # the value of an age's goods in the budget
    consumer_price: Floats | float  # what its consumption costs in those goods
    pay: Floats  # what a unit of effective labour adds to the budget
    xi: Floats
    psi: Floats
    depreciation: Floats


def plan_for_hours(hours: Floats, known: LifePlan, terms: LifetimeTerms) -> LifePlan:
    """The best plan with these hours. `known` must meet the same budget and Euler equation.

    A cohort whose plan does not settle is NaN.
    """
    sigma, phi, planned = terms.tastes.sigma, terms.tastes.phi, terms.planned
    gamma = phi * (1 - sigma) - 1
    price = np.where(planned, terms.price * terms.consumer_price, 0.0)
    pay = np.where(planned, terms.pay, 0.0)
    lump_sums = _total(price * known.consumption - pay * known.hours * known.human_capital)
    known_leisure = 1.0 - known.hours - known.training
    # Training pays only while there is work to come.
    learns = planned & (_later(hours) > 0) & (terms.xi > 0)
    left = (1.0 - terms.depreciation) ** np.arange(hours.shape[1])[:, None]

    worth = np.where(planned, terms.xi / (left * (1.0 - terms.depreciation)), 0.0)
    known_learning = (known.training * known.human_capital) ** terms.psi

    def grown(invested: Floats) -> Floats:
        added = worth * (invested**terms.psi - known_learning)
        return known.human_capital + left * (np.cumsum(added, axis=1) - added)

    start = np.minimum(np.maximum(known.training, _FIRST_TRAINING), (1.0 - hours) / 2)
    invested = np.where(learns, start * known.human_capital, 0.0)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_ROUNDS):
            h = grown(invested)
            training = np.where(planned, invested / h, known.training)
            leisure = 1.0 - hours - training
            c = known.consumption * (known_leisure / leisure) ** ((1 - phi) * (1 - sigma) / gamma)
            scale = (lump_sums + _total(pay * hours * h)) / _total(price * c)
            c = np.where(planned, c * scale, known.consumption)
            shadow = (1 - phi) / phi * c * terms.consumer_price / (leisure * h)
            earned = terms.discount * left * (terms.wage * hours + shadow * training)
            value = _later(earned) / (terms.discount * left * (1.0 - terms.depreciation))
            gap = np.log(terms.xi * terms.psi * value / shadow) - (1 - terms.psi) * np.log(invested)
            # Newton's step in log x at each age, damped for what the ages do to one another.
            slope = 1.0 - sigma / gamma * training / leisure
            step = np.where(learns, gap / slope, 0.0).clip(-_LARGEST_STEP, _LARGEST_STEP)
            unsettled = ~(np.abs(step).max(axis=1, keepdims=True) < _TOLERANCE)
            if not (np.abs(step) >= _TOLERANCE).any():
                break
            invested = invested * np.exp(step)
    return LifePlan(*(np.where(unsettled, np.nan, each) for each in (c, hours, training, h)))


def _total(values: Floats) -> Floats:
    return values.sum(axis=1, keepdims=True)


def _later(values: Floats) -> Floats:
    """At each age, the sum over all later ages."""
    sums = np.zeros_like(values)
    sums[:, :-1] = np.cumsum(values[:, :0:-1], axis=1)[:, ::-1]
    return sums
