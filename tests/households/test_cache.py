"""The cache of compiled kernels is never stale, never trusted when damaged, and never required."""

import shutil
import tempfile

import numba
import pytest
from support import MPIRUN, reference_config, run_hpcolg

from hpcolg.households.shooting import cache


@pytest.fixture(autouse=True)
def own_folders(tmp_path, monkeypatch):
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))


def test_what_is_written_is_read():
    assert cache.read() is None
    cache.write(b"kernels")
    assert cache.read() == b"kernels"
    assert [file.name for file in cache.folder().iterdir()] == [cache.file_name()]


def test_an_edit_to_any_kernel_file_misses_the_cache(tmp_path, monkeypatch):
    cache.write(b"kernels")
    copy = shutil.copytree(cache._SOURCES, tmp_path / "sources")
    monkeypatch.setattr(cache, "_SOURCES", copy)
    assert cache.read() == b"kernels"
    with (copy / "vector_math.py").open("a") as source:
        source.write("\n")
    assert cache.read() is None


def test_unlike_processors_keep_their_own(monkeypatch):
    cache.write(b"here")
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(numba.config, "CPU_NAME", "another")
        assert cache.read() is None
        cache.write(b"there")
    assert cache.read() == b"here"


@pytest.mark.parametrize("damage", [lambda b: b"", lambda b: b[:-1], lambda b: b[:-1] + b"!"])
def test_a_damaged_file_is_replaced(damage):
    cache.write(b"kernels")
    file = cache.folder() / cache.file_name()
    file.write_bytes(damage(file.read_bytes()))
    assert cache.read() is None
    cache.write(b"kernels")
    assert cache.read() == b"kernels"


def test_an_unwritable_cache_falls_back_on_a_private_folder(tmp_path):
    # A file in the folder's place stops even root.
    (tmp_path / "cache").touch()
    cache.write(b"kernels")
    assert cache.read() == b"kernels"
    (spare,) = (tmp_path / "tmp").iterdir()
    spare.chmod(0o777)
    assert cache.read() is None


@pytest.mark.slow
@pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
@pytest.mark.parametrize("state", ["empty", "unwritable"])
def test_ranks_compile_once_and_say_so(state, tmp_path):
    if state == "unwritable":
        (tmp_path / "cache").touch()

    def run():
        done = run_hpcolg(
            "run", reference_config("closed"), ranks=2, env={"TMPDIR": str(tmp_path / "tmp")}
        )
        assert done.returncode == 0, done.stderr
        return done.stderr.count("Compiling")

    assert (run(), run()) == (1, 0)
    (file,) = tmp_path.rglob("kernels-*")
    file.write_bytes(file.read_bytes()[:5000])
    assert run() == 1
