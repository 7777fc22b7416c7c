"""hpcolg calibrate, as a user runs it."""

import shutil
import tomllib

import numpy as np
import pytest
from click.testing import CliRunner
from support import MPIRUN, REFERENCE, run_hpcolg

import hpcolg
from hpcolg.cli import hpcolg as command
from hpcolg.errors import InputError, NoEquilibriumError

JOB = """
base = "data/economy.toml"
[set]
time = { first_year = 1900, last_year = 2100 }
[calibration]
years = [1960, 2004]
parameters = { "preferences.beta" = [0.95, 1.02], "preferences.phi" = [0.3, 0.5] }
targets.north = { capital_output_ratio = 2.8, average_hours = 0.33 }
"""


@pytest.fixture
def job(tmp_path):
    shutil.copytree(REFERENCE / "economies" / "closed", tmp_path / "data")
    (tmp_path / "job.toml").write_text(JOB)
    return tmp_path / "job.toml"


def invoke(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def assert_on_target(result, capital=2.8):
    means = result.aggregates.sel(year=slice(1960, 2004)).mean("year")
    np.testing.assert_allclose(means["capital_output_ratio"].squeeze(), capital, rtol=1e-6)
    np.testing.assert_allclose(means["average_hours"], 0.33, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:The horizon")
def test_the_fitted_config_runs_from_another_folder(job, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    fitted, saved = tmp_path / "elsewhere" / "fitted.toml", tmp_path / "fitted.h5"
    done = invoke("calibrate", job, "-o", fitted, "--result", saved)
    assert done.stdout.splitlines()[2].split()[:3] == ["north.capital_output_ratio", "2.8", "2.8"]
    assert "Transition 1" in done.stderr
    assert_on_target(hpcolg.solve(hpcolg.load(fitted)))
    result = hpcolg.open(saved)
    beta = tomllib.loads(fitted.read_text())["preferences"]["beta"]
    assert result.parameters["fitted"].sel(parameter="preferences.beta") == beta
    assert result.search["value"].sel(parameter="preferences.beta", transition=1) == 0.985
    assert invoke("check", saved, "--restarts", 0).exit_code == 0


def test_nothing_is_written_over_an_input_or_after_a_miss(job, tmp_path):
    for given in (job, tmp_path / "data" / "economy.toml"):
        with pytest.raises(InputError, match="also an input"):
            invoke("calibrate", job, "-o", given)
    fitted = tmp_path / "fitted.toml"
    fitted.write_text("earlier")
    with pytest.raises(NoEquilibriumError, match="not met"):
        invoke("calibrate", job, "-o", fitted, "--set", "calibration.max_transitions=1")
    assert fitted.read_text() == "earlier"


def test_each_scenario_of_a_sweep_is_fitted(job, tmp_path):
    job.write_text(JOB + '[grid]\n"calibration.targets.north.capital_output_ratio" = [2.7, 2.9]\n')
    invoke("sweep", job, "-o", tmp_path / "sweep.h5")
    assert_on_target(hpcolg.open(tmp_path / "sweep.h5"), [2.7, 2.9])
    assert invoke("check", tmp_path / "sweep.h5", "--restarts", 0, "--scenario", 1).exit_code == 0


@pytest.mark.skipif(MPIRUN is None, reason="needs mpirun")
@pytest.mark.parametrize(
    ("ranks", "starts"),
    [
        (2, 1),
        pytest.param(2, 3, marks=pytest.mark.slow),
        pytest.param(3, 2, marks=pytest.mark.slow),
    ],
)
def test_ranks_make_the_same_search_as_one(job, tmp_path, ranks, starts):
    settings = [
        "--set",
        f"calibration.starts={starts}",
        "--set",
        "calibration.method=least-squares",
    ]
    invoke("calibrate", job, "--result", tmp_path / "one.h5", *settings)
    done = run_hpcolg("calibrate", job, "--result", tmp_path / "many.h5", *settings, ranks=ranks)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("wanted") == 1
    one, many = (hpcolg.open(tmp_path / name).search["value"] for name in ("one.h5", "many.h5"))
    np.testing.assert_array_equal(one, many)
