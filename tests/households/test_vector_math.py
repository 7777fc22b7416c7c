"""Our own exp and log against the C library, and the code that LLVM makes of a shot."""

import platform
import re

import numba
import numpy as np
import pytest
from support import ROOT, run_python

from hpcolg.households.shooting.jit import OPTIONS
from hpcolg.households.shooting.lanes import lanes, load, store
from hpcolg.households.shooting.layout import WIDTH
from hpcolg.households.shooting.shot import shoot
from hpcolg.households.shooting.vector_math import exp, log

SMALLEST = np.finfo(float).tiny


@numba.njit(**OPTIONS)
def fill(x, exps, logs):
    for first in range(0, x.size, WIDTH):
        store(exps, (first,), exp(load(x, (first,))))
        store(logs, (first,), log(load(x, (first,))))


def exp_and_log(x):
    padded = np.resize(np.asarray(x, dtype=float), -(-len(x) // WIDTH) * WIDTH)
    exps, logs = np.empty_like(padded), np.empty_like(padded)
    fill(padded, exps, logs)
    return exps[: len(x)], logs[: len(x)]


def test_exp_over_its_whole_range():
    rng = np.random.default_rng(1)
    tiny = rng.choice([-1, 1], 20_000) * 10 ** rng.uniform(-300, 0, 20_000)
    joints = (np.arange(-1019, 1024) + 0.5) * np.log(2)
    x = np.concatenate(
        [rng.uniform(-707, 709.78, 400_000), tiny, joints, [-707, 0, 709.782712893384]]
    )
    np.testing.assert_array_max_ulp(exp_and_log(x)[0], np.exp(x), 4)


def test_log_over_its_whole_range():
    rng = np.random.default_rng(2)
    near_one = 1 + rng.choice([-1, 1], 50_000) * 10 ** rng.uniform(-16, -0.3, 50_000)
    joints = np.sqrt(2) * 2.0 ** np.arange(-1022, 1023)
    ends = [SMALLEST, 1.0, np.finfo(float).max]
    x = np.concatenate([2 ** rng.uniform(-1022, 1024, 400_000), near_one, joints, ends])
    np.testing.assert_array_max_ulp(exp_and_log(x)[1], np.log(x), 4)


def test_input_that_is_not_finite_or_out_of_range():
    inf, nan = np.inf, np.nan
    exps, _ = exp_and_log([nan, inf, -inf, 709.79, 1e300, -708, -1e300])
    np.testing.assert_array_equal(exps, [nan, inf, 0, inf, inf, 0, 0])
    _, logs = exp_and_log([nan, inf, -inf, -1, 0.0, -0.0, SMALLEST / 4])
    np.testing.assert_array_equal(logs, [nan, inf, nan, nan, -inf, -inf, -inf])


@pytest.mark.skipif(platform.machine() != "x86_64", reason="reads x86 assembly")
def test_a_shot_is_vector_code_and_calls_no_scalar_maths():
    @numba.njit(**OPTIONS)
    def one_shot(tile, state, premium, sigma):
        shoot(tile, state, premium, sigma, 0.4, 1e-6, lanes(sigma), lanes(sigma))

    signature = (numba.float64[:, :, ::1], *[numba.float64[:, ::1]] * 2, numba.float64)
    one_shot.compile(signature)
    assembly = one_shot.inspect_asm(signature)
    arithmetic = re.findall(r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)([ps])d\b", assembly)
    assert arithmetic.count("p") > 10 * arithmetic.count("s")
    assert not re.search(r"\$_*(exp|log|pow)\b", assembly)


@pytest.mark.slow
@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
@pytest.mark.parametrize(("cpu", "features"), [("x86-64", ""), ("haswell", "+avx2,+fma")])
def test_processors_without_avx512(cpu, features, tmp_path):
    older = {
        "NUMBA_CPU_NAME": cpu,
        "NUMBA_CPU_FEATURES": features,
        "NUMBA_CACHE_DIR": str(tmp_path),
    }
    tests = [
        "tests/households/test_vector_math.py",
        "tests/households/test_reference_households.py",
    ]
    tests.append("tests/test_reference_economies.py::test_run_and_export_match")
    run = run_python(
        "-m", "pytest", "-q", "-p", "no:cacheprovider", *tests, cwd=ROOT, env=older, timeout=900
    )
    assert run.returncode == 0, run.stdout
