"""The manual's counts, sensitivities and example are those of the command."""

import re

import pytest
from support import ROOT

from hpcolg.cli.commands.replicate import PAPERS
from hpcolg.replication.comparisons import Kind

PAGE = (ROOT / "docs" / "replication.md").read_text()
ROWS = [
    [entry.strip("` *").replace("−", "-") for entry in line.strip("|").split("|")]
    for line in PAGE.splitlines()
    if line.startswith("|")
]


@pytest.mark.parametrize("paper", PAPERS)
@pytest.mark.slow
def test_the_counts_and_sensitivities(paper, replicated):
    replication = replicated(paper)
    *scored, repeats = ([cell for cell in replication.cells if cell.kind == kind] for kind in Kind)
    counts = [
        f"{sum(cell.is_reproduced for cell in cells)} of {len(cells)}" if cells else "none"
        for cells in scored
    ]
    (row,) = (row for row in ROWS if row[0] == paper)
    assert row[2:] == [*counts, str(len(repeats) or "none")]

    # Sensitivities are not cells, so it is the page that pins them.
    for table in replication.sensitivities:
        start = [row[0].lower() for row in ROWS].index(table.title.lower())
        shown = {name.lower(): values for name, *values in ROWS[start + 3 :][: len(table.rows)]}
        for name, computed in table.rows.items():
            assert list(map(float, shown[name])) == pytest.approx(computed, abs=0.0051), name


def test_the_example_solves_ludwigs_benchmark(replicated):
    (code,) = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
    defined = {}
    exec(code, defined)
    newborn = 100 * defined["result"].welfare["cev"].sel(region="us", age=16).item()
    cell = next(cell for cell in replicated("ludwig-2010").cells if cell.table == "Table 3")
    assert newborn == pytest.approx(cell.computed, abs=1e-4)
