"""The warnings about retirees whom a surprise ruins."""

import pytest
from support import made_up_economy

import hpcolg


def after_a_cut_to(rate):
    reform = {"announced": 2030, "regions": {"home": {"pension": {"contribution_rate": rate}}}}
    overrides = {"regions.home.pension.contribution_rate": 0.2, "ages.last": 110, "welfare": None}
    return hpcolg.solve(made_up_economy(overrides | {"reform": reform}))


def test_a_deep_cut_that_ruins_many_retirees_is_reported():
    message = r"surprise of 2030 leaves \d\.\d% of the adults of region home, from age \d\d on"
    with pytest.warns(UserWarning, match=message):
        after_a_cut_to(0.04)


def test_a_few_of_the_very_old_go_unmentioned():
    assert not after_a_cut_to(0.19).warnings
