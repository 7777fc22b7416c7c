"""Household size, against counts of children."""

from dataclasses import replace

import numpy as np
from numpy.testing import assert_allclose
from support import made_up_demography

from hpcolg.demography.tables import Demography
from hpcolg.economy.household_size import household_size


def test_one_child_each_at_thirty():
    ages, everyone = np.arange(80), np.ones((30, 80))
    demography = Demography(np.arange(30), ages, everyone, everyone, everyone * 2.0 * (ages == 30))
    size = household_size(demography, 15)[:, 20]
    assert_allclose(size[[29, 30, 34, 41, 44, 45]], [1, 1.4, 1.4, 1.7, 1.4 + 0.6 * 10 / 14, 1])


def test_every_child_lives_in_some_household():
    demography = made_up_demography(1900, 2100, migration=0.01)
    weights = np.minimum(0.4 + 0.6 * np.maximum(np.arange(20) - 4, 0) / 14, 1.0)
    mouths = (household_size(demography, 20).T - 1) * demography.population
    assert_allclose(mouths.sum(axis=1), demography.population[:, :20] @ weights)


def test_a_year_without_births_or_an_age_without_people_gives_finite_sizes():
    demography = made_up_demography(1900, 1950)
    fertility, people = demography.fertility.copy(), demography.population.copy()
    fertility[10], people[20, 35] = 0.0, 0.0
    size = household_size(replace(demography, fertility=fertility, population=people), 15)
    assert np.isfinite(size).all()
    assert size[35, 20] == 1
