"""What a replication returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hpcolg.arrays import Floats


@dataclass(frozen=True)
class Cell:
    """A published number beside the computed one, both in the paper's units.

    A cell has no tolerance if it is known not to be reproduced, or is misprinted; `note` says so.
    """

    table: str
    cell: str
    published: float
    computed: float
    tolerance: float | None
    note: str = ""

    @property
    def is_reproduced(self) -> bool:
        """Whether the cell has a tolerance and is within it."""
        return self.tolerance is not None and abs(self.computed - self.published) <= self.tolerance


@dataclass(frozen=True)
class PaperFigure:
    """One panel of a paper's figure, as data."""

    name: str  # fit for a file name
    title: str
    x_label: str
    y_label: str
    lines: Mapping[str, tuple[Floats, Floats]]  # x and y, by legend entry


@dataclass(frozen=True)
class Replication:
    """A paper's tables and main figures."""

    cells: Sequence[Cell]
    figures: Sequence[PaperFigure] = ()
