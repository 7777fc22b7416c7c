"""Both papers from the shipped configs, against what they print and an independent program."""

import csv
import io

import numpy as np
import pytest
from click.testing import CliRunner
from support import MPIRUN, run_hpcolg

import hpcolg
from hpcolg.cli.commands.replicate import replicate
from hpcolg.replication.vogel.scenarios import MAIN, VogelCase

# Another program's results on the same UN data, in the order of the cells of Tables 5 and 6.
INDEPENDENT = [
    *[0.46, 0.29, -3.36, -3.12, 1.05, 0.95, -2.07, -1.89],
    *[0.31, 0.06, -3.12, -3.33, 0.68, 0.55, -2.06, -2.22],
    *[-4.35, -6.52, -3.36, -3.45, -3.60, -5.78, -2.08, -2.78],
    *[-4.23, -6.28, -3.12, -3.33, -3.58, -5.49, -2.06, -2.54],
]


def assert_complete(replication):
    assert len({(cell.table, cell.cell) for cell in replication.cells}) == len(replication.cells)
    for cell in replication.cells:
        assert np.isfinite(cell.computed), cell
        assert cell.is_reproduced or cell.note, cell
    assert len({figure.name for figure in replication.figures}) == len(replication.figures)
    for figure in replication.figures:
        for x, y in figure.lines.values():
            assert x.shape == y.shape and np.isfinite(y).all(), figure.name


def test_vogel(replicated):
    replication = replicated("vogel-2013")
    assert_complete(replication)
    assert all(cell.is_reproduced for cell in replication.cells if cell.tolerance is not None)
    welfare = [cell for cell in replication.cells if cell.table in ("Table 5", "Table 6")]
    computed = [cell.computed for cell in welfare]
    assert len({(cell.published, cell.computed) for cell in welfare}) == 28
    np.testing.assert_allclose(computed, [cell.published for cell in welfare], rtol=0, atol=0.6)
    # That program reads the held rate, fixed training and the life table a little differently.
    np.testing.assert_allclose(computed, INDEPENDENT, rtol=0, atol=0.3)
    for market in ("open", "closed"):
        n = MAIN.index(VogelCase(market))
        np.testing.assert_allclose(computed[n::16], INDEPENDENT[n::16], rtol=0, atol=0.02)

    # A user gets the same from the preset and the documented overrides.
    scenario = VogelCase("closed", "reform", "constant tau", "exogenous")
    cev = hpcolg.solve(hpcolg.load("two-regions", scenario.overrides())).welfare["cev"]
    own = computed[MAIN.index(scenario)]
    assert 100 * float(cev.sel(region="old", age=16)) == pytest.approx(own, abs=1e-5)


def test_ludwig(replicated):
    replication = replicated("ludwig-2010")
    assert_complete(replication)
    levels = [cell for cell in replication.cells if cell.table.startswith("Table")]
    assert len(levels) == 16
    assert not any(cell.is_reproduced for cell in levels)
    # The price of the chosen reading, which the preset alone does not pay.
    falls = [cell for cell in replication.cells if cell.cell.startswith("fall in interest")]
    assert len(falls) == 8
    assert not any(cell.is_reproduced for cell in falls)


def test_an_unknown_paper_gets_a_suggestion():
    error = CliRunner().invoke(replicate, ["vogel"]).exception
    assert isinstance(error, hpcolg.InputError)
    assert "Did you mean vogel-2013?" in str(error)


@pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
@pytest.mark.slow
def test_two_ranks_print_one_csv_whatever_the_working_folder_holds(tmp_path, replicated):
    (tmp_path / "us").write_text("not a config")
    done = run_hpcolg("replicate", "ludwig-2010", "--csv", ranks=2, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    header, *rows = csv.reader(io.StringIO(done.stdout))
    assert header == ["table", "cell", "published", "computed", "tolerance", "kind", "bound"]
    for row, cell in zip(rows, replicated("ludwig-2010").cells, strict=True):
        assert row[:3] == [cell.table, cell.cell, str(cell.published)]
        assert float(row[3]) == pytest.approx(cell.computed, abs=1e-9)
        assert row[4:] == [str(cell.tolerance or ""), cell.kind, ""]
    assert done.stderr.count("or depreciation at its mean from 2006") == 3
    assert "chosen after seeing the results of both" in " ".join(done.stderr.split())


@pytest.mark.slow
def test_figures_are_written_with_their_data(tmp_path):
    done = run_hpcolg("replicate", "ludwig-2010", "--figures", tmp_path, "--format", "svg")
    assert done.returncode == 0, done.stderr
    drawn = {file.stem for file in tmp_path.glob("*.svg")}
    assert "ludwig-figure-8-welfare-of-the-living" in drawn
    assert drawn == {file.stem for file in tmp_path.glob("*.csv")}
