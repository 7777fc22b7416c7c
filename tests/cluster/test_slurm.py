"""The shipped templates, run by a real SLURM with Open MPI and parallel h5py."""

import tomllib

import pytest
from support import ROOT, run_hpcolg
from sweeps.sweeping import assert_same, betas, saved, wait_until, write_job

import hpcolg as api

pytestmark = pytest.mark.cluster


@pytest.fixture(scope="module")
def long(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    job = write_job(folder, "projections.draws = 100\n" + betas(4), "it's a $(job).toml")
    assert run_hpcolg("sweep", job, "-o", folder / "out.h5").returncode == 0
    return job, folder / "out.h5"


def submit(slurm, folder, *arguments):
    done = run_hpcolg("slurm", *arguments, cwd=folder)
    assert done.returncode == 0, done.stderr
    return slurm.submit(folder, input=done.stdout)


def logs(folder):
    return "".join(path.read_text() for path in sorted(folder.glob("*.log")))


def endings(slurm, number):
    return sorted((job["JobState"], job["Restarts"]) for job in slurm.finish(number))


def test_a_sweep_is_requeued_and_continues(slurm, tmp_path, long):
    output = tmp_path / "out.h5"
    number = submit(slurm, tmp_path, long[0], "-o", output, "--ntasks", 2)
    wait_until(lambda: saved(output))
    slurm("scancel", "--signal=USR1", number)
    assert endings(slurm, number) == [("COMPLETED", "1")], logs(tmp_path)
    for line in ("Stopped by SIGUSR1", "Found ", "on 2 ranks", "by MPI-IO"):
        assert line in logs(tmp_path)
    assert_same(output, long[1])


def test_the_time_limit_itself_requeues(slurm, tmp_path):
    job, output = write_job(tmp_path, "projections.draws = 50000"), tmp_path / "out.h5"
    number = submit(slurm, tmp_path, job, "--time", 10, "-o", output, "--ntasks", 1)
    wait_until(lambda: "Validating" in logs(tmp_path))
    slurm("scontrol", "update", f"JobId={number}", "TimeLimit=2")
    wait_until(lambda: slurm.jobs(number)[0]["Restarts"] == "1")
    assert "Stopped by SIGUSR1" in logs(tmp_path)
    slurm("scancel", number)


def test_a_cancelled_sweep_is_not_requeued(slurm, tmp_path, long):
    output = tmp_path / "out.h5"
    number = submit(slurm, tmp_path, long[0], "-o", output)
    wait_until(lambda: saved(output))
    slurm("scancel", number)
    assert endings(slurm, number) == [("CANCELLED", "0")]
    assert "Found " in run_hpcolg("sweep", long[0], "-o", output).stderr
    assert_same(output, long[1])


def test_an_array_is_merged_after_one_part_is_requeued(slurm, tmp_path, long):
    output = tmp_path / "out.h5"
    number = submit(slurm, tmp_path, long[0], "-o", output, "--array", 2, "--ntasks", 2)
    wait_until(lambda: any(scenario % 2 for scenario in saved(output)))
    slurm("scancel", "--signal=USR1", f"{number}_1")
    assert endings(slurm, number) == [("COMPLETED", "0"), ("COMPLETED", "1")], logs(tmp_path)
    assert logs(tmp_path).count("Wrote ") == 1 and not list(tmp_path.glob("*.partial"))
    assert_same(output, long[1])


def test_one_economy_starts_again_when_its_time_runs_out(slurm, tmp_path):
    number = submit(slurm, tmp_path, "two-regions")
    wait_until(lambda: f"{number}.0" in slurm("squeue", "--steps", "--noheader").stdout)
    slurm("scancel", "--batch", "--signal=USR1", number)
    assert endings(slurm, number) == [("COMPLETED", "1")], logs(tmp_path)
    assert "on 2 ranks" in logs(tmp_path)
    assert api.open(tmp_path / "two-regions.h5").kind == "run"


def test_a_calibration(slurm, tmp_path):
    number = submit(slurm, tmp_path, "calibrate-us")
    assert endings(slurm, number) == [("COMPLETED", "0")], logs(tmp_path)
    fitted = tomllib.loads((tmp_path / "calibrate-us-fitted.toml").read_text())
    assert 0.94 < fitted["preferences"]["beta"] < 1.04 and "on 2 ranks" in logs(tmp_path)


@pytest.mark.parametrize(
    ("template", "options", "arguments"),
    [
        ("sweep", [], ["reforms", "out"]),
        ("array", ["--array=0-1"], ["reforms", "out", 2]),
        ("run", [], ["us", "out"]),
        ("calibrate", [], ["us", "out"]),
    ],
)
def test_a_template_runs_as_it_is(slurm, tmp_path, template, options, arguments):
    words = ["--ntasks=2", *options, ROOT / "slurm" / f"{template}.sbatch", *arguments]
    number = slurm.submit(tmp_path, *words, env={"SLURM_MPI_TYPE": "pmix"})
    assert set(endings(slurm, number)) == {("COMPLETED", "0")}, logs(tmp_path)
    assert (tmp_path / "out").exists()


def test_the_doctor_under_srun(slurm):
    well = slurm("srun", "--mpi=pmix", "-n2", "hpcolg", "doctor").stdout
    assert "srun started 2 ranks" in well and "Parallel HDF5: yes" in well
    ill = slurm("srun", "--mpi=none", "-n2", "hpcolg", "doctor", check=False)
    assert ill.returncode and "--mpi=pmix" in ill.stdout


def test_mpich_under_srun(slurm, tmp_path, long):
    """The stock environment, which `make test-cluster` installs too."""
    command = ROOT / ".venv" / "bin" / "hpcolg"
    done = slurm("srun", "--mpi=pmi2", "-n2", command, "sweep", long[0], "-o", tmp_path / "out.h5")
    assert "on 2 ranks" in done.stderr and "MPI-IO" not in done.stderr
    for plugin in ("none", "pmix"):
        ill = slurm("srun", f"--mpi={plugin}", "-n2", command, "doctor", check=False)
        assert ill.returncode == 2 and "do not belong together" in ill.stdout
