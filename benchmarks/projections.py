"""What a projection costs beside its economy, and the memory that a UN bulk file takes to read."""

import itertools
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import Measure, best_times, log_and_peak
from hpcolg import models
from hpcolg.config.document import read_document
from hpcolg.demography.regions.build import build_demographies

_BULK_HEADER = (
    "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,Location,"
    "VarID,Variant,Time,MidPeriod,AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal\n"
)


def _draw_against_solve(preset: str) -> Measure:
    document, draws = read_document(preset), itertools.count()
    economy = models.load(document)

    def draw() -> None:
        build_demographies(models.parse(document.with_overrides({"projection.draw": next(draws)})))

    drawing, solving = best_times(draw, lambda: models.solve(economy), repeats=5)
    detail = f"{drawing * 1e3:.1f} ms / {solving * 1e3:.1f} ms"
    return Measure(
        f"{preset}: a draw as a share of a solve", drawing / solving, at_most=1, detail=detail
    )


def _read_bulk_file(folder: Path, places: int) -> tuple[float, float, float]:
    """The file's megabytes, and the command's peak megabytes and seconds, for one place of it."""
    path = folder / "bulk.csv"
    rows = "".join(
        f"1,9999,,,,9999,4,Country/Area,900,@,2,Medium,{year},{year},{age},{age},1,"
        "12345.678,12345.678,24691.356\n"
        for year in range(1950, 2101)
        for age in range(101)
    )
    with path.open("w") as file:
        file.write(_BULK_HEADER)
        file.writelines(rows.replace("@", f"Place {place}") for place in range(places))
    started = time.perf_counter()
    _, kilobytes = log_and_peak("data", path, "--location", "Place 0")
    seconds = time.perf_counter() - started
    return path.stat().st_size / 1e6, kilobytes / 1e3, seconds


def measure(places: int = 200) -> Iterator[Measure]:
    with tempfile.TemporaryDirectory() as folder:
        small, large = (_read_bulk_file(Path(folder), n) for n in (places // 10, places))
    detail = "; ".join(
        "{:.0f} MB read in {:.0f} MB and {:.1f} s".format(*e) for e in (small, large)
    )
    yield Measure("memory for a UN file ten times as large", large[1] / small[1], None, 1.2, detail)
    for preset in ("us", "two-regions"):
        yield _draw_against_solve(preset)
