"""Shards, the stacking of unlike tables, and leases."""

import contextlib
import json
import os
import threading

import numpy as np
import pytest

from hpcolg.results import lease
from hpcolg.results.lease import HeldError, Lease
from hpcolg.results.shards import Catalogue, ScenarioRecord, ShardWriter, scan_shard
from hpcolg.results.stacking import Flattener, RowLayout
from hpcolg.results.tables import Table, Variable


@pytest.fixture
def shard(tmp_path):
    """A shard, and its length after each of its scenarios."""
    writer, ends = ShardWriter(tmp_path / "a.shard", {}), []
    for n, shape in enumerate(["one", "", "two", "one"]):
        writer.append(
            ScenarioRecord(n, shape, np.full(len(shape), n + 0.5), n, {"reason": "é" * n})
        )
        ends.append(os.path.getsize(tmp_path / "a.shard"))
    writer.close(sync=False)
    return tmp_path / "a.shard", np.array(ends)


def test_a_shard_that_is_cut_or_changed_anywhere_keeps_just_what_lies_before(shard):
    path, ends = shard
    sound = path.read_bytes()
    for at in [*range(0, len(sound), 5), *(ends - 1), *ends[:-1]]:
        flipped = sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :]
        for content in (sound[:at], flipped, sound[:at] + b"\xff" * 99):
            path.write_bytes(content)
            catalogue = Catalogue([scan_shard(path)])
            assert catalogue.places["scenario"].tolist() == np.flatnonzero(ends <= at).tolist()
    path.write_bytes(sound)
    catalogue = Catalogue([scan_shard(path)] * 2)
    values = [values.tolist() for _, values in catalogue.values(catalogue.places)]
    assert values == [[0.5] * 3, [], [2.5] * 3, [3.5] * 3]
    assert catalogue.shapes == ["one", "two"] and catalogue.failures(range(4)) == 1
    assert catalogue.missing(range(1, 9, 2)).tolist() == [5, 7]


@pytest.mark.parametrize("seed", range(20))
def test_every_value_keeps_its_labels_in_a_stack(seed):
    random, flatten = np.random.default_rng(seed), Flattener()
    pools = {"type": ["a", "b", "c"], "year": range(2000, 2006), "age": [0.5, 1.0, 2.0]}
    scenarios = []
    for _ in range(4):
        dims = [dim for dim in pools if dim != "type" or random.random() < 0.7]
        coords = {d: random.permutation(pools[d])[: random.integers(1, 4)] for d in dims}
        variables = {}
        for name in random.permutation(["x", "y", "z"])[: random.integers(1, 4)].tolist():
            order = tuple(random.permutation(dims).tolist())
            variables[name] = Variable(
                order, random.random([len(coords[d]) for d in order]), "", ""
            )
        scenarios.append(Table(coords, variables))
    flat = [flatten({"table": table}) for table in scenarios]
    layout = RowLayout([shape for shape, _ in flat])
    for n, table in enumerate(scenarios):
        row = np.zeros(layout.width)
        layout.place(row, n, flat[n][1])
        found, expected = {}, {}
        for slot in layout.slots:
            for index, value in np.ndenumerate(row[slot.span].reshape(slot.shape)):
                labels = {
                    d: layout.coords["table"][d][i] for d, i in zip(slot.dims, index, strict=True)
                }
                if not np.isnan(value):
                    found[slot.name, labels.get("type", "all"), labels["year"], labels["age"]] = (
                        value
                    )
        for name, variable in table.variables.items():
            for index, value in np.ndenumerate(variable.values):
                labels = {d: table.coords[d][i] for d, i in zip(variable.dims, index, strict=True)}
                expected[name, labels.get("type", "all"), labels["year"], labels["age"]] = value
        assert found == expected


@pytest.fixture
def quick_leases(monkeypatch):
    monkeypatch.setattr(lease, "BEAT_SECONDS", 0.02)
    monkeypatch.setattr(lease, "_SETTLING_SECONDS", 0.1)
    monkeypatch.setattr(lease, "SILENCE_SECONDS", 0.2)


def test_a_holder_on_another_node_counts_while_it_beats(tmp_path, quick_leases, monkeypatch):
    held, said = Lease(tmp_path, "sweep", "part-*", print), []
    held.path.write_text(json.dumps({"host": "node7", "machine": "other", "slurm_job": "12"}))
    with monkeypatch.context() as patient:
        patient.setattr(lease, "SILENCE_SECONDS", 60)
        with pytest.raises(HeldError, match=r"on node7 \(SLURM job 12\)"):
            Lease(tmp_path, "sweep", "part-*", print)
    held._released.set()
    threading.Event().wait(0.1)
    Lease(tmp_path, "sweep", "part-*", said.append).release()
    assert "to see if" in said[0]


def test_parts_share_a_folder_but_not_with_the_whole(tmp_path, quick_leases):
    parts = [Lease(tmp_path, f"part-{n}-of-2", "sweep", print) for n in range(2)]
    for name, rivals in [("sweep", "part-*"), ("part-1-of-2", "sweep")]:
        with pytest.raises(HeldError, match=f"process {os.getpid()}"):
            Lease(tmp_path, name, rivals, print)
    for part in parts:
        part.release()
    assert not list(tmp_path.iterdir())


def test_of_many_that_find_a_dead_holder_one_succeeds_it(tmp_path, quick_leases, monkeypatch):
    monkeypatch.setattr(lease, "_SETTLING_SECONDS", 0.5)
    dead = lease._this_process() | {"started": "an earlier process with this id"}
    (tmp_path / "sweep.1.lease").write_text(json.dumps(dead))
    start, won = threading.Barrier(8), []

    def contend():
        start.wait()
        with contextlib.suppress(HeldError):
            won.append(Lease(tmp_path, "sweep", "part-*", print))

    threads = [threading.Thread(target=contend) for _ in range(8)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert len(won) == 1
    won[0].release()
