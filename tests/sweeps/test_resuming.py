"""Whatever interrupts a sweep, the same command gives the uninterrupted result."""

import os
import random
import resource
import shutil
import signal
import sys

import numpy as np
import pytest
from support import REFERENCE, ROOT, reference_config
from sweeps.sweeping import after_records, assert_same, betas, forked, hpcolg, saved, write_job

import hpcolg as api
from hpcolg.results import lease
from hpcolg.results.unfinished import Unfinished

FORMATS = ROOT / "tests" / "formats"
# The modules that touch the disk, or decide when to.
STORAGE = ("shards.py", "merging.py", "unfinished.py", "lease.py", "running.py")


@pytest.fixture(autouse=True)
def short_wait_for_empty_leases(monkeypatch):
    monkeypatch.setattr(lease, "_SETTLING_SECONDS", 0.1)


def raising(number):
    return lambda: signal.raise_signal(number)


def interrupt(job, output, records=3, number=signal.SIGKILL):
    return forked(after_records(records, raising(number)), "sweep", job, "-o", output).wait()


def on_each_line(act):
    def trace(frame, event, _):
        if event == "line":
            act(frame)
        return trace if frame.f_code.co_filename.endswith(STORAGE) else None

    return lambda: sys.settrace(trace)


@pytest.mark.slow
def test_twenty_kills_at_seeded_lines(tmp_path):
    """A kill by the clock nearly always finds the solver at work. These fall where files change."""
    job = write_job(tmp_path, betas(3) + '\n[keep]\nvariables = ["wage"]')
    hpcolg("sweep", job, "-o", tmp_path / "warm.h5")
    with (tmp_path / "lines").open("wb", buffering=0) as log:
        note = on_each_line(lambda frame: log.write(f"{frame.f_code.co_name}\n".encode()))
        assert forked(note, "sweep", job, "-o", tmp_path / "whole.h5").wait().status == 0
    functions, chance = (tmp_path / "lines").read_text().split(), random.Random(5)
    delicate = ["__init__", "_write", "_lay_out", "_write_at", "_publish", "remove", "discard"]
    moments = [chance.choice([n for n, f in enumerate(functions) if f == one]) for one in delicate]
    moments += chance.sample(sorted({*range(len(functions))} - {*moments}), 20 - len(moments))
    for moment in moments:
        output, lines = tmp_path / f"{moment}.h5", iter(range(moment, -1, -1))
        kill = on_each_line(lambda _, left=lines: next(left) or os.kill(os.getpid(), 9))
        assert forked(kill, "sweep", job, "-o", output).wait().status == -signal.SIGKILL
        if output.exists():
            assert_same(output, tmp_path / "whole.h5")
        assert hpcolg("sweep", job, "-o", output).status == 0
        assert_same(output, tmp_path / "whole.h5")
    assert not [*tmp_path.glob("*.partial"), *tmp_path.glob(".*")]


@pytest.mark.parametrize("number", [signal.SIGUSR1, signal.SIGTERM, signal.SIGINT])
def test_a_signal_saves_and_gives_75(tmp_path, whole, number):
    output = tmp_path / "out.h5"
    ended = interrupt(whole.job, output, 2, number)
    assert ended.status == 75 and f"Saved 2 of 6. Stopped by {number.name}" in ended.err
    assert saved(output) == [0, 1] and not output.exists()
    assert "its sweep is unfinished" in hpcolg("export", output).err
    assert "unfinished sweep" in hpcolg("run", "us", "-o", output).err
    assert "Solving 4 scenarios" in hpcolg("sweep", whole.job, "-o", output).err
    assert_same(output, whole.output)


@pytest.mark.parametrize("damage", ["delete", "cut", "zero", "all"])
def test_a_lost_or_damaged_shard_is_solved_again(tmp_path, whole, damage):
    output = tmp_path / "out.h5"
    interrupt(whole.job, output, 4)
    (shard,) = Unfinished(output).shards()
    content = shard.read_bytes()
    half = len(content) * 6 // 10
    if damage == "delete":
        shard.unlink()
    elif damage == "all":
        for path in shard.parent.iterdir():
            path.write_bytes(path.read_bytes()[:20])
    else:
        shard.write_bytes(content[:half] + (bytes(8) + content[half + 8 :]) * (damage == "zero"))
    ended = hpcolg("sweep", whole.job, "-o", output)
    assert f"Solving {4 if damage in ('cut', 'zero') else 6} scenarios" in ended.err
    assert_same(output, whole.output)


def test_a_shard_that_is_lost_during_the_sweep_is_an_error(tmp_path, whole):
    output = tmp_path / "out.h5"
    lose = after_records(2, lambda: Unfinished(output).discard("*.shard"))
    ended = forked(lose, "sweep", whole.job, "-o", output).wait()
    assert ended.status == 2 and "damaged or deleted" in ended.err and not output.exists()


@pytest.mark.parametrize("share", [0.0, 0.4, 0.97])
def test_a_full_disk_while_claiming_solving_or_merging(tmp_path, whole, share):
    output, limit = tmp_path / "out.h5", int(share * whole.output.stat().st_size)

    def fill():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    ended = forked(fill, "sweep", whole.job, "-o", output).wait()
    assert ended.status == 2 and "Free some space" in ended.err and not output.exists()
    assert len(saved(output)) == {0.0: 0, 0.4: 2, 0.97: 6}[share]
    assert hpcolg("sweep", whole.job, "-o", output).status == 0
    assert_same(output, whole.output)


def test_a_second_job_is_refused_and_does_no_harm(tmp_path, whole):
    output = tmp_path / "out.h5"
    first = forked(after_records(2, raising(signal.SIGSTOP)), "sweep", whole.job, "-o", output)
    os.waitid(os.P_PID, first.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
    try:
        for more in ([], ["--replace"], ["--part", "0/2"]):
            ended = hpcolg("sweep", whole.job, "-o", output, *more)
            assert ended.status == 2 and f"process {first.pid} on" in ended.err
    finally:
        os.kill(first.pid, signal.SIGCONT)
    assert first.wait().status == 0
    assert_same(output, whole.output)


@pytest.mark.parametrize("finished", [False, True])
def test_changed_inputs_are_refused_until_replaced(tmp_path, finished):
    job, output, base = write_job(tmp_path, betas(2)), tmp_path / "o.h5", tmp_path / "economy.toml"
    interrupt(job, output, 9 if finished else 1)
    for path, old, new, name in [(job, "0.99", "0.991", "job"), (base, "0.039", "0.04", "base")]:
        text = path.read_text()
        path.write_text(text.replace(old, new))
        ended = hpcolg("sweep", job, "-o", output)
        assert ended.status == 2 and f"other inputs: the {name}" in ended.err
        path.write_text("# A comment changes nothing.\n" + text)
    other = ["sweep", job, "-o", output, "--set", "preferences.sigma=2.1"]
    assert hpcolg(*other).status == 2
    if finished:
        assert "already holds this sweep" in hpcolg("sweep", job, "-o", output).err
    else:
        assert saved(output) == [0]
    assert "Solving 2 scenarios" in hpcolg(*other, "--replace").err
    assert "sigma = 2.1" in api.open(output).config


def test_data_files_count_by_content_even_during_the_sweep(tmp_path):
    folder = shutil.copytree(reference_config("closed").parent, tmp_path / "here")
    (folder / "job.toml").write_text(f'base = "economy.toml"\n{betas(3)}')
    data = folder / "north-survival.csv.gz"
    sound = data.read_bytes()
    other = (REFERENCE / "economies/open-reform/south-survival.csv.gz").read_bytes()
    command = ["sweep", folder / "job.toml", "-o", folder / "out.h5"]
    ended = forked(after_records(1, lambda: data.write_bytes(other)), *command).wait()
    assert ended.status == 2 and "changed while the sweep ran" in ended.err
    assert "a data file has changed" in hpcolg(*command).err
    data.write_bytes(sound)
    moved = folder.rename(tmp_path / "there")
    assert "Found 1 of 3" in hpcolg("sweep", moved / "job.toml", "-o", moved / "out.h5").err


def test_the_last_part_merges_and_makes_up_for_lost_ones(tmp_path, whole):
    output = tmp_path / "out.h5"
    for part, held in [(2, [2, 5]), (0, [0, 2, 3, 5])]:
        assert hpcolg("sweep", whole.job, "-o", output, "--part", f"{part}/3").status == 0
        assert saved(output) == held and not output.exists()
    Unfinished(output).discard("part-2*.shard")
    assert "Found 4 of 6" in hpcolg("sweep", whole.job, "-o", output, "--part", "1/3").err
    assert_same(output, whole.output)
    assert hpcolg("sweep", whole.job, "-o", output, "--part", "2/3").status == 0
    assert list(tmp_path.iterdir()) == [output]


def test_the_first_formats_still_open_and_resume(tmp_path):
    folder = shutil.copytree(FORMATS / "sweep-1", tmp_path / "sweep")
    ended = hpcolg("sweep", folder / "job.toml", "-o", folder / "unfinished.h5")
    assert ended.status == 0 and "Found 2 of 3" in ended.err
    resumed, stored = api.open(folder / "unfinished.h5"), api.open(folder / "finished.h5")
    assert stored.scenarios["status"].values.tolist() == ["solved"] * 3
    np.testing.assert_array_equal(resumed.aggregates["wage"][:2], stored.aggregates["wage"][:2])
    assert "already holds" in hpcolg("sweep", folder / "job.toml", "-o", folder / "finished.h5").err
