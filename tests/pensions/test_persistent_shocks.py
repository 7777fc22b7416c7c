"""`households/logit.py` against drawn Gumbel shocks, and against quadrature."""

import numpy as np
import pytest
from persistent_shocks import movers
from scipy.special import log_softmax, logsumexp, softmax

from hpcolg.households.logit import transitions


def news(seed, plans, spread, barred=0):
    """Values before and after. The first `barred` plans are closed: their people have retired."""
    random = np.random.default_rng(seed)
    before = spread * random.normal(size=plans)
    after = before + spread * (random.normal(size=plans) + 0.3 * random.normal(size=(plans, plans)))
    is_open = np.arange(plans) >= barred
    return before, np.where(np.outer(is_open, is_open) | np.eye(plans, dtype=bool), after, -np.inf)


def by_formula(before, after):
    moves, change = transitions(log_softmax(before), after - after.diagonal()[:, None])
    return np.exp(moves), change


@pytest.mark.parametrize("barred", [0, 2])
def test_drawn_people_move_as_the_formula_and_the_quadrature_say(barred):
    draws, (before, after) = 400_000, news(1, 5, 1.0, barred)
    shocks = np.random.default_rng(2).gumbel(size=(draws, 5))
    old = (before + shocks).argmax(axis=1)
    new = (after[old] + shocks).argmax(axis=1)
    counted = np.bincount(5 * old + new, minlength=25).reshape(5, 5) / draws
    changes = shocks[np.arange(draws), new] - shocks[np.arange(draws), old]
    assert (old != new).sum() > 1000
    for moves, change in by_formula(before, after), movers(before, after):
        assert (np.abs(moves - counted) <= 4 * np.sqrt(moves * (1 - moves) / draws)).all()
        assert abs(change - changes.mean()) < 4 * changes.std() / draws**0.5


@pytest.mark.parametrize(
    ("plans", "spread", "barred"),
    [(2, 1, 0), (10, 1e-3, 0), (10, 1, 0), (10, 1, 4), (6, 1, 5), (6, 20, 2), (4, 300, 0)],
)
def test_the_formula_agrees_with_quadrature(plans, spread, barred):
    for seed in range(3):
        values = news(seed, plans, spread, barred)
        for found, expected in zip(by_formula(*values), movers(*values), strict=True):
            np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-12 * max(spread, 1))


def test_news_that_is_alike_for_all_gives_the_new_logit_and_its_mean_shock():
    before, after = news(3, 8, 2.0)
    moves, change = by_formula(before, np.tile(after[0], (8, 1)))
    np.testing.assert_allclose(moves.sum(axis=0), softmax(after[0]), atol=1e-14)
    old, new = (logsumexp(own) - softmax(own) @ own for own in (before, after[0]))
    assert change == pytest.approx(new - old, abs=1e-13)


@pytest.mark.parametrize("seed", range(5))
def test_with_a_tiny_scale_everyone_moves_from_the_best_plan_to_its_best(seed):
    scale, (before, after) = 1e-6, news(seed, 8, 1.0)
    moves, change = by_formula(before / scale, after / scale)
    expected = np.zeros((8, 8))
    expected[before.argmax(), after[before.argmax()].argmax()] = 1.0
    np.testing.assert_allclose(moves, expected, atol=1e-8)
    assert abs(change * scale) < 1e-8


def test_without_news_nobody_moves_even_if_other_plans_have_become_worse():
    before, _ = news(4, 7, 3.0)
    for loss in 0.0, 0.5:
        moves, change = by_formula(before, before - loss * (1 - np.eye(7)))
        np.testing.assert_allclose(moves, np.diag(softmax(before)), atol=1e-14)
        assert abs(change) < 1e-14


def test_many_cohorts_at_once_are_each_alone():
    cases = [news(seed, 5, 1.0, barred=seed) for seed in range(6)]
    before, after = (np.reshape(own, (2, 3, *own[0].shape)) for own in zip(*cases, strict=True))
    gains = after - after.diagonal(axis1=2, axis2=3)[..., None]
    moves, change = transitions(log_softmax(before, axis=-1), gains)
    expected = [movers(*case) for case in cases]
    np.testing.assert_allclose(np.exp(moves).reshape(6, 5, 5), [e[0] for e in expected], atol=1e-12)
    np.testing.assert_allclose(change.ravel(), [e[1] for e in expected], atol=1e-12)
