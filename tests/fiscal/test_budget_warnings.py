"""Public finances that solve, but would mislead without a word."""

import pytest
from support import made_up_economy

import hpcolg

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

GOVERNMENT, PENSION = "regions.home.government", "regions.home.pension"
BASE = {
    "time.last_year": 2250,
    "regions.home.human_capital": {"by_age": {"16": 1.0, "50": 1.8, "between": "linear"}},
    GOVERNMENT: {"adjusts": "consumption_tax", "debt": 0.5, "labour_tax": 0.1, "spending": 0.18},
    PENSION: {
        "retirement_age": 65,
        "contribution_rate": 0.11,
        "replacement_rate": 0.2,
        "replacement_rate_from": 2000,
        "deficit": "government",
    },
}
FLOATING = {"rule": "gradual", "floats_from": 2010, "adjusts_from": 2013}


def warnings_of(government=None, **more):
    keys = {GOVERNMENT: BASE[GOVERNMENT] | (government or {})}
    return hpcolg.solve(made_up_economy(BASE | keys | more)).warnings


def reform(table, **keys):
    return {"reform": {"announced": 2020, "regions": {"home": {table: keys}}}}


@pytest.mark.parametrize(
    "change",
    [
        {},
        reform("pension", contribution_rate=0.12),
        reform("pension", deficit="fund"),
        reform("government", labour_tax={"2020": 0.1, "2030": 0.11}),
    ],
)
def test_ordinary_budgets_and_reforms_get_none(change):
    assert warnings_of(**change) == ()


@pytest.mark.parametrize(
    ("government", "more", "words"),
    [
        ({"spending": 0.55}, {}, "The consumption tax of region home must be"),
        ({"debt": 3.5}, {}, "public debt of region home reaches 350%"),
        ({"debt": {"1900": 0.5, "2020": 0.35}}, {}, "from 50% to 35% of output within 2019"),
        ({"pension_tax": {"2020": 0.1}}, {}, f"{GOVERNMENT}.pension_tax starts in 2020"),
        (
            FLOATING,
            {},
            "consumption_tax is not given, so it is 0 while debt floats, from 2010 to 2012",
        ),
        ({}, reform("government", labour_tax={"2030": 0.11}), "write { 2020 = 0.1, 2030 = 0.11 }"),
        ({}, reform("government", labour_tax=0.1), "[reform] changes nothing from 2020 on"),
        (
            FLOATING | {"consumption_tax": 0.2},
            {"solver.jacobian": "steady-state"},
            "solver.jacobian has no effect",
        ),
    ],
)
def test_each_warning(government, more, words):
    assert sum(words in text for text in warnings_of(government, **more)) == 1
