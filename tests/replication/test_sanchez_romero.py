"""The paper's figures, from the preset as shipped."""

import numpy as np
import pytest

import hpcolg


@pytest.fixture(scope="module")
def replication(replicated):
    return replicated("sanchez-romero-2015")


def test_cells_are_within_their_tolerances(replication):
    tested = [cell for cell in replication.cells if cell.tolerance is not None]
    assert len(tested) == 46
    assert [cell for cell in tested if not cell.is_reproduced] == []
    assert all(cell.note for cell in replication.cells if cell.tolerance is None)


def test_two_of_the_papers_four_bounds_fail(replication):
    assert {cell.cell: cell.is_reproduced for cell in replication.cells if cell.bound} == {
        "pensions (% of output), 2100": True,
        "human capital per hour, 2100": False,
        "growth of output per head (%), 2000-2100, low": False,
        "growth of output per head (%), 2000-2100, high": True,
    }


@pytest.mark.parametrize(
    ("row", "independent", "within"),
    [
        ("born 2000", (81.2, 84.6, 87.8), 0.2),
        ("replacement rate", (0.421, 0.395, 0.344), 0.005),
        ("baseline, social security wealth (%)", (-8.38, -8.58, -8.92), 0.1),
        ("flat, social security wealth (%)", (-9.82, -9.49, -9.17), 0.1),
        ("baseline, bequests (%)", (8.07, 7.83, 6.62), 0.3),
        ("flat, bequests (%)", (11.04, 7.37, 5.19), 0.3),
        ("baseline, benefits less contributions (% of budget)", (-1.2, 0.9, 0.4), 0.2),
    ],
)
def test_an_independent_implementation_on_un_data_is_closer_still(
    replication, row, independent, within
):
    cells = {cell.cell: cell.computed for cell in replication.cells}
    computed = [cells[f"{row}, {ability}"] for ability in ("low", "average", "high")]
    np.testing.assert_allclose(computed, independent, rtol=0, atol=within)


def test_every_figure_of_the_paper_has_finite_panels(replication):
    names = [figure.name for figure in replication.figures]
    assert len(set(names)) == len(names)
    assert {int(name.split("-")[1]) for name in names} == set(range(1, 12))
    for figure in replication.figures:
        for x, y in figure.lines.values():
            assert x.shape == y.shape
            assert np.isfinite(y).all(), figure.name


def test_the_goods_market_of_the_preset_clears():
    result = hpcolg.solve(hpcolg.load("us-types", {"solver.tolerance": 1e-9}))
    assert not result.warnings
    assert float(abs(result.audit["goods_market"]).max()) < 1e-8
