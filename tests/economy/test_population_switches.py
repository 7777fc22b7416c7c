"""Two assumptions of Vogel, Ludwig and Börsch-Supan (2013) about people, on their economy."""

import numpy as np
import pytest

import hpcolg

AT_ENTRY = {f"regions.{name}.demography.migration": "at-entry" for name in ("old", "young")}


@pytest.fixture(scope="module")
def result():
    return hpcolg.solve(hpcolg.load("two-regions", AT_ENTRY))


def test_with_migrants_at_entry_only_deaths_change_a_cohort(result):
    tables = result.demography.sel(age=slice(16, 90)).transpose("region", "year", "age")
    people, survival = tables["population"].values, tables["survival"].values
    np.testing.assert_allclose(people[:, 1:, 1:], (people * survival)[:, :-1, :-1], rtol=1e-12)


def test_with_migrants_at_entry_the_worlds_capital_is_last_years_saving(result):
    """Equation (9d) of the paper, which migrants who bring assets would break."""
    lives, paths = result.households, result.aggregates
    saved = (lives["assets"].shift(age=-1, year=-1) * lives["population"]).sum("age")
    saved = (saved * paths["productivity"].shift(year=-1)).sum("region")
    capital = paths["capital_intensity"] * paths["effective_labour"] * paths["productivity"]
    years = {"year": slice(1960, 2200)}
    np.testing.assert_allclose(
        saved.sel(years), capital.sum("region").shift(year=-1).sel(years), 1e-7
    )


def test_survival_converges_between_2100_and_2300(result):
    survival = result.demography["survival"].sel(age=70)
    gap = survival.sel(region="old") - survival.sel(region="young")
    assert (np.diff(gap.sel(year=slice(2100, 2300))) < 0).all()
    np.testing.assert_allclose(gap.sel(year=slice(2300, None)), 0, atol=1e-14)
