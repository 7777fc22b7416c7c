"""Laws that are written differently but mean the same, and what no reform may do."""

from itertools import permutations

import numpy as np
import pytest
from stated_cohort import ANNOUNCED, CHOICE, FORMULAS, Solved

FLAT, POINTS, LINKED, NOTIONAL = FORMULAS
TOLERANCE = 1e-8  # a hundred times the solver's
FOUR_AGES = {CHOICE: {"ages": [63, 66], "work_cost": 0.12}}
FAMILIES = {
    "regions.home.types": {"plain": {"share": 0.6, "frailty": 0.3}, "able": {"share": 0.4}},
    "preferences.household_size": True,
}
STATIONARY = {"growth": (0.005, 0.005), "longevity": 0.0, "boom": 0.0}
# Benefits are held where contributions are not stated. Notional accounts must state them.
HELD_BENEFITS = {
    FLAT: {"contribution_rate": None, "replacement_rate": 0.15},
    POINTS: {"contribution_rate": None, "replacement_rate": 0.45},
    LINKED: {"contribution_rate": None},
}
slow = pytest.mark.slow
each_formula = pytest.mark.parametrize(
    "formula", [pytest.param(name, marks=() if name == POINTS else slow) for name in FORMULAS]
)


def distance(one, other, but=()):
    """The largest gap in any column that both tables have; relative, in those above 1."""
    names = (one.variables.keys() & other.variables.keys()) - set(but)
    assert {"interest_rate", "contribution_rate", "average_pension", "average_hours"} <= names
    gaps = [np.abs(one[name] - other[name]) / np.maximum(np.abs(one[name]), 1.0) for name in names]
    assert all(np.array_equal(np.isnan(one[name]), np.isnan(other[name])) for name in names)
    return max(np.nanmax(gap) for gap in gaps)


def aggregates(*keys, **more):
    return Solved(*keys, **more).tables["aggregates"]


def column(table, name, since):
    return table[name][0, table["year"] >= since]


def assert_same(one, other):
    assert distance(one, other) < TOLERANCE


def assert_null(solved):
    assert_same(solved.tables["aggregates"], solved.tables["baseline"])
    assert np.abs(solved.tables["reform"]["cev"]).max() < TOLERANCE


@each_formula
def test_a_whole_age_in_a_split_cohort_gives_the_unsplit_result(formula):
    pension = {"formula": formula}
    plain = Solved(pension)
    split = Solved(pension, {"retirement_age": 66.3})
    assert len(plain.plans[0]["share"]) == 1 < len(split.along(0, 1970)["share"])
    assert_same(plain.tables["aggregates"], split.tables["baseline"])
    for name in "consumption", "hours", "training", "assets":
        assert np.abs(split.plans[0][name] - plain.plans[0][name]).max() < TOLERANCE


@slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_whole_ages_on_a_line_are_steps(formula):
    steps = {"1950": 65, "1951": 66, "1952": 67}
    for ages, line in (65, {"1950": 65.0, "2000": 65.0}), (steps, {"1950": 65.0, "1952": 67.0}):
        stated = ages, line | {"between": "linear"}
        assert_same(*(aggregates({"formula": formula, "retirement_age": own}) for own in stated))


@slow
@pytest.mark.parametrize("formula", FORMULAS)
@pytest.mark.parametrize(("whole", "side"), [(65, 1), (66, -1)])
@pytest.mark.parametrize("by_surprise", [False, True])
def test_results_approach_a_whole_age_in_proportion_to_the_fraction(
    formula, whole, side, by_surprise
):
    def at(age):
        if by_surprise:
            return aggregates({"formula": formula, "retirement_age": 64}, {"retirement_age": age})
        return aggregates({"formula": formula, "retirement_age": age})

    limit = at(whole)
    far, near = (distance(limit, at(whole + side * fraction)) for fraction in (1e-3, 1e-5))
    assert far < 1e-3
    assert near == pytest.approx(far / 100, rel=0.02)


@each_formula
def test_naming_a_default_changes_nothing(formula):
    defaults = {"indexation": "wages" if formula == FLAT else "prices", "indexation_margin": 0.0}
    defaults |= {"contributing_share": 1.0, "drawing_share": 1.0}
    if formula != FLAT:
        defaults |= {"revaluation": "wages", "basic_pension": 0.0}
    if formula == NOTIONAL:
        defaults |= {"notional_return": "wages", "divisor_discount_rate": 0.0}
    plain = aggregates({"formula": formula})
    assert_same(plain, aggregates({"formula": formula} | defaults))
    assert_null(Solved({"formula": formula}, defaults))


def balanced(weight, **limits):
    return {"balancing": {"base_year": 1980, "weight": weight} | limits}


@slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_balancing_of_stated_contributions_spans_the_two_held_rates(formula):
    pension = {"formula": formula}
    assert_same(aggregates(pension | balanced(1.0)), aggregates(pension))
    held = aggregates(pension | balanced(0.0))
    assert np.ptp(column(held, "benefit_rate", 1980)) < TOLERANCE
    assert np.ptp(column(held, "contribution_rate", 1980)) > 0.02
    if formula in (FLAT, POINTS):
        assert_same(held, aggregates(pension | {"replacement_rate_held_at": 1980}))


@slow
@pytest.mark.parametrize("formula", HELD_BENEFITS)
def test_balancing_of_held_benefits_spans_the_two_held_rates(formula):
    pension = {"formula": formula} | HELD_BENEFITS[formula]
    assert_same(aggregates(pension | balanced(0.0)), aggregates(pension))
    held = aggregates(pension | balanced(1.0))
    assert np.ptp(column(held, "contribution_rate", 1980)) < TOLERANCE
    benefits = column(held, "benefit_rate", 1980)
    assert benefits[-1] < 0.9 * benefits[0]


@each_formula
def test_the_ceiling_and_the_floor_bind_and_the_floor_wins(formula):
    def rates(**limits):
        table = aggregates({"formula": formula} | balanced(0.5, **limits))
        return column(table, "contribution_rate", 1981), column(table, "benefit_rate", 1981)

    contributions, benefits = rates()
    ceiling, floor = (float(own.min() + own.max()) / 2 for own in (contributions, benefits))
    capped, cut = rates(contribution_ceiling=ceiling)
    assert capped.max() == pytest.approx(ceiling, abs=1e-12)
    assert cut.min() < benefits.min()
    for limits in {}, {"contribution_ceiling": ceiling}:
        raised, floored = rates(benefit_floor=floor, **limits)
        assert floored.min() == pytest.approx(floor, abs=1e-12)
        assert raised.max() > contributions.max()


def settings(formula):
    """The ways in which a formula can be paid for and added to, as arguments of `Solved`."""
    rate = HELD_BENEFITS.get(formula, {}) | {"contribution_rate": 0.11}
    government = {"spending": 0.15, "labour_tax": 0.1, "pension_tax": 0.05}
    government = {"regions.home.government": government | {"adjusts": "consumption_tax"}}
    cases = {
        "contributions held": ({}, {}),
        "a deficit": (rate | {"deficit": "government"}, government),
        "a fraction and indexation": ({"retirement_age": 64.6, "indexation": 0.5}, {}),
        "balancing": (balanced(0.25), {}),
        "coverage": ({"contributing_share": 0.7, "drawing_share": 0.8}, {}),
        "a choice": ({"retirement_age": 64.5}, FOUR_AGES),
    }
    if formula in HELD_BENEFITS:
        cases["benefits held"] = HELD_BENEFITS[formula], {}
    if formula != FLAT:
        cases["a basic pension"] = {"basic_pension": 0.1, "revaluation": 0.5}, {}
    for name, (pension, more) in cases.items():
        marks = () if (formula, name) == (LINKED, "a deficit") else slow
        yield pytest.param(
            {"formula": formula} | pension, more, id=f"{formula}, {name}", marks=marks
        )


@pytest.mark.parametrize(("pension", "more"), [own for name in FORMULAS for own in settings(name)])
def test_a_switch_to_the_same_formula_changes_nothing(pension, more):
    for named in {}, {"accrued_rights": 1.0}:
        assert_null(Solved(pension, {"formula": pension["formula"]} | named, more))


@slow
@pytest.mark.parametrize(
    ("formula", "more"),
    [
        *(pytest.param(name, {}, id=name) for name in FORMULAS),
        pytest.param(LINKED, FAMILIES, id="types and household size"),
        pytest.param(FLAT, {"bequests.rule": "heirs"}, id="heirs"),
    ],
)
def test_a_surprise_without_news_moves_nobody_to_another_age(formula, more):
    solved = Solved({"formula": formula}, {"formula": formula}, FOUR_AGES | more)
    assert_null(solved)
    before, after = solved.plans
    # Had anyone moved, pooling would have changed the plans even where the shares stay.
    for name in "share", "consumption", "hours", "human_capital", "assets":
        assert np.abs(after[name] - before[name]).max() < TOLERANCE


def in_payment(solved):
    """The reform's pensions over the baseline's, for all who drew one before it, in later years."""
    (before, after), start = solved.plans, ANNOUNCED - solved.economy.timeline.first_year
    draws = (before["pension"][..., start - 1] > 0) & (before["share"][..., start - 1] > 0)
    ratios, ages = [], draws.shape[1]
    for later in range(1, ages):
        own = (side["pension"][:, later:, start - 1 + later] for side in (after, before))
        ratios.extend(np.divide(*(table[draws[:, :-later]] for table in own)))
    assert len(ratios) >= 300
    return np.array(ratios)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        pytest.param(*pair, marks=() if pair == (POINTS, NOTIONAL) else slow)
        for pair in permutations([*FORMULAS, "none"], 2)
    ],
)
def test_a_switch_keeps_pensions_in_payment_unless_it_names_a_cut(old, new):
    pension = {"formula": old, "retirement_age": 64.5}
    reform = {"formula": new, "retirement_age": 67}
    if old == "none":
        pension |= {"contribution_rate": None, "basic_pension": 0.2}
        reform["contribution_rate"] = 0.11
    for named in {}, {"accrued_rights": 0.9}:
        ratios = in_payment(Solved(pension, reform | named))
        assert np.abs(ratios - named.get("accrued_rights", 1.0)).max() < 1e-10


@slow
@pytest.mark.parametrize(("old", "new"), [(FLAT, POINTS), (LINKED, NOTIONAL), (POINTS, POINTS)])
def test_so_it_does_under_a_choice_with_a_fractional_earliest_age(old, new):
    pension = {"formula": old, "earliest_age": 63.5, "indexation": 0.5}
    reform = {"formula": new, "retirement_age": 67, "indexation": 0.0}
    for share in 1.0, 0.9:
        ratios = in_payment(Solved(pension, reform | {"accrued_rights": share}, FOUR_AGES))
        assert np.abs(ratios - share).max() < 1e-10


@slow
@pytest.mark.parametrize("formula", FORMULAS)
def test_neither_growth_nor_the_level_of_productivity_moves_a_chosen_age(formula):
    """Productivity rises 35-fold over the years solved, from 1 or from 50,000."""
    given = FOUR_AGES | {"capital_market.world_interest_rate": 0.075}
    shares = [
        Solved(
            {"formula": formula},
            more=given | {"regions.home.productivity.level": level},
            **STATIONARY,
        ).plans[0]["share"]
        for level in (1.0, 5e4)
    ]
    first = shares[0][:, :1, :1]
    assert first.max() < 0.9
    assert np.abs(np.array(shares) - first).max() < TOLERANCE
