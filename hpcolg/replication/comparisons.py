"""What a replication returns."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.reporting import charts

Line = tuple[Floats, Floats]  # x and y
# A line with fewer points than this gets markers, so that nobody takes it for a curve.
_FEW_POINTS = 12


class Kind(StrEnum):
    """What a cell is evidence of. Each kind is counted apart."""

    RESULT = "result"  # a number that the paper computes and prints
    CLAIM = "claim"  # a sign, an order or a bound that the paper gives
    INPUT = "input"  # a number that the paper assumes, or that parameters are fitted to
    CHECK = "check"  # a number or threshold that the paper does not print
    REPEAT = "repeat"  # what another cell already says


@dataclass(frozen=True)
class PaperCell:
    """A published number beside the computed one, both in the paper's units.

    A cell has no tolerance if it is a bound, is not expected to be reproduced, or is misprinted;
    in the last two cases `note` says so.
    """

    table: str
    cell: str
    published: float
    computed: float
    tolerance: float | None
    note: str = ""
    kind: Kind = Kind.RESULT
    bound: Literal["over", "under"] | None = None  # if the paper says only "over 12"

    @property
    def is_reproduced(self) -> bool:
        """Whether the cell is on the right side of its bound, or has a tolerance and meets it."""
        gap = self.computed - self.published
        if self.bound:
            return gap > 0 if self.bound == "over" else gap < 0
        return self.tolerance is not None and abs(gap) <= self.tolerance


def with_repeats_marked(cells: Iterable[PaperCell]) -> list[PaperCell]:
    """A number repeats an earlier one if both its published and its computed value are the same.

    Claims and checks are left alone, since all those that hold are 1 on both sides.
    """
    marked: list[PaperCell] = []
    numbers = (Kind.RESULT, Kind.INPUT)
    for cell in cells:
        is_repeat = cell.kind in numbers and any(
            earlier.kind in numbers
            and earlier.published == cell.published
            and math.isclose(earlier.computed, cell.computed)
            for earlier in marked
        )
        marked.append(replace(cell, kind=Kind.REPEAT) if is_repeat else cell)
    return marked


@dataclass(frozen=True)
class Sensitivity:
    """Some results under other inputs. They explain a discrepancy, and are never counted."""

    title: str
    published: Mapping[str, float | None]  # by column; None where the paper prints no number
    rows: Mapping[str, Sequence[float]]  # by the name of the inputs
    note: str = ""

    def largest_gap(self, row: str) -> float:
        """How far a row lies from the published numbers."""
        pairs = zip(self.rows[row], self.published.values(), strict=True)
        return max(abs(found - printed) for found, printed in pairs if printed is not None)


@dataclass(frozen=True)
class PaperFigure:
    """One panel of a paper's figure, as data."""

    name: str  # usable as a file name
    title: str
    x_label: str
    y_label: str
    lines: Mapping[str, Line]  # by legend entry

    def chart(self) -> charts.Chart:
        """The figure in the form that `reporting` draws."""
        lines = [
            charts.Line(label, x, y, "joined dots" if len(x) < _FEW_POINTS else "line")
            for label, (x, y) in self.lines.items()
        ]
        x = charts.Axis(self.x_label, whole=all((line.x % 1 == 0).all() for line in lines))
        signs = {sign for line in lines for sign in np.sign(line.y).tolist()}
        y = charts.Axis(self.y_label, zero={-1, 1} <= signs)
        return charts.Chart(self.name, self.title, [charts.Plot(self.title, x, y, lines)])


@dataclass(frozen=True)
class Replication:
    """A paper's tables and main figures, and what moves the results that are not reproduced."""

    cells: Sequence[PaperCell]
    figures: Sequence[PaperFigure] = ()
    sensitivities: Sequence[Sensitivity] = ()
