"""A user's script for mpirun. Each rank writes down what it was given."""

import json
import signal
import sys
import tomllib
from pathlib import Path

import hpcolg
from hpcolg.parallel.launcher import launch
from hpcolg.results.shards import ShardWriter

rank, seen = launch().rank, {}
table = tomllib.loads(Path("economy.toml").read_text())
job = {"base": table, "grid": {"preferences.beta": [0.98, 0.985, 0.99, 0.995]}}


def error_of(function, *arguments, **options):
    try:
        function(*arguments, **options)
    except hpcolg.HpcolgError as error:
        return error.exit_status


if "crash" in sys.argv:
    hpcolg.load(table)
    if rank == 1:
        ShardWriter.append = lambda *_: 1 / 0
    hpcolg.sweep(job, "out.h5")

append = ShardWriter.append
if rank == 0:
    ShardWriter.append = lambda *given: (append(*given), signal.raise_signal(signal.SIGTERM))
seen["stopped"] = error_of(hpcolg.sweep, job, "out.h5")
ShardWriter.append = append
seen["restored"] = signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
seen["errors"] = [
    error_of(hpcolg.sweep, job | {"grid": {"preferences.bta": [1]}}, "other.h5"),
    error_of(hpcolg.sweep, job, "no/folder.h5"),
    error_of(hpcolg.calibrate, table),
    error_of(hpcolg.check, "none.h5"),
    error_of(hpcolg.report, "none.h5", "page.html"),
]

sweep = hpcolg.sweep(job, "out.h5" if rank == 0 else "ignored.h5")
teams = hpcolg.sweep(job, "teams.h5", team_size=launch().size)
seen["rates"] = [
    own.aggregates["interest_rate"][:, 0, 100].values.tolist() for own in (sweep, teams)
]
seen["estimate"] = hpcolg.sweep(job, dry_run=True).splitlines()[0]

calibration = {
    "years": [1980, 2004],
    "parameters": {"preferences.beta": [0.94, 1.04]},
    "targets": {"us": {"capital_output_ratio": 2.9}},
    "method": "least-squares",
}
fit = hpcolg.calibrate({"base": "economy.toml", "calibration": calibration}, "fit.toml")
seen["fit"] = [*fit.parameters.values(), fit.targets["fitted"].item()]
run = hpcolg.solve(fit.economy)
seen["passed"] = [hpcolg.check(own, restarts=1).passed for own in (run, fit.result, "out.h5")]
hpcolg.report(sweep, "page.html")
seen["page"] = Path("page.html").exists()

# Only the last rank makes this call, so it must not involve the others.
if rank == launch().size - 1:
    hpcolg.solve(hpcolg.load(table))
Path(f"seen-{rank}.json").write_text(json.dumps(seen))
