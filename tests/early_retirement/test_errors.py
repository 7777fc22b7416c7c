"""What a user is told when a config cannot be used or solved."""

import pytest
from retirement_as_stated import BUST, STEADY, solved

from hpcolg import InputError, NoEquilibriumError

CONSTANT = {"mu0": 0.02, "mu1": 0, "mu2": 0.1}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "early-retirment"}, "unknown model 'early-retirment'. Did you mean early-ret"),
        ({"model": [1]}, "The models are human-capital, early-retirement"),
        ({"production.interest_rate": 0.013}, "1.30% does not exceed .* 1.34% before the shock"),
        ({"production.interest_rate": 0.015}, "1.63% after the shock.*Raise production.interest"),
        ({"pension.eligibilty_age": 62}, "Did you mean eligibility_age"),
        ({"government.poll_tax": 0}, "either debt or poll_tax.*government.debt=unset"),
        ({"government.debt": None}, "either debt or poll_tax"),
        ({"reform": None}, r"\[shock\] needs a \[reform\]"),
        ({"reform.instrument": "vat"}, "reform.instrument is 'vat', but should be 'poll-tax'"),
        ({"reform.eligibility_age": 65}, "eligibility_age is the instrument"),
        ({"time.last_year": 30}, "Raise time.last_year"),
        ({"preferences.disutility": {2020: 0.1}}, "goes by years of life"),
        ({"preferences.disutility": 0}, "preferences.disutility: 0 is not allowed"),
        ({"pension.benefit_slope": {0: 1, 5: 0, "between": "linear"}}, "moves in steps"),
        ({"production.interest_rate": -0.01, "production.delta": 0}, "cost of capital"),
        ({"demography.mortality.country": "NLD"}, "Set the table as a whole"),
        ({"demography.mortality.mu1": None}, "give all of mu0, mu1 and mu2"),
        ({"demography.mortality": {"country": "NLD"}}, "either the cohort or the year"),
        ({"demography": {"birth_rate": 0.01, "mortality": CONSTANT}}, "do not converge"),
        ({"calibration": {}}, "only `hpcolg calibrate`"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(InputError, match=f"^early-retirement.*{message}"):
        solved(changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            BUST | {"reform.year": 120},
            "eligibility age cannot restore solvency.*shortfall.*earlier reform.year",
        ),
        (
            BUST | {"reform": {"instrument": "labour-tax", "year": 100}},
            "labour tax cannot restore solvency.*shortfall",
        ),
        (
            BUST | {"reform": {"instrument": "poll-tax", "year": 150}},
            "poll tax cannot restore solvency.*shortfall",
        ),
        ({"government.debt": 1000}, "no poll tax sustains a debt of 1000"),
        (
            {"government": {"labour_tax": 0.1, "poll_tax": 20}},
            "poll tax of 20 exceeds all that people can earn",
        ),
    ],
)
def test_no_equilibrium(changes, message):
    with pytest.raises(NoEquilibriumError, match=message):
        solved(changes)


def test_working_for_life_is_reported():
    with pytest.warns(UserWarning, match="works until 104, the latest age allowed"):
        solved(STEADY, {"preferences.disutility": 0.001})
