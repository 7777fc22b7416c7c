"""mypy sees real types in a user's script, where hpcolg is an installed package."""

import re

import pytest
from support import ROOT, run_python

SCRIPT = """
from pathlib import Path
from typing import assert_type

import xarray

import hpcolg

economy = hpcolg.load(hpcolg.load({"preferences": {"beta": 0.99}}), {"welfare": None})
result = hpcolg.solve(economy)
assert_type(result.aggregates, xarray.Dataset)
assert_type(hpcolg.open(Path("out.h5")).warnings, tuple[str, ...])
assert_type(hpcolg.sweep("reforms", "out.h5").config, str)
assert_type(hpcolg.sweep("reforms", dry_run=True), str)
fit = hpcolg.calibrate("us")
assert_type(fit.parameters, dict[str, float])
assert_type(fit.targets, xarray.Dataset)
assert_type(hpcolg.check(hpcolg.solve(fit.economy)).passed, bool)
hpcolg.report([result, "out.h5"], "page.html", years=(2000, 2100))
plans = hpcolg.solve_two_periods(beta=1, phi=0.5, gross_return=1, second_wage=1, pension=0)
assert_type(plans.change_in_hours, float)

hpcolg.solve("us")  # arg-type
hpcolg.sovle(economy)  # attr-defined
hpcolg.check(result).pased  # attr-defined
hpcolg.sweep("reforms", "out.h5", part=(0, 2)).config  # union-attr
hpcolg.solve_household(beta=0.99)  # call-arg
"""


@pytest.mark.slow
def test_mypy_finds_just_the_mistakes_in_a_script(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    # On PYTHONPATH, as in site-packages, mypy reads a package only if it has py.typed.
    run = run_python(
        "-m", "mypy", "--strict", "script.py", cwd=tmp_path, env={"PYTHONPATH": str(ROOT)}
    )
    found = set(re.findall(r"script.py:(\d+): error: .*\[([a-z-]+)\]", run.stdout))
    lines = enumerate(SCRIPT.splitlines(), 1)
    assert found == {(str(n), line.split("# ")[1]) for n, line in lines if "# " in line}, run.stdout
