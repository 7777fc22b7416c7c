"""The two-period model against its closed form and a general optimiser."""

import numpy as np
import pytest
from scipy.optimize import minimize

from hpcolg import InputError
from hpcolg.households.two_periods import solve_two_periods

GIVEN = {"beta": 0.6, "phi": 0.4, "gross_return": 2.0, "second_wage": 1.5, "pension": 0.2}


def draws(count):
    random = np.random.default_rng(2013)
    low, high = [0.3, 0.2, 1.0, 0.1, 0.0, 0.0, 0.2], [1.0, 0.8, 3.0, 4.0, 1.5, 1.5, 0.8]
    names = [*GIVEN, "xi", "psi"]
    return [dict(zip(names, random.uniform(low, high).tolist(), strict=True)) for _ in range(count)]


def test_interior_plans_obey_the_papers_equation():
    interior = 0
    for given in draws(120):
        found = solve_two_periods(**given)
        if min(*found.working.hours, found.retiring.hours[0]) > 0:
            beta, phi, gross, wage, pension, xi, psi = given.values()
            e, interior = found.working.training, interior + 1
            wealth = wage * (1 + xi * e**psi) / (1 - e) - pension * (1 + beta) / (1 + beta * phi)
            expected = beta * (1 - phi) ** 2 / ((1 + beta) * (1 + beta * phi))
            expected -= (1 - phi) / (gross * (1 + beta)) * wealth
            assert found.change_in_hours == pytest.approx(expected, abs=1e-12)
    assert interior > 10


@pytest.mark.parametrize("given", draws(12))
def test_no_start_of_a_general_optimiser_does_better_even_at_corners(given):
    beta, phi, gross, wage, _, xi, psi = given.values()

    def loss(choice):
        first, second, root, share = choice
        e = root**2
        wealth = first * (1 - e) + wage * second * (1 + xi * e**psi) / gross + 1e-300
        now = phi * np.log(share * wealth) + (1 - phi) * np.log(1 - first)
        then = phi * np.log((1 - share) * wealth * gross) + (1 - phi) * np.log(1 - second)
        return -(now + beta * then)

    bounds = [(0, 0.999), (0, 0.999), (0, 1), (0.01, 0.99)]
    starts = [[0.3, 0.3, root, 0.5] for root in (0.1, 0.6, 0.99)] + [[0.0, 0.5, 1.0, 0.5]]
    best = min(minimize(loss, x, bounds=bounds, tol=1e-14).fun for x in starts)
    assert solve_two_periods(**given).working.utility == pytest.approx(-best, abs=1e-7)


def test_training_lowers_the_hours_of_the_first_period():
    without, with_training = (solve_two_periods(**GIVEN, xi=xi) for xi in (0.0, 0.3))
    assert without.working.training == 0 < with_training.working.training
    assert with_training.change_in_hours < without.change_in_hours
    assert with_training.retiring == without.retiring


@pytest.mark.parametrize(
    ("name", "value"),
    [("beta", 0), ("phi", 1), ("pension", -1), ("xi", float("nan")), ("psi", "a")],
)
def test_a_bad_parameter_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name} must be .*, not"):
        solve_two_periods(**GIVEN | {name: value})
