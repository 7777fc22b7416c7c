"""What the tests of sweeps share."""

import contextlib
import io
import multiprocessing
import time
from typing import NamedTuple

import h5py
import numpy as np

from hpcolg import HpcolgError
from hpcolg.cli import hpcolg as commands
from hpcolg.results.shards import Catalogue, scan_shard
from hpcolg.results.unfinished import Unfinished

# A short horizon and few ages, so that a scenario is cheap.
ECONOMY = """
time = { first_year = 1940, last_year = 2200 }
ages = { entry = 20, last = 80 }
preferences = { sigma = 2.0, beta = 0.988, phi = 0.411 }
production = { alpha = 0.33, delta = 0.039 }
welfare = { base_year = 2005 }

[regions.us]
demography.countries = ["USA"]
productivity.growth = 0.018
human_capital = { xi = 0.16, psi = 0.67, delta = 0.011 }
pension = { contribution_rate = 0.12, retirement_age = 65 }
"""
# Benefits that no contribution rate could pay for.
IMPOSSIBLE = {
    "regions.us.pension.replacement_rate": 1.9,
    "regions.us.pension.replacement_rate_from": 2000,
    "regions.us.pension.retirement_age": 30,
}


class Ended(NamedTuple):
    status: int
    out: str
    err: str


def write_job(folder, text, name="job.toml"):
    (folder / "economy.toml").write_text(ECONOMY)
    (folder / name).write_text(f'base = "economy.toml"\n{text}\n')
    return folder / name


def betas(count):
    return f'[grid]\n"preferences.beta" = {{ from = 0.985, to = 0.99, count = {count} }}'


def hpcolg(*arguments):
    """A command, in this process."""
    out, err = io.TextIOWrapper(io.BytesIO(), write_through=True), io.StringIO()
    status = 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            commands.main(list(map(str, arguments)), standalone_mode=False)
        except HpcolgError as error:
            status = error.exit_status
            err.write(str(error))
    return Ended(status, out.buffer.getvalue().decode(), err.getvalue())


def forked(prepare, *arguments):
    """Start a command in a copy of this process, which `prepare` may first rig."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def child():
        prepare()
        sender.send(tuple(hpcolg(*arguments)))

    process = context.Process(target=child)
    process.start()
    sender.close()

    def wait():
        try:
            return Ended(*receiver.recv())
        except EOFError:
            process.join()
            return Ended(process.exitcode, "", "")
        finally:
            process.join()

    process.wait = wait
    return process


def after_records(count, act):
    """For `forked`: act once, as soon as that many scenarios are in the shard."""

    def prepare():
        from hpcolg.results.shards import ShardWriter

        append, written = ShardWriter.append, []

        def counting(writer, record):
            append(writer, record)
            written.append(record.scenario)
            if len(written) == count:
                act()

        ShardWriter.append = counting

    return prepare


def saved(output):
    """The scenarios that an unfinished sweep holds."""
    shards = [scan_shard(path) for path in Unfinished(output).shards()]
    return Catalogue(shards).places["scenario"].tolist()


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


def contents(path):
    """Every attribute and dataset of a file."""
    with h5py.File(path, locking=False) as file:
        found = dict(file.attrs)
        for group in file.values():
            for dataset in group.values():
                dims = [axis.keys() for axis in dataset.dims]
                found[dataset.name] = dataset[...], str(dataset.dtype), dims
    return found


def assert_same(path, other):
    """To the last bit, and in the same order."""
    one, two = contents(path), contents(other)
    assert list(one) == list(two)
    np.testing.assert_equal(one, two)
