"""The series and the projection of Ludwig, Schelkle and Vogel, and what they do to the results."""

import numpy as np
import pandas as pd
import pytest
from support import SAMPLES

import hpcolg
from hpcolg.parallel.team import SOLO
from hpcolg.replication.comparisons import Kind
from hpcolg.replication.ludwig import tables as ludwig
from hpcolg.replication.ludwig.inputs import OTHER_READING, SERIES, paper_inputs
from hpcolg.replication.ludwig.scenarios import PLAIN
from hpcolg.replication.variants import solve_variants

EXTRACT = SAMPLES.parent / "country-data" / "registry" / "usa-1950-2017.csv"
# Another program's Tables 2 and 3 from the same data: the largest losses, and then the newborn.
INDEPENDENT = {
    "and productivity": [-6.13, -8.90, -2.86, -3.67, 0.28, 0.12, -2.86, -3.18],
    "and depreciation at its mean from 2005 (chosen)": [
        *[-7.08, -9.50, -3.27, -4.22],
        *[0.14, 0.70, -3.00, -2.76],
    ],
    "or depreciation at its mean from 2006": [-3.63, -6.14, -1.51, -2.07, 1.82, 1.23, -1.51, -2.07],
}


@pytest.fixture(scope="module")
def series():
    return pd.read_csv(SERIES, index_col="year")


@pytest.fixture(scope="module")
def replication(replicated):
    return replicated("ludwig-2010")


def main_tables(replication):
    return [cell for cell in replication.cells if cell.table in ("Table 2", "Table 3")]


def results_reproduced(cells):
    return sum(cell.is_reproduced for cell in cells if cell.kind == Kind.RESULT)


@pytest.mark.skipif(not EXTRACT.exists(), reason="needs an extract of the Penn World Table")
def test_the_series_follow_from_another_extract_and_another_filter(series):
    data = pd.read_csv(EXTRACT, index_col="year").loc[:2005]
    curvature = np.diff(np.eye(len(data)), 2, axis=0)
    smoother = np.linalg.inv(np.eye(len(data)) + 100 * curvature.T @ curvature)
    labour_term = (data["output"] / data["capital"] ** 0.33) ** (1 / 0.67)
    level = np.exp(smoother @ np.log(labour_term / (data["employed_millions"] * data["hours"])))
    growth, depreciation = level[1:] / level[:-1] - 1, smoother @ data["depreciation"]
    expected = growth - growth.mean() + 0.018
    np.testing.assert_allclose(series["productivity_growth"].dropna(), expected, rtol=0, atol=1e-6)
    # The extract has five decimals.
    expected = 0.039 * depreciation / depreciation.mean()
    np.testing.assert_allclose(series["depreciation"], expected, rtol=0, atol=5e-6)


@pytest.mark.parametrize("mean_from", [2005, 2006])
def test_the_economy_has_the_series_and_otherwise_the_papers_means(series, mean_from):
    aggregates = hpcolg.solve(hpcolg.load("us", paper_inputs(mean_from))).aggregates
    for name, last, mean in [
        ("productivity_growth", 2004, 0.018),
        ("depreciation", mean_from - 1, 0.039),
    ]:
        found = aggregates[name].sel(region="us").to_series()
        expected = series[name].loc[:last].reindex(found.index, fill_value=mean)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)


def test_tables_2_and_3_lie_within_1_1_points_and_do_not_count_as_reproduced(replication):
    cells = main_tables(replication)
    assert len(cells) == 8
    assert max(abs(cell.computed - cell.published) for cell in cells) < 1.1
    assert not any(cell.is_reproduced for cell in cells)


def test_the_sensitivities_agree_with_another_program_and_with_the_cells(replication):
    losses, newborn, _ = replication.sensitivities
    found = {name: [*losses.rows[name], *newborn.rows[name]] for name in losses.rows}
    for name, expected in INDEPENDENT.items():
        np.testing.assert_allclose(found[name], expected, rtol=0, atol=0.05, err_msg=name)
    (chosen,) = (row for name, row in found.items() if name.endswith("(chosen)"))
    assert chosen == pytest.approx([cell.computed for cell in main_tables(replication)])


def test_the_preset_alone_meets_every_tolerance_and_reproduces_19_results():
    cells = ludwig.cells(ludwig.solve_scenarios({}, SOLO))
    assert all(cell.is_reproduced for cell in cells if cell.tolerance is not None)
    assert results_reproduced(cells) == 19
    computed = {(cell.table, cell.cell): cell.computed for cell in cells}
    # Another program's results for the preset.
    for training, newborn, loss in [("endogenous", -0.16, -5.37), ("exogenous", -0.55, -8.46)]:
        label = f"(%), constant tau, {training}"
        assert computed["Table 3", f"newborn {label}"] == pytest.approx(newborn, abs=0.05)
        assert computed["Table 2", f"largest loss {label}"] == pytest.approx(loss, abs=0.05)


def test_the_other_reading_reproduces_13_results():
    cells = ludwig.cells(ludwig.solve_scenarios(paper_inputs(OTHER_READING), SOLO))
    assert results_reproduced(cells) == 13


def test_holding_the_benchmarks_replacement_rate_moves_welfare_by_about_0_2_points(replication):
    (benchmark,) = solve_variants("us", {0: paper_inputs()}, SOLO).values()
    held = {
        "regions.us.pension.replacement_rate": benchmark.at("replacement_rate", 2004),
        "regions.us.pension.replacement_rate_from": 2005,
    }
    variants = {each: each.overrides() | paper_inputs() | held for each in PLAIN[:2]}
    runs = solve_variants("us", variants, SOLO).values()
    found = [*(run.largest_loss() for run in runs), *(run.newborn() for run in runs)]
    own = [cell.computed for cell in main_tables(replication) if "constant rho" in cell.cell]
    assert np.abs(np.subtract(found, own)).max() == pytest.approx(0.2, abs=0.05)
