"""Households under each pension law against IPOPT, which is given their problem as stated."""

from itertools import product

import pytest
from stated_cohort import ANNOUNCED, CHOICE, FORMULAS, Cohort, Solved

FLAT, POINTS, LINKED, NOTIONAL = FORMULAS
# Years of entry. At the surprise these cohorts are 76, 46, and not yet adults.
RETIREE, WORKER, ENTRANT = 1930, 1960, 1995
EVERYONE = RETIREE, WORKER, ENTRANT
TAXES = {
    "regions.home.government": {
        "consumption_tax": {"1900": 0.1, "2000": 0.18},
        "labour_tax": {"1950": 0.08, "2020": 0.12, "between": "linear"},
        "capital_tax": {"1900": 0.2, "1985": 0.15},
        "pension_tax": {"1900": 0.02, "2030": 0.08},
        "spending": 0.12,
        "adjusts": "transfer",
    }
}
slow = pytest.mark.slow


def entering_at(*ages):
    """The cohorts that have these ages at the surprise."""
    return [ANNOUNCED + 16 - age for age in ages]


def choice(first=62, last=66):
    return {CHOICE: {"ages": [first, last], "work_cost": 0.12, "taste_scale": 0.02}}


def earliest(formula, age):
    """Notional accounts have no age of the full benefit, so `retirement_age` is the earliest."""
    return {"formula": formula, "retirement_age" if formula == NOTIONAL else "earliest_age": age}


def quick(cases, *chosen):
    """The cases as parameters, of which all but the chosen ones are slow."""
    marks = {case: () if case in chosen else slow for case in cases}
    return [pytest.param(*[c] if isinstance(c, str) else c, marks=m) for c, m in marks.items()]


def assert_best(solved, cohorts=(1970,)):
    """Consumption, hours, training and pension of each plan, its share, and a reform's `cev`."""
    for entered in cohorts:
        gaps = Cohort(solved, entered).gaps()
        assert all(gap < 1e-6 for gap in gaps.values()), (entered, gaps)


@pytest.mark.parametrize("formula", quick(FORMULAS, LINKED))
def test_each_part_of_a_fractional_age(formula):
    ages = {"1940": 64, "1976": 67, "between": "linear", "by": "birth"}
    factor = {} if formula == NOTIONAL else {"normal_age": 66}
    solved = Solved({"formula": formula, "retirement_age": ages} | factor)
    assert solved.along(0, 1971)["share"][:, 0] == pytest.approx([0.25, 0.75])
    assert_best(solved, [1971, 1985])


@slow
@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize(("before", "after"), [(65.5, 66.25), (65, 64.4)])
def test_each_part_across_a_surprise(formula, before, after):
    factor = {} if formula == NOTIONAL else {"normal_age": 66}
    pension = {"formula": formula, "retirement_age": before} | factor
    assert_best(Solved(pension, {"retirement_age": after}), [*EVERYONE, *entering_at(65, 66)])


@slow
@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize("weight", ["prices", "wages", {"1900": 0.8, "2030": 0.3}], ids=str)
def test_indexation_and_its_margin(formula, weight):
    margin = {"1900": 0.0, "2025": -0.016}
    assert_best(Solved({"formula": formula, "indexation": weight, "indexation_margin": margin}))


@pytest.mark.parametrize("formula", quick(FORMULAS, FLAT))
def test_indexation_that_changes_by_surprise(formula):
    reform = {"indexation": 0.2, "indexation_margin": -0.005}
    assert_best(Solved({"formula": formula, "indexation": 0.7}, reform), EVERYONE)


@slow
@pytest.mark.parametrize("formula", FORMULAS[1:])
@pytest.mark.parametrize("weight", ["prices", {"1900": 0.8, "2000": 0.3}], ids=str)
def test_revaluation(formula, weight):
    assert_best(Solved({"formula": formula, "revaluation": weight, "retirement_age": 65.25}))


@slow
@pytest.mark.parametrize("formula", FORMULAS[1:])
@pytest.mark.parametrize(
    ("before", "reform"),
    [("wages", {"revaluation": "prices"}), (0.4, {"retirement_age": 67})],
    ids=["of revaluation", "of the age"],
)
def test_revaluation_across_a_surprise(formula, before, reform):
    solved = Solved({"formula": formula, "revaluation": before}, reform)
    assert_best(solved, [*EVERYONE, *entering_at(65, 66)])


@slow
@pytest.mark.parametrize("earns", ["wages", "wage-bill", 0.02])
def test_notional_returns_and_a_discounted_divisor(earns):
    keys = {"notional_return": earns, "divisor_discount_rate": 0.016}
    assert_best(Solved({"formula": NOTIONAL, "retirement_age": 64.5} | keys))


@slow
@pytest.mark.parametrize("earns", ["wage-bill", 0.02])
def test_a_notional_return_that_changes_by_surprise(earns):
    keys = {"notional_return": earns, "divisor_discount_rate": 0.016}
    assert_best(Solved({"formula": NOTIONAL}, keys), EVERYONE)


@slow
@pytest.mark.parametrize("formula", [*FORMULAS[1:], "none"])
def test_a_basic_pension(formula):
    keys = {"basic_pension": {"1900": 0.1, "2030": 0.15}, "retirement_age": 65.25}
    rate = {"contribution_rate": None} if formula == "none" else {}
    assert_best(Solved({"formula": formula} | keys | rate))


@slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_coverage(formula):
    keys = {"contributing_share": {"1900": 0.6, "1995": 0.9}}
    keys["drawing_share"] = {"1900": 0.5, "2040": 0.8, "between": "linear"}
    solved = Solved(
        {"formula": formula} | keys | ({} if formula == FLAT else {"basic_pension": 0.1})
    )
    assert solved.laws[0].path("contribution_rate", 1970)[[0, -1]] == pytest.approx([0.066, 0.099])
    assert_best(solved)


@slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_balancing(formula):
    balancing = {"base_year": 1980, "weight": 0.25, "contribution_ceiling": 0.14}
    assert_best(Solved({"formula": formula, "balancing": balancing}))


@pytest.mark.parametrize(
    ("old", "new"), quick(product(FORMULAS, [*FORMULAS, "none"]), (LINKED, NOTIONAL))
)
def test_a_switch_of_formula(old, new):
    reform = {"formula": new} | ({"accrued_rights": 0.8} if old == new else {})
    assert_best(Solved({"formula": old}, reform), EVERYONE)


@slow
@pytest.mark.parametrize(
    ("old", "new"),
    [(FLAT, LINKED), (POINTS, NOTIONAL), (LINKED, POINTS), (NOTIONAL, FLAT), (LINKED, LINKED)],
)
def test_a_switch_with_all_other_rules(old, new):
    """The age, a fraction of it, indexation and taxes all differ from the plainest switch."""
    pension = {"formula": old, "retirement_age": 64.5, "indexation": 0.5, "drawing_share": 0.9}
    reform = {"formula": new, "retirement_age": 66.25, "indexation": 0.2, "accrued_rights": 0.9}
    pension |= {} if old == FLAT else {"basic_pension": 0.05, "revaluation": 0.6}
    assert_best(Solved(pension, reform, TAXES), [*EVERYONE, *entering_at(64, 65)])


@pytest.mark.parametrize("formula", quick(FORMULAS, POINTS))
def test_a_chosen_age(formula):
    assert_best(Solved(earliest(formula, 63), more=choice()))


@slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_a_chosen_age_with_a_fractional_earliest_age_and_taxes(formula):
    keys = {"indexation": 0.5} | (
        {} if formula == FLAT else {"revaluation": 0.5, "basic_pension": 0.05}
    )
    assert_best(Solved(earliest(formula, 63.4) | keys, more=choice() | TAXES))


@slow
@pytest.mark.parametrize("sigma", [1.0, 2.0])
def test_a_choice_among_ten_ages(sigma):
    more = choice(60, 69) | TAXES | {"preferences.sigma": sigma}
    assert_best(Solved(earliest(POINTS, 62), more=more))


@slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_choosing_anew_when_the_ages_rise(formula):
    """At 64 some have retired, and at 66 the last are about to."""
    reform = {"retirement_age": 66} | earliest(formula, 64.5)
    solved = Solved(earliest(formula, 63), reform, choice())
    assert_best(solved, [*EVERYONE, *entering_at(62, 64, 66)])


@slow
@pytest.mark.parametrize("sigma", [1.0, 2.0])
def test_choosing_anew_when_taxes_change(sigma):
    more = choice(63, 66) | TAXES | {"preferences.sigma": sigma}
    more["reform.regions.home.government"] = {"labour_tax": 0.02, "consumption_tax": 0.25}
    assert_best(Solved(earliest(POINTS, 63), {"late_credit": 0.0}, more), entering_at(10, 40, 64))


@slow
@pytest.mark.parametrize(
    ("old", "new"),
    [(FLAT, NOTIONAL), (POINTS, NOTIONAL), (NOTIONAL, LINKED), (LINKED, LINKED), (LINKED, "none")],
)
def test_choosing_anew_at_a_switch_of_formula(old, new):
    solved = Solved(earliest(old, 63), {"formula": new, "accrued_rights": 0.9}, choice(63, 66))
    assert_best(solved, [*EVERYONE, *entering_at(64)])


@slow
def test_heirs_choose_anew_on_what_their_parents_now_leave():
    more = choice(63, 66) | {"bequests": {"rule": "heirs", "generation_gap": 28}}
    solved = Solved(earliest(POINTS, 63), {"early_penalty": 0.12}, more)
    assert_best(solved, entering_at(45, 60))
