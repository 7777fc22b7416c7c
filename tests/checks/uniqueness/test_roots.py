"""The scan of the whole range, on single households."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from support import REFERENCE

import hpcolg
from hpcolg.households.shooting import single
from hpcolg.households.shooting.layout import Trait
from hpcolg.households.shooting.uniqueness.roots import may_have_rivals

CASES = json.loads((REFERENCE / "households.json").read_text())
CASES = {case["name"]: case for case in CASES}


@pytest.fixture
def set_out(monkeypatch):
    """Gives the solver and the prices of a household, in place of its best plan."""
    monkeypatch.setattr(single, "_best_plan", lambda solver, paths: (solver, paths))
    return lambda inputs: single.solve_household(**inputs)


def is_doubted(solver, inputs, points):
    return may_have_rivals(solver.tile, solver.state, SimpleNamespace(**inputs), points)[0]


def test_three_reference_households_have_several_roots():
    counts = sorted(len(case["utilities_of_roots_found"]) for case in CASES.values())
    assert counts == [1] * 13 + [3] * 3


@pytest.mark.parametrize("name", CASES)
def test_the_scan_finds_every_listed_root_and_no_other(name):
    found = hpcolg.solve_household(**CASES[name]["inputs"]).utilities_of_roots_found
    assert found == pytest.approx(CASES[name]["utilities_of_roots_found"], abs=1e-7)


@pytest.mark.parametrize("name", CASES)
def test_check_finds_them_from_whichever_optimum_a_plan_is_at(name, set_out):
    inputs, listed = CASES[name]["inputs"], CASES[name]["utilities_of_roots_found"]
    solver, paths = set_out(inputs)
    solver.solve(paths)
    roots = solver.roots(0)
    assert sorted(roots[:, 2], reverse=True) == pytest.approx(listed, abs=1e-7)
    # Optima and saddles alternate.
    for root in roots[::2]:
        solver.traits[0, [Trait.LOG_LAMBDA, Trait.LOG_RETIRING], 0] = root[:2]
        solver.solve(paths, with_utility=True)
        assert solver.state[Trait.UTILITY, 0] == pytest.approx(root[2])
        assert is_doubted(solver, inputs, 200) == (len(listed) > 1)


def test_the_trace_in_lanes_agrees_with_the_scalar_scan(set_out):
    rng, several = np.random.default_rng(1), 0
    ranges = {"sigma": (0.8, 4), "phi": (0.2, 0.5), "beta": (0.97, 1), "xi": (0.1, 0.2)}
    ranges |= {"psi": (0.65, 0.95), "delta_h": (0, 0.04), "a0": (0, 3)}
    for _ in range(30):
        inputs = CASES["baseline"]["inputs"] | {key: rng.uniform(*r) for key, r in ranges.items()}
        solver, paths = set_out(inputs | {"gross_return": [rng.uniform(1.01, 1.06)] * 75})
        assert solver.solve(paths, with_utility=True)[1] is None
        utilities, own = solver.roots(0)[:, 2], solver.state[Trait.UTILITY, 0]
        several += len(utilities) > 1
        assert is_doubted(solver, inputs, 200) == (len(utilities) > 1), inputs
        if utilities.max() > own + 1e-6 * abs(own):
            assert is_doubted(solver, inputs, 16), inputs
    assert several >= 3
