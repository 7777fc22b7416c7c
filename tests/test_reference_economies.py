"""The independent solutions in tests/reference, through the command line and Python."""

import io

import numpy as np
import pandas as pd
import pytest
from support import reference_config, run_hpcolg

import hpcolg

NAMES = ["closed", "fixed-training", "open-reform"]


def assert_matches(table, name, which, keys):
    expected = pd.read_csv(reference_config(name).parent / f"expected-{which}.csv").set_index(keys)
    computed = table.set_index(keys).loc[expected.index, expected.columns]
    np.testing.assert_allclose(computed, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize("name", NAMES)
def test_run_and_export_match(name, tmp_path):
    out = tmp_path / "out.h5"
    run = run_hpcolg("run", reference_config(name), "-o", out)
    assert run.returncode == 0, run.stderr
    assert "Warning" not in run.stderr
    for which, keys in [("aggregates", ["region", "year"]), ("welfare", ["region", "age"])]:
        exported = pd.read_csv(io.StringIO(run_hpcolg("export", out, "--table", which).stdout))
        assert_matches(exported, name, which, keys)
    assert list(exported.columns) == ["region", "age", "cev"]


@pytest.mark.parametrize(
    ("name", "household", "jacobian"),
    [
        pytest.param("closed", "brent", "steady-state", marks=pytest.mark.slow),
        ("fixed-training", "newton", "steady-state"),
        ("open-reform", "newton", "steady-state"),
        pytest.param("fixed-training", "brent", "sequence-space", marks=pytest.mark.slow),
        pytest.param("open-reform", "brent", "steady-state", marks=pytest.mark.slow),
    ],
)
def test_the_papers_methods_match(name, household, jacobian):
    choices = {"solver.household": household, "solver.jacobian": jacobian}
    result = hpcolg.solve(hpcolg.load(reference_config(name), overrides=choices))
    aggregates = result.aggregates.to_dataframe().reset_index()
    assert_matches(aggregates, name, "aggregates", ["region", "year"])
    assert_matches(result.welfare.to_dataframe().reset_index(), name, "welfare", ["region", "age"])
