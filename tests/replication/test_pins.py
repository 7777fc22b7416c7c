"""Every computed cell of every paper stays where it is, whether it is reproduced or not.

The pins are this code's own values. They guard against drift, and are no evidence that it is right.
Where a change is meant to move a cell, give the reason in the commit, update the docs, and run

    hpcolg replicate PAPER --csv > tests/replication/pins/PAPER.csv
"""

import io
from pathlib import Path

import pandas as pd
import pytest

from hpcolg.cli.commands.replicate import PAPERS
from hpcolg.replication.listing import write_csv

PINS = Path(__file__).parent / "pins"


@pytest.mark.parametrize("paper", PAPERS)
def test_no_cell_drifts_or_comes_or_goes(paper, replicated):
    stream = io.StringIO()
    write_csv(stream, replicated(paper).cells)
    stream.seek(0)
    found, pinned = (
        pd.read_csv(source, index_col=["table", "cell"])
        for source in (stream, PINS / f"{paper}.csv")
    )
    assert found.index.is_unique
    pd.testing.assert_frame_equal(
        found.drop(columns="computed"), pinned.drop(columns="computed"), check_exact=True
    )
    # Wide enough for another processor's path to the solver's tolerance, and no wider.
    expected = pytest.approx(pinned["computed"].to_dict(), rel=1e-5, abs=1e-5)
    assert found["computed"].to_dict() == expected
