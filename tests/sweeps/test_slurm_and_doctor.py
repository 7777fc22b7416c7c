"""Batch scripts, run by bash against stand-ins for SLURM's commands; and the doctor."""

import subprocess

import pytest
from support import MPIRUN, environment, run_hpcolg
from sweeps.sweeping import betas, hpcolg, write_job

from hpcolg.sweeps.batch import limit_seconds

ODD = 'it\'s a "job" $(touch odd) `touch odd`; *\n#SBATCH --nodes=9'


def execute(folder, script, status=0, **variables):
    """The script's status, and the arguments that it gave srun and scontrol."""
    for name, ending in [("srun", status), ("scontrol", 0)]:
        (folder / name).write_text(f'#!/bin/sh\nprintf "%s\\0" "$@" > {name}.log\nexit {ending}')
        (folder / name).chmod(0o755)
        (folder / f"{name}.log").write_text("")
    env = environment(SLURM_JOB_ID="7", **variables)
    env["PATH"] = f"{folder}:{env['PATH']}"
    done = subprocess.run(["bash", "-c", script], cwd=folder, env=env)
    logs = [(folder / f"{name}.log").read_text().split("\0")[:-1] for name in ("srun", "scontrol")]
    return done.returncode, *logs


def test_odd_names_stay_text(tmp_path):
    job, output = write_job(tmp_path, betas(2), f"{ODD}.toml"), tmp_path / f"{ODD}.h5"
    setting = "preferences.sigma = 2.5 # $(touch odd)"
    script = hpcolg("slurm", job, "-o", output, "--set", setting, "--mpi", "pmi2").out
    status, srun, _ = execute(tmp_path, script)
    assert status == 0 and not (tmp_path / "odd").exists() and "--mpi=pmi2" in srun
    assert srun[-6:] == ["hpcolg", "sweep", str(job), "-o", str(output), f"--set={setting}"]
    directives = script.partition("\nJOB=")[0]
    assert "--nodes" not in directives and "$" not in directives


@pytest.mark.parametrize(
    ("status", "restarts", "ending", "requeued"),
    [(0, 0, 0, False), (3, 0, 3, False), (75, 0, 0, True), (138, 1, 0, True), (75, 50, 75, False)],
)
def test_only_a_stopped_sweep_is_requeued(tmp_path, whole, status, restarts, ending, requeued):
    script = hpcolg("slurm", whole.job, "-o", tmp_path / "o.h5", "--mpi", "pmi2").out
    found = execute(tmp_path, script, status, SLURM_RESTART_COUNT=str(restarts))
    assert found[0] == ending and found[2] == ["requeue", "7"] * requeued


def test_an_array_requeues_one_part(tmp_path, whole):
    options = ["--array", 3, "--ntasks", 8, "--team-size", 2, "--time", 4, "--sbatch", "mem=2G"]
    script = hpcolg("slurm", whole.job, "-o", tmp_path / "o.h5", "--mpi", "pmix", *options).out
    for directive in ("array=0-2", "ntasks=8", "time=4", "signal=USR1@60", "mem=2G"):
        assert script.count(f"#SBATCH --{directive.split('=')[0]}=") == 1
        assert f"#SBATCH --{directive}\n" in script
    _, srun, scontrol = execute(
        tmp_path, script, 75, SLURM_ARRAY_JOB_ID="5", SLURM_ARRAY_TASK_ID="2"
    )
    assert srun[-3:] == ["--part", "2/3", "--team-size=2"] and scontrol == ["requeue", "5_2"]


@pytest.mark.parametrize(
    ("arguments", "command"),
    [(["us"], "run"), (["calibrate-us"], "calibrate"), (["us", "--calibrate"], "calibrate")],
)
def test_the_file_chooses_the_template(tmp_path, monkeypatch, arguments, command):
    monkeypatch.chdir(tmp_path)
    status, srun, _ = execute(tmp_path, hpcolg("slurm", *arguments, "--mpi", "pmi2").out, 3)
    assert status == 3 and srun[-5:-2] == ["hpcolg", command, arguments[0]]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["reforms", "--partition", "a\n#SBATCH --x"], "cannot stand in a batch script"),
        (["reforms", "--time", "soon"], "not a time limit"),
        (["reforms", "--array", 5], "more than the 4 scenarios"),
        (["reforms", "--ntasks", 3, "--team-size", 2], "does not divide"),
        (["reforms", "--sbatch", "array=0-3"], "Give it as --array"),
        (["reforms", "--set", "preferences.bta=1"], "Did you mean beta?"),
        (["us", "--array", 2], "is for sweeps"),
    ],
)
def test_mistakes_show_before_the_queue(tmp_path, arguments, message):
    ended = hpcolg("slurm", *arguments, "--mpi", "pmi2", "-o", tmp_path / "o.h5")
    assert ended.status == 2 and message in ended.err and not ended.out


def test_time_limits_in_all_of_slurms_forms():
    forms = ["5", "5:07", "2:05:07", "1-2", "1-2:05", "1-2:05:07"]
    assert list(map(limit_seconds, forms)) == [300, 307, 7507, 93600, 93900, 93907]


def test_the_doctor_finds_a_launch_of_copies_and_a_useless_cache(tmp_path):
    (tmp_path / "file").touch()
    env = {"SLURM_STEP_NUM_TASKS": "4", "NUMBA_CACHE_DIR": str(tmp_path / "file")}
    done = run_hpcolg("doctor", env=env)
    assert done.returncode == 2 and "--mpi=pmi2" in done.stdout
    assert "problem Launcher:      srun started 4 ranks" in done.stdout
    assert "cannot be written" in done.stdout and "Set NUMBA_CACHE_DIR" in done.stdout


@pytest.mark.slow
def test_the_doctor_without_any_mpi():
    done = run_hpcolg("doctor", env={"MPI4PY_LIBMPI": "/no/such/libmpi.so"})
    assert done.returncode == 0 and "none can be loaded" in done.stdout


@pytest.mark.slow
@pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
def test_the_doctor_speaks_once_under_mpirun():
    done = run_hpcolg("doctor", ranks=2)
    assert done.returncode == 0 and "started 2 ranks on 1 node" in done.stdout
    topics = ["MPI library", "Launcher", "Parallel HDF5", "Threads", "Kernel cache"]
    assert [done.stdout.count(f" {topic}:") for topic in topics] == [1] * 5
