"""The root finders, on functions whose roots are known."""

import math

import numpy as np
import pytest

from hpcolg.early_retirement.numerics.roots import close_gap, false_position


@pytest.mark.parametrize(
    ("gap", "slope", "root"),
    [
        (lambda x: x**3 + x - 2, 1, 1),
        (lambda x: (x - 2) * (x - 4), -6, 2),
        (lambda x: x + 3, -1, -3),
        (lambda x: min(1, 8 - x), -1, 8),
        (lambda x: x - 1 if x < 2 else math.nan, 0.01, 1),
        (lambda x: x - 5 if x > 3 else math.nan, 1, 5),
        (lambda x: 1 if x < 1 else x - 6, -1, 6),
        (lambda x: 1 - 1.01 * math.exp(-((x - 7.3) ** 2)), -1, 7.3 - math.log(1.01) ** 0.5),
    ],
    ids=[
        "smooth",
        "nearer of two",
        "wrong guess",
        "flat",
        "overshoot",
        "undefined start",
        "jump",
        "dip",
    ],
)
def test_finds_the_root(gap, slope, root):
    search = close_gap(gap, 0.0, slope, (-10, 10), 1e-10)
    assert search.found and search.value == pytest.approx(root)


def test_a_jump_is_not_a_root():
    search = close_gap(lambda x: 1.0 if x < 2 else -1.0, 0.0, -1.0, (-10, 10), 1e-10)
    assert not search.found and search.jumps and search.value == pytest.approx(2)


def test_without_a_root_the_closest_value_is_given():
    search = close_gap(lambda x: 1 + (x - 3) ** 2, 0.0, -6.0, (-10, 10), 1e-10)
    assert not search.found and not search.jumps and search.value == pytest.approx(3, abs=1e-3)


def test_false_position_solves_many_brackets_at_once():
    cubes = np.array([0.001, 2.0, 26.0])
    low, high = np.zeros(3), np.full(3, 3.0)
    with np.errstate(all="ignore"):
        roots = false_position(lambda x: x**3 - cubes, low, high, -cubes, 27 - cubes)
    assert roots == pytest.approx(np.cbrt(cubes), abs=1e-9)
