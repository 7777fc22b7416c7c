"""Write figures to a folder, each with its data as CSV."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from hpcolg.errors import InputError
from hpcolg.reporting.charts import Chart
from hpcolg.reporting.drawing import draw
from hpcolg.results.atomic import replacing
from hpcolg.results.export import write_rows


def figure_formats(folder: Path | None, formats: tuple[str, ...]) -> tuple[str, ...]:
    """Check both options before any work is done, and return the formats to write."""
    if unknown := [own for own in formats if own.lower() not in ("pdf", "svg", "png")]:
        raise InputError(f"Figures have no format {unknown[0]!r}. Choose pdf, svg or png.")
    if folder:
        check_folder(folder)
    elif formats:
        raise InputError("--format applies to figure files. Add --figures DIR.")
    return tuple(map(str.lower, formats)) or ("pdf",)


def check_folder(folder: Path) -> None:
    """Refuse, before any work is done, a folder that can be neither used nor made."""
    nearest = next(filter(os.path.lexists, [folder, *folder.absolute().parents]))
    if not os.path.isdir(nearest):
        raise InputError(f"Cannot write figures to {folder}: {nearest} is a file. Name a folder.")
    if not os.access(nearest, os.W_OK):
        raise InputError(
            f"Cannot write figures to {folder}: {nearest} is read-only. Choose another folder."
        )


def write_charts(charts: Iterable[Chart], folder: Path, formats: Sequence[str]) -> list[Path]:
    """Write NAME.csv and NAME.pdf, .svg or .png for each chart, and return the figures' paths."""
    check_folder(folder)
    folder.mkdir(parents=True, exist_ok=True)
    written, stems = [], set[str]()
    for chart in charts:
        stem = _file_stem(chart.name, stems)
        stems.add(stem)
        figure = draw(chart).frozen()
        for suffix in dict.fromkeys(formats):
            written.append(folder / f"{stem}.{suffix}")
            with replacing(written[-1]) as draft:
                draft.write_bytes(figure.encoded(suffix))
        with (
            replacing(folder / f"{stem}.csv") as draft,
            draft.open("w", encoding="utf-8", newline="") as stream,
        ):
            write_rows(stream, *chart.table())
    return written


def _file_stem(name: str, taken: set[str]) -> str:
    """Letters, digits and dashes: a name cannot leave the folder, or replace another figure."""
    plain = re.sub(r"[^a-z0-9_]+", "-", name.lower())[:80].strip("-") or "figure"
    stems = [plain, *(f"{plain}-{n + 2}" for n in range(len(taken)))]
    return next(stem for stem in stems if stem not in taken)
