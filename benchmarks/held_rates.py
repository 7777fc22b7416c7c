"""Every country with its replacement rate held: the time to solve it or to explain a failure."""

import statistics
import time
import warnings
from collections import Counter
from collections.abc import Iterator

import hpcolg
from benchmarks.harness import ROOT, Measure
from hpcolg.demography.countries import all_countries

_CONFIG = ROOT / "tests" / "faults" / "economies" / "held-rate-unexplained.toml"
_PENSION, _COUNTRIES = "regions.home.pension", "regions.home.demography.countries"


def _timed(economy: object) -> tuple[float, str]:
    started, outcome = time.perf_counter(), "solve"
    try:
        with warnings.catch_warnings(action="ignore"):
            hpcolg.solve(economy)
    except hpcolg.NoEquilibriumError as error:
        outcome = (
            "name the highest rate" if "highest that solves" in str(error) else "fail otherwise"
        )
    return time.perf_counter() - started, outcome


def measure() -> Iterator[Measure]:
    for formula in ("flat", "earnings-points"):
        chosen = {f"{_PENSION}.formula": formula}
        unheld = {_COUNTRIES: ["DEU"], f"{_PENSION}.replacement_rate_held_at": None}
        ordinary, usual, runs = hpcolg.load(_CONFIG, chosen | unheld), [], {}
        for country in all_countries():
            usual.append(_timed(ordinary)[0])
            runs[country.iso3] = _timed(hpcolg.load(_CONFIG, chosen | {_COUNTRIES: [country.iso3]}))
        unit, slowest = statistics.median(usual), max(runs, key=runs.__getitem__)
        counts = Counter(outcome for _, outcome in runs.values())
        detail = f"{slowest}, against {1e3 * unit:.0f} ms; "
        detail += ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())
        name = f"{formula}: slowest run relative to an ordinary solve"
        yield Measure(name, runs[slowest][0] / unit, at_most=100, detail=detail)
