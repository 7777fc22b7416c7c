"""Reports on large sweeps, and export against the cost of printing its numbers."""

import io
import json
import tempfile
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import hpcolg
from benchmarks.harness import CLOSED, Measure, best_times
from hpcolg.reporting.compose import compose
from hpcolg.reporting.focus import Choice
from hpcolg.reporting.page import render_page
from hpcolg.results.export import export_table
from hpcolg.results.result import Result
from hpcolg.results.tables import Table, Variable

SIZES = (1_000, 10_000)


class _Drawn:
    """A run's variable times a random factor for each scenario, made as it is written."""

    dtype = np.dtype(float)

    def __init__(self, values: np.ndarray, count: int) -> None:
        self.values = values
        self.factors = np.random.default_rng(count).normal(1, 0.05, count)

    def __getitem__(self, rows: slice) -> np.ndarray:
        return np.multiply.outer(self.factors[rows], self.values)


def _write_sweep(run: Result, count: int, path: Path) -> None:
    """A file with the size and layout of a sweep over draws, without the solving."""
    scenarios = {"scenario": np.arange(count)}
    columns = {"status": "solved", "passes": 8, "reason": "", "warnings": ""}
    listed = {name: np.full(count, value) for name, value in columns.items()}
    listed["projection.draw"] = np.arange(count)
    tables = {
        "scenarios": Table(
            scenarios, {name: Variable(("scenario",), v, "", "") for name, v in listed.items()}
        )
    }
    for name in ("aggregates", "welfare"):
        table = run.tables[name]
        variables = {
            key: Variable(("scenario", *v.dims), _Drawn(v.values, count), v.units, v.description)
            for key, v in table.variables.items()
        }
        tables[name] = Table(scenarios | dict(table.coords), variables)
    axes = json.dumps([{"kind": "draws", "size": count, "columns": ["projection.draw"]}])
    Result(run.model, run.config, tables, (), "sweep", {"axes": axes}).save(path)


def _page(path: Path) -> str:
    return render_page(compose({"sweep": hpcolg.open(path)}, Choice()))


def measure() -> Iterator[Measure]:
    run = hpcolg.solve(hpcolg.load(CLOSED))
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{count}.h5") for count in SIZES]
        for count, path in zip(SIZES, paths, strict=True):
            _write_sweep(run, count, path)
        small, large = (len(_page(path).encode()) for path in paths)
        detail = f"{large / 1e3:.0f} kB against {small / 1e3:.0f} kB"
        yield Measure(
            "page size, 10,000 scenarios relative to 1,000",
            large / small,
            at_most=1.2,
            detail=detail,
        )
        few, many = best_times(*(partial(_page, path) for path in paths), repeats=2)
        detail = f"{many:.1f} s against {few:.1f} s"
        yield Measure("time, 10,000 scenarios relative to 1,000", many / few, detail=detail)
        tracemalloc.start()
        compose({"sweep": hpcolg.open(paths[1])}, Choice())
        peak, size = tracemalloc.get_traced_memory()[1], paths[1].stat().st_size
        tracemalloc.stop()
        detail = f"{peak / 1e6:.0f} MB for a file of {size / 1e6:.0f} MB"
        yield Measure(
            "arrays held at once, as a share of the file's size",
            peak / size,
            at_most=0.1,
            detail=detail,
        )

    table = run.tables["households"]
    numbers = np.ravel([table[name] for name in table.variables]).tolist()
    ours, formatting = best_times(
        lambda: export_table(io.StringIO(), table), lambda: list(map(repr, numbers)), repeats=3
    )
    detail = f"{len(numbers) / ours / 1e6:.1f} million numbers a second"
    yield Measure(
        "export as a multiple of formatting its numbers",
        ours / formatting,
        at_most=2,
        detail=detail,
    )
