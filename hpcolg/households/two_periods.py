"""The two-period model of a later retirement (Vogel, Ludwig and Börsch-Supan 2013, B.2)."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

from hpcolg.errors import InputError

# Utility need not be concave in training, so the whole range is searched before it is refined.
_GRID = np.linspace(0.0, 1.0, 201)[:-1]
_HALVINGS = 60


@dataclass(frozen=True)
class TwoPeriodPlan:
    """The best plan. `consumption` and `hours` have a value for each period."""

    consumption: tuple[float, float]
    hours: tuple[float, float]
    training: float
    utility: float


@dataclass(frozen=True)
class LaterRetirement:
    """A household that retires after the first period, and the same household working in both."""

    retiring: TwoPeriodPlan
    working: TwoPeriodPlan

    @property
    def change_in_hours(self) -> float:
        """What working on does to the hours of the first period."""
        return self.working.hours[0] - self.retiring.hours[0]


def solve_two_periods(
    *,
    beta: float,
    phi: float,
    gross_return: float,
    second_wage: float,
    pension: float,
    xi: float = 0.0,
    psi: float = 0.5,
) -> LaterRetirement:
    """Maximise φ ln c₁ + (1 - φ) ln(1 - ℓ₁) + β(φ ln c₂ + (1 - φ) ln(1 - ℓ₂)), twice.

    The first period earns ℓ₁(1 - e), where e is the share of its hours spent on training. The
    second brings either `pension`, with ℓ₂ = 0, or second_wage·ℓ₂·(1 + ξe^ψ). Savings earn
    `gross_return`, and hours cannot be negative. Training costs nothing where ℓ₁ = 0, so such a
    plan has e = 1.
    """
    for name, value in {"beta": beta, "gross_return": gross_return}.items():
        _require(name, value, "positive and finite", math.inf)
    for name, value in {"phi": phi, "psi": psi}.items():
        _require(name, value, "between 0 and 1", 1.0)
    for name, value in {"second_wage": second_wage, "pension": pension, "xi": xi}.items():
        if value != 0:
            _require(name, value, "zero or positive, and finite", math.inf)

    def plan(training: float, wage: float, income: float) -> TwoPeriodPlan:
        pay = 1.0 - training, wage * (1.0 + xi * training**psi) / gross_return
        spending, hours = _spend(beta, phi, pay, income / gross_return)
        consumption = phi * spending, phi * spending * beta * gross_return
        first, second = (
            phi * math.log(c) + (1 - phi) * math.log1p(-worked)
            for c, worked in zip(consumption, hours, strict=True)
        )
        return TwoPeriodPlan(consumption, hours, training, first + beta * second)

    def pays_to_learn_more(training: float) -> bool:
        first, second = plan(training, second_wage, 0.0).hours
        return second_wage * second * xi * psi > first * gross_return * training ** (1 - psi)

    candidates = [0.0]
    rising = [pays_to_learn_more(e) or (e == 0 and xi > 0) for e in _GRID.tolist()] + [False]
    for n in np.flatnonzero(np.diff(np.array(rising, int)) < 0):
        low, high = float(_GRID[n]), float(_GRID[n] + _GRID[1])
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            if middle < 1.0 and pays_to_learn_more(middle):
                low = middle
            else:
                high = middle
        candidates.append(low)
    plans = [plan(training, second_wage, 0.0) for training in candidates]
    return LaterRetirement(plan(0.0, 0.0, pension), max(plans, key=lambda each: each.utility))


def _spend(
    beta: float, phi: float, pay: tuple[float, float], income: float
) -> tuple[float, tuple[float, float]]:
    """The inverse of the marginal utility of wealth, and hours. `pay` is in present value."""
    leisure_weights = 1 - phi, beta * (1 - phi)
    # A wrong guess at the periods of work leaves less to spend, so the largest is right.
    spending = max(
        (income + first * pay[0] + second * pay[1])
        / (phi * (1 + beta) + first * leisure_weights[0] + second * leisure_weights[1])
        for first in (0, 1)
        for second in (0, 1)
    )
    first, second = (
        max(1.0 - weight * spending / earned, 0.0) if earned else 0.0
        for weight, earned in zip(leisure_weights, pay, strict=True)
    )
    return spending, (first, second)


def _require(name: str, value: float, rule: str, below: float) -> None:
    if not (isinstance(value, Real) and 0 < value < below):
        raise InputError(f"{name} must be {rule}, not {value!r}.")
