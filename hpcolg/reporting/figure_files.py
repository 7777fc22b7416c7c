"""Write figures to a folder, each with its data as CSV."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Protocol

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.errors import InputError
from hpcolg.reporting.charts import Axis, Chart, Line, Plot
from hpcolg.reporting.drawing import draw
from hpcolg.results.atomic import replacing
from hpcolg.results.export import write_rows

# Fewer points than this are marked, so that nobody takes them for a curve.
_FEW_POINTS = 12


class LineFigure(Protocol):
    """One panel of lines, such as a replication's `PaperFigure`."""

    @property
    def name(self) -> str: ...
    @property
    def title(self) -> str: ...
    @property
    def x_label(self) -> str: ...
    @property
    def y_label(self) -> str: ...
    @property
    def lines(self) -> Mapping[str, tuple[Floats, Floats]]: ...


def check_folder(folder: Path) -> None:
    """Refuse, before any work is done, a folder that can be neither used nor made."""
    nearest = next(
        place for place in [folder, *folder.absolute().parents] if os.path.lexists(place)
    )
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


def write_line_figures(
    figures: Iterable[LineFigure], folder: Path, formats: Sequence[str] = ("pdf",)
) -> list[Path]:
    """As `write_charts`, for simple figures."""
    return write_charts(map(_line_chart, figures), folder, formats)


def _line_chart(figure: LineFigure) -> Chart:
    lines = [
        Line(label, np.asarray(x), np.asarray(y), "joined dots" if len(x) < _FEW_POINTS else "line")
        for label, (x, y) in figure.lines.items()
    ]
    x = Axis(figure.x_label, whole=all((line.x % 1 == 0).all() for line in lines))
    signs = {sign for line in lines for sign in np.sign(line.y).tolist()}
    y = Axis(figure.y_label, zero={-1, 1} <= signs)
    return Chart(figure.name, figure.title, [Plot(figure.title, x, y, lines)])


def _file_stem(name: str, taken: set[str]) -> str:
    """Letters, digits and dashes: a name cannot leave the folder, or replace another figure."""
    plain = re.sub(r"[^a-z0-9_]+", "-", name.lower())[:80].strip("-") or "figure"
    stems = [plain, *(f"{plain}-{n + 2}" for n in range(len(taken)))]
    return next(stem for stem in stems if stem not in taken)
