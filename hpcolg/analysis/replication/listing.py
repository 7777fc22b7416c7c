"""Published beside computed, for people and for programs."""

import math
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from typing import TextIO

from hpcolg.results.export import write_rows
from hpcolg.results.replication import Cell
from hpcolg.results.summary import aligned

_COLUMNS = ("table", "cell", "published", "computed", "tolerance")
_MOST_DECIMALS = 6


def write_csv(stream: TextIO, cells: Sequence[Cell]) -> None:
    """One row a cell, in full precision. The tolerance is empty where a cell has none."""

    def row(cell: Cell) -> tuple[str | float, ...]:
        tolerance = math.nan if cell.tolerance is None else cell.tolerance
        return cell.table, cell.cell, *map(float, (cell.published, cell.computed, tolerance))

    write_rows(stream, _COLUMNS, map(row, cells))


def verdict(cells: Sequence[Cell]) -> str:
    """How many cells are reproduced, in a sentence."""
    reproduced = sum(cell.is_reproduced for cell in cells)
    without = sum(cell.tolerance is None for cell in cells)
    text = f"{reproduced} of {len(cells)} cells are reproduced."
    if reproduced < len(cells):
        text += (
            f" Outside their tolerance: {len(cells) - reproduced - without}."
            f" Known not to be reproduced, and given no tolerance: {without}."
        )
    return text


def as_text(cells: Sequence[Cell]) -> str:
    """Each table with its notes beneath it, and then the verdict."""
    tables: dict[str, list[Cell]] = {}
    for cell in cells:
        tables.setdefault(cell.table, []).append(cell)
    return "\n\n".join([*(_table(*table) for table in tables.items()), verdict(cells)])


def _table(title: str, cells: Sequence[Cell]) -> str:
    notes = list(dict.fromkeys(cell.note for cell in cells if cell.note))
    rows, marks = [[title, *_COLUMNS[2:]]], [""]
    for cell in cells:
        # One digit more than was published, so that a near miss can be told from rounding.
        decimals = max(_decimals(cell.published) + 1, _decimals(cell.tolerance or 0.0))
        rows.append(
            [
                f"  {cell.cell}",
                f"{cell.published:.{_decimals(cell.published)}f}",
                f"{cell.computed:z.{decimals}f}",
                "none" if cell.tolerance is None else f"{cell.tolerance:.3g}",
            ]
        )
        mark = "" if cell.is_reproduced else "  NOT REPRODUCED"
        marks.append(mark + (f"  [{notes.index(cell.note) + 1}]" if cell.note else ""))
    lines = [line + mark for line, mark in zip(aligned(rows).split("\n"), marks, strict=True)]
    for n, note in enumerate(notes, 1):
        lines += textwrap.wrap(note, 96, initial_indent=f"  [{n}] ", subsequent_indent=" " * 6)
    return "\n".join(lines)


def _decimals(number: float) -> int:
    """How many digits a number was written with after the point."""
    exponent = Decimal(repr(float(f"{number:.10g}"))).as_tuple().exponent
    return min(max(-exponent, 0), _MOST_DECIMALS) if isinstance(exponent, int) else 0
