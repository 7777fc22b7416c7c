"""The paper's numbers, and an independent implementation's where it has none or misprints."""

import numpy as np
import pytest
from retirement_as_stated import solved, value

from hpcolg.parallel.team import SOLO
from hpcolg.replication.heijdra_romp.tables import EXPERIMENTS, replicate

# For the misprinted cells: the independent value, and the tolerance.
MISPRINTS = {
    "(2) baby bust, poll tax: investment output ratio": (0.2338, 0.001),
    "(3) longevity, poll tax: life expectancy": (77.531, 0.1),
    "(3) longevity, poll tax: debt": (1.429, 0.06),
    "(3) longevity, poll tax: investment output ratio": (0.2775, 0.001),
    "(5) longevity, eligibility age: life expectancy": (77.531, 0.1),
    "(5) longevity, eligibility age: retirement age": (61.681, 0.02),
    "(5) longevity, eligibility age: debt": (1.217, 0.06),
    "(5) longevity, eligibility age: consumption output ratio": (0.8220, 0.001),
    "(5) years by which retirement is delayed": (1.681, 0.02),
    "(5) pivotal cohort": (-21.018, 0.02),
}


@pytest.fixture(scope="module")
def runs():
    return dict(enumerate(map(solved, EXPERIMENTS.values()), 2))


@pytest.fixture(scope="module")
def replication():
    return replicate(SOLO)


def test_every_cell_is_reproduced_or_marked_as_a_misprint(replication):
    missed = {cell.cell: cell for cell in replication.cells if not cell.is_reproduced}
    assert missed.keys() == MISPRINTS.keys()
    for name, (independent, tolerance) in MISPRINTS.items():
        assert missed[name].tolerance is None and "Misprint" in missed[name].note
        assert missed[name].computed == pytest.approx(independent, abs=tolerance)


def test_figures_have_distinct_names_and_whole_lines(replication):
    names = [figure.name for figure in replication.figures]
    assert len(set(names)) == len(names) and {"figure-5a", "figure-9d", "figure-11b"} < set(names)
    for figure in replication.figures:
        assert all(len(x) == len(y) and np.isfinite(y).sum() > 10 for x, y in figure.lines.values())


@pytest.mark.parametrize(
    ("column", "name", "year", "expected", "tolerance"),
    [
        (2, "population_growth", 0, 0.007510, 1e-5),
        (2, "population_growth", 20, 0.006465, 1e-5),
        (2, "population_growth", 60, 0.003867, 1e-5),
        (2, "population_growth", 100, 0.004458, 1e-5),
        (3, "population_growth", 30, 0.013526, 1e-5),
        (3, "population_growth", 60, 0.014761, 1e-5),
        (3, "population_growth", 100, 0.016449, 1e-5),
        (2, "consumption", 0, 15.929, 0.005),
        (2, "debt", 20, 13.575, 0.02),
        (2, "assets", 20, 113.56, 0.02),
        (2, "employment", 60, 8.351, 0.02),
        (3, "debt", 40, 9.933, 0.02),
        (3, "debt", 100, 0.583, 0.02),
        (3, "employment", 100, 8.374, 0.02),
    ],
)
def test_paths(runs, column, name, year, expected, tolerance):
    found = value(runs[column], "aggregates", name, year=year)
    assert found == pytest.approx(expected, abs=tolerance)


def test_extremes_of_population_growth(runs):
    bust, longevity = (runs[n].tables["aggregates"]["population_growth"][0] for n in (2, 3))
    assert (bust.argmin(), bust.min()) == (68, pytest.approx(0.003691, abs=1e-5))
    assert (longevity.argmax(), longevity.max()) == (85, pytest.approx(0.017746, abs=1e-5))


@pytest.mark.parametrize(
    ("column", "born", "percent", "tolerance"),
    [
        (2, 20, 3.970, 0.05),
        (3, 40, 0.852, 0.01),
        (4, 20, 4.504, 0.02),
        (5, 0, 0.0663, 0.002),
    ],
)
def test_losses_of_later_cohorts(runs, column, born, percent, tolerance):
    welfare = runs[column].tables["welfare"]
    for name in ("cev", "equivalent_variation"):
        losses = -100 * welfare[name][0, welfare["age"] <= -born]
        assert losses == pytest.approx(percent, abs=tolerance)


def test_the_pivotal_cohort_loses_most(runs):
    pivotal = value(runs[5], "outcome", "pivotal_cohort")
    assert value(runs[5], "outcome", "lowest_cev_born") == pivotal
    assert -100 * value(runs[5], "outcome", "lowest_cev") == pytest.approx(0.155, abs=0.003)
    cohorts = runs[5].tables["cohorts"]
    expected = np.where(cohorts["born"] < pivotal, 60, value(runs[5], "outcome", "eligibility_age"))
    assert cohorts["retirement_age"] == pytest.approx(expected)
    assert all(np.isnan(value(runs[n], "outcome", "pivotal_cohort")) for n in (2, 3, 4))
