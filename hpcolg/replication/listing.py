"""Print the published numbers beside the computed ones, as text or as CSV."""

import math
import textwrap
from collections.abc import Sequence
from decimal import Decimal
from typing import TextIO

from hpcolg.replication.comparisons import Kind, PaperCell, Replication, Sensitivity
from hpcolg.results.export import write_rows
from hpcolg.results.summary import aligned

_COLUMNS = ("table", "cell", "published", "computed", "tolerance", "kind", "bound")
_COUNTED_APART = {
    Kind.CLAIM: "yes-or-no claims that hold",
    Kind.INPUT: "inputs and calibration targets that are met",
    Kind.CHECK: "checks that pass, against numbers that the paper does not print",
}
_MOST_DECIMALS = 6
_WIDTH = 96


def write_csv(stream: TextIO, cells: Sequence[PaperCell]) -> None:
    """One row a cell, in full precision. Tolerance and bound are empty where a cell has none."""
    rows = []
    for cell in cells:
        tolerance = math.nan if cell.tolerance is None else cell.tolerance
        numbers = map(float, (cell.published, cell.computed, tolerance))
        rows.append([cell.table, cell.cell, *numbers, cell.kind.value, cell.bound or ""])
    write_rows(stream, _COLUMNS, rows)


def as_text(replication: Replication) -> str:
    """Each table with its notes beneath it, and then the findings."""
    tables: dict[str, list[PaperCell]] = {}
    for cell in replication.cells:
        tables.setdefault(cell.table, []).append(cell)
    return "\n\n".join([*(_table(*table) for table in tables.items()), findings(replication)])


def findings(replication: Replication) -> str:
    """What the cells alone do not say: the sensitivities, and the counts."""
    return "\n\n".join([*map(_sensitivity, replication.sensitivities), verdict(replication.cells)])


def verdict(cells: Sequence[PaperCell]) -> str:
    """How many of the distinct published results are reproduced, and then the other kinds."""
    by_kind = {kind: [cell for cell in cells if cell.kind == kind] for kind in Kind}

    def score(kind: Kind) -> str:
        return f"{sum(cell.is_reproduced for cell in by_kind[kind])} of {len(by_kind[kind])}"

    lines = [f"{score(Kind.RESULT)} distinct published results are reproduced."]
    if missed := [cell for cell in by_kind[Kind.RESULT] if not cell.is_reproduced]:
        without = sum(cell.tolerance is None for cell in missed)
        lines[0] += f" Outside their tolerance: {len(missed) - without}. Given none: {without}."
    apart = [f"  {words}: {score(kind)}" for kind, words in _COUNTED_APART.items() if by_kind[kind]]
    if repeats := by_kind[Kind.REPEAT]:
        apart.append(f"  cells that repeat another: {len(repeats)}")
    return "\n".join([*lines, "Counted apart:", *apart] if apart else lines)


def _table(title: str, cells: Sequence[PaperCell]) -> str:
    notes = list(dict.fromkeys(cell.note for cell in cells if cell.note))
    rows, marks = [[title, "published", "computed", "tolerance"]], [""]
    for cell in cells:
        # One digit more than was published, so that a near miss can be told from rounding.
        decimals = max(_decimals(cell.published) + 1, _decimals(cell.tolerance or 0.0))
        published = f"{cell.bound or ''} {_as_printed(cell.published)}".lstrip()
        tolerance = "none" if cell.tolerance is None else f"{cell.tolerance:.3g}"
        rows.append([f"  {cell.cell}", published, f"{cell.computed:z.{decimals}f}", tolerance])
        mark = "" if cell.kind == Kind.RESULT else f"  {cell.kind}"
        mark += "" if cell.is_reproduced else "  NOT REPRODUCED"
        marks.append(mark + (f"  [{notes.index(cell.note) + 1}]" if cell.note else ""))
    lines = [line + mark for line, mark in zip(aligned(rows).split("\n"), marks, strict=True)]
    for n, note in enumerate(notes, 1):
        lines += textwrap.wrap(note, _WIDTH, initial_indent=f"  [{n}] ", subsequent_indent=" " * 6)
    return "\n".join(lines)


def _sensitivity(table: Sensitivity) -> str:
    published = ("" if each is None else _as_printed(each) for each in table.published.values())
    rows = [
        ["", *table.published],
        ["  published", *published],
        *([f"  {name}", *(f"{each:z.2f}" for each in row)] for name, row in table.rows.items()),
    ]
    note = textwrap.wrap(table.note, _WIDTH, initial_indent="  ", subsequent_indent="  ")
    return "\n".join([f"Sensitivity: {table.title}", aligned(rows), *note])


def _as_printed(number: float) -> str:
    return f"{number:.{_decimals(number)}f}"


def _decimals(number: float) -> int:
    """How many digits a number was written with after the point."""
    exponent = Decimal(repr(float(f"{number:.10g}"))).as_tuple().exponent
    return min(max(-exponent, 0), _MOST_DECIMALS) if isinstance(exponent, int) else 0
