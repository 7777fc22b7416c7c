"""How a result prints, and gives its tables."""

from dataclasses import replace

import numpy as np
import pytest
from reporting.reporting import ODD_REGION, made_up_sweep, solve

import hpcolg


@pytest.fixture(scope="module")
def result():
    with pytest.warns(UserWarning, match="horizon"):
        return solve({"time.last_year": 2100}, {ODD_REGION: {}, "home": {}})


def test_it_prints_its_tables_findings_and_warnings(result):
    rate = result.aggregates["interest_rate"].sel(region="home", year=2050).item()
    assert repr(result).startswith("<hpcolg run; tables: aggregates, welfare, households")
    assert f"{rate:.2%}" in repr(result)
    assert "Warning: The horizon is too short" in repr(result)


def test_a_notebook_shows_findings_and_figure_names_as_text(result):
    shown = result._repr_html_()
    assert "Welfare of entrants" in shown and "pyramids" in shown
    assert "&lt;img src=x" in shown and "<img" not in shown


def test_an_unknown_table_lists_the_known(result):
    assert "welfare" in dir(result)
    with pytest.raises(AttributeError, match=r"no agregates\. Its tables: aggregates"):
        _ = result.agregates


def test_a_sweep_prints_its_summary_and_can_be_read_two_ways_at_once(tmp_path):
    made = made_up_sweep([("grid", {"key": [1, 2]})], lambda key: key / 100)
    replace(made, texts={**made.texts, "summary": "2 scenarios"}).save(tmp_path / "sweep.h5")
    sweep = hpcolg.open(tmp_path / "sweep.h5")
    assert repr(sweep).endswith("\n2 scenarios") and sweep._repr_html_() is None
    rates = sweep.aggregates["interest_rate"].sel(region="home", year=2050)
    lines = sweep.figure("interest_rate").axes[0].lines
    np.testing.assert_allclose([line.get_ydata()[0] for line in lines], 100 * rates)
