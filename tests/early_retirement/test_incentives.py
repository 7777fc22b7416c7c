"""Incentives and comparative statics against finite differences."""

import numpy as np
import pytest
from retirement_as_stated import STEADY, Cohort, solved, value

from hpcolg.early_retirement.outcomes.countries import IMPLICIT_TAXES

STEP = 1e-4


def economy(disutility, slope=0.2, profiles=False, **moved):
    """Each keyword moves one parameter, as the table of comparative statics defines it."""
    toil, skill, mu1 = (np.exp(moved.get(name, 0)) for name in ("disutility_", "efficiency", "mu1"))
    toil *= disutility
    return solved(
        STEADY,
        {
            "government": {
                "labour_tax": 0.1 + moved.get("labour_tax", 0),
                "poll_tax": -0.2 + moved.get("poll_tax", 0),
            },
            "pension.benefit": 7 + moved.get("benefit", 0),
            "pension.benefit_slope": slope + moved.get("benefit_slope", 0),
            "demography.mortality.mu1": 5.52e-5 * mu1,
            "preferences.disutility": {0: toil / 2, 100: toil * 1.5, "between": "linear"}
            if profiles
            else toil,
            "production.efficiency": {0: 12 * skill, 100: 9 * skill, "between": "linear"}
            if profiles
            else 10 * skill,
        },
    )


@pytest.mark.parametrize("profiles", [False, True])
@pytest.mark.parametrize("disutility", [0.07, 0.4], ids=["after eligibility", "before it"])
def test_comparative_statics_are_finite_differences(disutility, profiles):
    result = economy(disutility, profiles=profiles)
    age, table = (
        value(result, "steady_states", "retirement_age"),
        result.tables["comparative_statics"],
    )
    assert age > 61 if disutility < 0.1 else age < 59

    def moved(parameter, step):
        changes = {parameter + "_" * (parameter == "disutility"): step}
        if parameter == "benefit_slope":
            changes["benefit"] = -step * max(age - 60, 0)
        other = economy(disutility, profiles=profiles, **changes)
        return value(other, "steady_states", "retirement_age")

    differences = [(moved(p, STEP) - moved(p, -STEP)) / (2 * STEP) for p in table["parameter"]]
    assert table["effect"] == pytest.approx(differences, rel=1e-5, abs=1e-6)


def test_small_changes_do_nothing_at_the_kink():
    assert not economy(0.15).tables["comparative_statics"]["effect"].any()
    assert value(economy(0.15, poll_tax=0.1), "steady_states", "retirement_age") == 60


@pytest.mark.parametrize("age", [45, 59.75, 60.25, 72])
def test_incentives_follow_from_lifetime_income(age):
    result = economy(0.15, profiles=True)
    cohort = Cohort(result, 0, reformed=False)

    def at(name):
        return value(result, "incentives", name, retirement_age=age)

    assert at("lifetime_income") == pytest.approx(cohort.income(age), rel=1e-8)
    mu0, mu1, mu2 = cohort.law
    discount = np.exp(-(0.05 + mu0) * age - mu1 / mu2 * np.expm1(mu2 * age))
    slope = (cohort.income(age + STEP) - cohort.income(age - STEP)) / (2 * STEP * discount)
    wage = value(result, "steady_states", "wage") * (12 - 0.03 * age)
    assert at("accrual") == pytest.approx(slope - wage, rel=1e-6)
    assert at("implicit_tax") == pytest.approx((wage - slope) / (0.9 * wage), rel=1e-6)
    assert at("replacement_rate") == pytest.approx((age > 60) * (7 + 0.2 * (age - 60)) / 0.9 / wage)
    gift = at("indifference_curve") - at("lifetime_income")
    assert cohort.utility(age, gift) == pytest.approx(cohort.best()[1], rel=1e-8)


def test_lifetime_income_is_wages_and_social_security_wealth_less_the_poll_tax():
    result = economy(0.15)
    table, wage = result.tables["incentives"], 10 * value(result, "steady_states", "wage")
    transformed = table["transformed_age"][0]
    expected = wage * transformed + table["social_security_wealth"][0] + 0.2 * transformed[-1]
    assert table["lifetime_income"][0] == pytest.approx(expected, rel=1e-5)


def test_country_profiles_have_the_slopes_of_their_implicit_taxes():
    table = solved().tables["countries"]
    income = dict(zip(table["country"], table["lifetime_income"], strict=True))
    slopes = np.diff(table["lifetime_income"]) / np.diff(table["transformed_age"])
    assert slopes == pytest.approx(1 - IMPLICIT_TAXES.T)
    # The first year is worth a little under one year's wage, after interest and deaths.
    assert np.diff(table["transformed_age"])[0] == pytest.approx(1 - (0.05 + 0.0138) / 2, abs=2e-3)
    # As the paper says: the Dutch profile peaks at 60, and falls until 65.
    falling = table["retirement_age"][:-1][np.diff(income["Netherlands"]) < 0]
    assert falling.tolist() == [60, 61, 62, 63, 64]
