"""The iterations on small systems with known roots."""

import functools

import numpy as np
import pytest

from hpcolg.equilibrium import updates

METHODS = [updates.multi_secant, updates.broyden, updates.newton_krylov]


def start(system, unknowns):
    return updates.evaluate(system, np.array(unknowns, dtype=float), 0.0)


@pytest.mark.parametrize("method", METHODS)
def test_each_method_finds_a_known_root(method):
    rng = np.random.default_rng(0)
    matrix, root = np.eye(30) + 0.08 * rng.normal(size=(30, 30)), rng.normal(size=30)

    def system(x, error):
        return matrix @ (x - root) + 0.1 * (x - root) ** 3

    found = method(np.copy, system, start(system, np.zeros(30)), 1e-11)
    np.testing.assert_allclose(found.unknowns, root, atol=1e-10)


def test_a_step_into_failure_is_shortened():
    def system(x, error):
        return None if x[0] > 0.11 else x - 0.1

    found = updates.multi_secant(lambda f: 4 * f, system, start(system, [0.0]), 1e-12)
    assert found.unknowns[0] == pytest.approx(0.1)


def test_continuation_reaches_what_one_attempt_cannot():
    def system(x, error):
        return np.sinh(x - 2)

    def short_sighted(system, point, tolerance):
        reached = updates.broyden(np.copy, system, point, tolerance)
        return reached if abs(reached.unknowns - point.unknowns) < 0.6 else point

    first = start(system, [0.0])
    assert short_sighted(system, first, 1e-10) is first
    assert updates.with_continuation(short_sighted, system, first, 1e-10).unknowns == pytest.approx(
        2
    )


@pytest.mark.parametrize("method", METHODS)
def test_without_a_root_the_residual_is_reported_as_it_is(method):
    def system(x, error):
        return 1 + x**2

    attempt = functools.partial(method, np.copy)
    with np.errstate(all="ignore"):
        assert updates.with_continuation(attempt, system, start(system, [1.0]), 1e-8).size >= 1
