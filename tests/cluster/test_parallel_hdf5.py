"""All ranks write one file through MPI-IO."""

import os
import subprocess

import pytest
from support import run_hpcolg
from sweeps.sweeping import IMPOSSIBLE, assert_same, betas, saved, write_job

from hpcolg.results.merging import is_parallel

pytestmark = pytest.mark.cluster
UNLIKE = f"""
[[scenarios]]
name = "longer"
time.last_year = 2250
[[scenarios]]
name = "impossible"
{chr(10).join(f"{key} = {value}" for key, value in IMPOSSIBLE.items())}
[keep]
tables = ["aggregates", "households"]
"""


def test_this_h5py_is_parallel():
    assert is_parallel(), "Run these tests by `make test-cluster`."


@pytest.mark.parametrize(("ranks", "count"), [(2, 16), (5, 2)])
def test_the_file_is_that_of_one_process(tmp_path, ranks, count):
    """With several blocks a rank, and with more ranks than scenarios."""
    job = write_job(tmp_path, betas(count) + UNLIKE)
    alone = run_hpcolg("sweep", job, "-o", tmp_path / "alone.h5")
    shared = run_hpcolg("sweep", job, "-o", tmp_path / "shared.h5", ranks=ranks)
    assert alone.returncode == shared.returncode == 3, shared.stderr
    assert "by MPI-IO" in shared.stderr and "by MPI-IO" not in alone.stderr
    assert_same(tmp_path / "shared.h5", tmp_path / "alone.h5")
    assert len(list(tmp_path.iterdir())) == 4


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if os.geteuid() or subprocess.run(["mount", "-t", "tmpfs", "tmpfs", disk]).returncode:
        pytest.skip("needs the right to mount")
    yield disk
    subprocess.run(["umount", disk], check=True)


@pytest.mark.parametrize("ranks", [None, 2])
def test_a_disk_that_fills_while_solving_and_again_while_merging(tmp_path, small_disk, ranks):
    job, output = write_job(tmp_path, betas(20)), small_disk / "out.h5"
    run_hpcolg("sweep", job, "-o", tmp_path / "whole.h5")
    size = (tmp_path / "whole.h5").stat().st_size
    for room, status in [(0.5, 2), (1.6, 2), (3, 0)]:
        subprocess.run(["mount", "-o", f"remount,size={int(room * size)}", small_disk], check=True)
        done = run_hpcolg("sweep", job, "-o", output, ranks=ranks)
        assert done.returncode == status, done.stderr
        if status:
            assert done.stderr.count("Free some space") == 1 and "Traceback" not in done.stderr
            assert not output.exists() and (len(saved(output)) == 20) == (room > 1)
    assert_same(output, tmp_path / "whole.h5")
