"""How cells are counted and shown."""

import io

import pytest

from hpcolg.replication import listing
from hpcolg.replication.comparisons import (
    Kind,
    PaperCell,
    Replication,
    Sensitivity,
    with_repeats_marked,
)


def lines_of(replication):
    return [" ".join(line.split()) for line in listing.as_text(replication).splitlines()]


def test_misses_are_marked_and_explained():
    cells = [
        PaperCell("Table 1", "near", 0.35, 0.3612, 0.05),
        PaperCell("Table 1", "far", -3.0, -4.26, 0.6),
        PaperCell("Table 2", "known", 1.0, 1.0, None, "It is misprinted."),
    ]
    lines = lines_of(Replication(cells))
    assert "near 0.35 0.361 0.05" in lines
    assert "far -3.0 -4.26 0.6 NOT REPRODUCED" in lines
    assert "known 1.0 1.00 none NOT REPRODUCED [1]" in lines
    assert "[1] It is misprinted." in lines
    assert lines[-1] == (
        "1 of 3 distinct published results are reproduced. Outside their tolerance: 1. "
        "Given none: 1."
    )


def test_each_kind_is_counted_apart():
    cells = [
        PaperCell("Table 1", "result", 2.0, 2.1, 0.2),
        PaperCell("Table 1", "again", 2.0, 2.1, 0.2, kind=Kind.REPEAT),
        PaperCell("Table 1", "target", 3.0, 3.0, 0.1, kind=Kind.INPUT),
        PaperCell("Table 1", "formula", 5.0, 6.0, 0.1, kind=Kind.CHECK),
        PaperCell("Text", "sign", 1, 1.0, 0.0, kind=Kind.CLAIM),
        PaperCell("Text", "bound", 4, 3.9, None, kind=Kind.CLAIM, bound="over"),
    ]
    lines = lines_of(Replication(cells))
    assert "again 2.0 2.10 0.2 repeat" in lines
    assert "bound over 4.0 3.90 none claim NOT REPRODUCED" in lines
    assert lines[-6:] == [
        "1 of 1 distinct published results are reproduced.",
        "Counted apart:",
        "yes-or-no claims that hold: 1 of 2",
        "inputs and calibration targets that are met: 1 of 1",
        "checks that pass, against numbers that the paper does not print: 0 of 1",
        "cells that repeat another: 1",
    ]
    stream = io.StringIO()
    listing.write_csv(stream, cells[-2:])
    assert stream.getvalue().splitlines() == [
        "table,cell,published,computed,tolerance,kind,bound",
        "Text,sign,1.0,1.0,0.0,claim,",
        "Text,bound,4.0,3.9,,claim,over",
    ]


@pytest.mark.parametrize(
    ("bound", "computed", "holds"),
    [("over", 13, True), ("over", 11, False), ("under", 11, True), ("under", 13, False)],
)
def test_a_bound_holds_on_one_side(bound, computed, holds):
    assert PaperCell("Text", "share", 12, computed, None, bound=bound).is_reproduced == holds


def test_a_number_repeats_only_if_it_is_the_same_on_both_sides():
    cases = [
        (-3.0, -3.47, Kind.RESULT, Kind.RESULT),
        (-3.0, -3.47, Kind.RESULT, Kind.REPEAT),
        (-3.0, -2.72, Kind.RESULT, Kind.RESULT),
        (-3.1, -3.47, Kind.RESULT, Kind.RESULT),
        (60, 60.0, Kind.INPUT, Kind.INPUT),
        (60, 60.0, Kind.RESULT, Kind.REPEAT),
        (1, 1.0, Kind.CLAIM, Kind.CLAIM),
        (1, 1.0, Kind.CLAIM, Kind.CLAIM),
        (1, 1.0, Kind.RESULT, Kind.RESULT),
    ]
    cells = (PaperCell("Table 1", "cell", *numbers, 0.6, kind=kind) for *numbers, kind, _ in cases)
    assert [cell.kind for cell in with_repeats_marked(cells)] == [case[-1] for case in cases]


def test_a_sensitivity_is_shown_and_not_counted():
    table = Sensitivity("loss (%)", {"2010": None, "2035": -3.0}, {"faster": [1, -3]}, "Why.")
    lines = lines_of(Replication([PaperCell("Table 1", "far", -3.0, -4.26, 0.6)], (), [table]))
    start = lines.index("Sensitivity: loss (%)")
    assert lines[start + 1 : -2] == ["2010 2035", "published -3.0", "faster 1.00 -3.00", "Why."]
    assert lines[-1].startswith("0 of 1 distinct published results")
