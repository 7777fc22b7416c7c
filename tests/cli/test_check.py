"""hpcolg check, as a user runs it."""

import shutil

import h5py
import pytest
from click.testing import CliRunner
from several_roots import with_two_optima
from support import MPIRUN, REFERENCE, run_hpcolg

from hpcolg import models
from hpcolg.cli import hpcolg as command
from hpcolg.errors import InputError, NoEquilibriumError

needs_mpi = pytest.mark.skipif(MPIRUN is None, reason="needs mpirun")
SWEEP = """
base = "data/economy.toml"
set.time = { first_year = 1900, last_year = 2030 }
grid."preferences.beta" = [0.98, 0.99]
"""


def invoke(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False)


def check(path, *options):
    return invoke("check", path, "--restarts", 0, *options)


def scale(path, name, index, factor=1.001):
    with h5py.File(path, "r+") as file:
        file[name][index] *= factor


def line_of(text, start):
    return next(line for line in text.splitlines() if line.startswith(start))


@pytest.fixture
def data(tmp_path):
    return shutil.copytree(REFERENCE / "economies" / "closed", tmp_path / "data")


def swept(data, more=""):
    (data.parent / "job.toml").write_text(SWEEP + more)
    invoke("sweep", data.parent / "job.toml", "-o", data.parent / "sweep.h5")
    return data.parent / "sweep.h5"


def test_a_run_is_checked_without_its_data_files(data, tmp_path):
    out, years = tmp_path / "out.h5", "time={first_year=1900,last_year=2030}"
    invoke("run", data / "economy.toml", "-o", out, "--set", years)
    shutil.rmtree(data)
    done = invoke("check", out, "--restarts", 2)
    assert "2 of 2 restarts end here" in done.stdout and done.stderr.endswith("passes.\n")
    with pytest.raises(InputError, match="has no scenarios"):
        check(out, "--scenario", 0)
    scale(out, "welfare/cev", (0, 30), 1.01)
    with pytest.raises(NoEquilibriumError, match="fails its check: table welfare"):
        check(out)


def test_a_sweep_says_what_it_cannot_recompute_and_solves_the_rest_again(data):
    out = swept(data, "keep.years = [1950, 2000]")
    done = check(out)
    assert "not made" in line_of(done.stdout, "accounts of households")
    assert line_of(done.stdout, "firms").split()[1] == "ok"
    with pytest.raises(InputError, match="no scenario 2"):
        check(out, "--scenario", 2)
    scale(out, "aggregates/average_hours", (1, 0, 1))
    with pytest.raises(NoEquilibriumError, match="in scenario 1: table aggregates"):
        check(out)
    assert check(out, "--scenario", 0).exit_code == 0
    scale(out, "scenarios/preferences.beta", 0)
    with pytest.raises(NoEquilibriumError, match="in scenario 0: table scenarios"):
        check(out, "--scenario", 0)
    shutil.rmtree(data)
    with pytest.raises(InputError, match=r"Scenario 0 cannot be checked.*data files are needed"):
        check(out)


def test_a_sweep_that_keeps_life_cycles_and_demography_needs_nothing_else(data):
    out = swept(data, 'keep.tables = ["aggregates", "households", "demography"]')
    shutil.rmtree(data)
    assert line_of(check(out).stdout, "goods market").split()[2] == "ok"


def test_early_retirement(tmp_path):
    invoke("run", "early-retirement", "-o", tmp_path / "out.h5")
    assert " ok " in line_of(check(tmp_path / "out.h5").stdout, "a better retirement age")


def test_a_file_that_is_no_result(tmp_path):
    (tmp_path / "out.h5").write_text("age,wage")
    with pytest.raises(InputError, match="not a result file"):
        check(tmp_path / "out.h5")


@needs_mpi
@pytest.mark.slow
def test_ranks_report_a_better_plan_once_and_exit_with_3(tmp_path):
    models.solve(with_two_optima()).save(tmp_path / "out.h5")
    done = run_hpcolg("check", tmp_path / "out.h5", ranks=2)
    assert done.returncode == 3
    assert done.stderr.count("would rather follow another plan") == 1
    assert done.stdout.count("yes, by up to") >= 1


@needs_mpi
@pytest.mark.slow
def test_ranks_share_the_scenarios_of_a_sweep(data):
    out = swept(data)
    assert run_hpcolg("check", out, "--restarts", 0, ranks=3).stdout == check(out).stdout


@pytest.mark.slow
def test_an_early_retirement_sweep_that_keeps_some_years(tmp_path):
    (tmp_path / "job.toml").write_text(
        'base = "early-retirement"\ngrid."preferences.disutility" = [0.14, 0.15]\n'
        "keep.years = [0, 10]"
    )
    invoke("sweep", tmp_path / "job.toml", "-o", tmp_path / "sweep.h5")
    assert check(tmp_path / "sweep.h5").exit_code == 0
