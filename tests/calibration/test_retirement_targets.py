"""The choice of a retirement age, and pension rules, are fitted to their own outcomes."""

import pytest
from calibration.test_fit import averages, fitted, solved

from hpcolg import InputError

PENSION, CHOICE = "regions.home.pension", "regions.home.retirement_choice"
CHOOSING = {CHOICE: {"ages": [62, 66], "work_cost": 0.1, "taste_scale": 0.05}}
AGE, LIABILITIES = "average_retirement_age", "pension_liabilities_output_ratio"
HELD = {f"{PENSION}.contribution_rate": None, f"{PENSION}.replacement_rate": 0.2}
METHODS = ["scaling", "least-squares"]


def recovered(known, names, more, **settings):
    """`known` has each key's true value and bounds."""
    truth = {key: value for key, (value, _) in known.items()}
    targets = averages(solved(more | truth), *names)
    bounds = {key: ends for key, (_, ends) in known.items()}
    fit = fitted(bounds, {"home": targets}, more, **settings)
    assert fit.values == pytest.approx(truth, rel=1e-4)
    assert fit.warnings == ()


def test_the_cost_of_work_is_recovered():
    recovered({f"{CHOICE}.work_cost": (0.06, [0, 0.5])}, [AGE], CHOOSING)


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("known", "names", "more"),
    [
        (
            {f"{CHOICE}.work_cost": (0.06, [0, 0.5]), "preferences.phi": (0.4, [0.2, 0.6])},
            [AGE, "average_hours"],
            CHOOSING,
        ),
        ({f"{CHOICE}.taste_scale": (0.08, [0.01, 0.5])}, [AGE], CHOOSING),
        ({f"{CHOICE}.work_cost_growth": (0.1, [0, 0.3])}, [AGE], CHOOSING),
        # It starts from a whole age, with one plan, and passes another.
        ({f"{PENSION}.retirement_age": (63.4, [60, 68])}, [AGE], {}),
        ({f"{PENSION}.drawing_share": (0.8, [0.5, 1])}, ["contribution_rate"], HELD),
        ({f"{PENSION}.contributing_share": (0.7, [0.5, 1])}, ["pension_output_ratio"], {}),
    ],
)
def test_both_methods_recover_a_parameter(known, names, more, method):
    recovered(known, names, more, method=method)


@pytest.mark.parametrize("method", METHODS)
def test_a_search_leaves_a_start_at_the_lower_bound(method):
    key = f"{PENSION}.indexation"
    recovered({key: (0.6, [0, 1])}, ["contribution_rate"], HELD | {key: 0}, method=method)


def test_liabilities_are_fitted_by_least_squares():
    known = {f"{PENSION}.replacement_rate": (0.17, [0.1, 0.3])}
    recovered(known, [LIABILITIES], HELD)
    with pytest.raises(InputError, match=f"steady state, which has no home.{LIABILITIES}"):
        recovered(known, [LIABILITIES], HELD, method="scaling")


@pytest.mark.parametrize(
    ("targets", "more", "message"),
    [
        ({AGE: 66}, CHOOSING, "strictly between the ends of .*62 and 66"),
        ({AGE: 0.63}, {}, "is 0.63.*from 18 to 90"),
        ({LIABILITIES: 250}, {}, "Give a fraction"),
        ({"wage_polynomial": [0.01], "wage_ages": [23, 66]}, CHOOSING, "work from 16 to 65"),
        (
            {"wage_polynomial": [0.01], "wage_ages": [23, 66]},
            {f"{PENSION}.retirement_age": 65.5},
            "work from 16 to 65",
        ),
    ],
)
def test_a_target_out_of_reach_is_refused(targets, more, message):
    with pytest.raises(InputError, match=message):
        fitted({"preferences.phi": [0.2, 0.6]}, {"home": targets}, more)


def test_a_word_is_no_start():
    key = f"{PENSION}.indexation"
    with pytest.raises(InputError, match="Give it a number there to start from"):
        fitted({key: [0, 1]}, {"home": {LIABILITIES: 2}}, {key: "wages"})
