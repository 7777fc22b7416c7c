"""Fiscal targets: known parameters are recovered from moments that a result's tables give."""

import pytest
from support import made_up_demography, made_up_document, made_up_economy

from hpcolg import InputError, models
from hpcolg.calibration.fit import calibrate
from hpcolg.calibration.problem import parse_calibration
from hpcolg.config.calibration import RegionTargets
from hpcolg.economy.fiscal.government import Government
from hpcolg.economy.fiscal.pension_deficit import PensionDeficit

GOVERNMENT, PENSION = "regions.home.government", "regions.home.pension"
YEARS = [1990, 2010]
PLAIN = {"time.last_year": 2120, "ages.entry": 22, "ages.last": 82, "solver.tolerance": 1e-11}
HELD = {f"{PENSION}.replacement_rate": 0.24, f"{PENSION}.replacement_rate_from": 1980}
FISCAL = HELD | {
    f"{PENSION}.deficit": "government",
    GOVERNMENT: {
        "adjusts": "consumption_tax",
        "debt": {"1950": 0.3, "2000": 0.5, "between": "linear"},
        "labour_tax": 0.1,
        "capital_tax": 0.15,
        "spending": 0.12,
        "spending_by_age": {"health": {"22": 0.02, "65": 0.08}},
    },
}
PERMANENT = FISCAL | {
    f"{GOVERNMENT}.rule": "permanent",
    f"{GOVERNMENT}.floats_from": 2000,
    f"{GOVERNMENT}.adjusts_from": 2010,
    f"{GOVERNMENT}.consumption_tax": 0.12,
}
FUND = HELD | {f"{PENSION}.deficit": "fund", f"{PENSION}.fund": 0.1}
# For each parameter: its true value, its bounds, and the target that pins it down.
FLOWS = {
    f"{GOVERNMENT}.spending": (0.14, [0, 0.3], "consumption_tax"),
    f"{GOVERNMENT}.labour_tax": (0.13, [0, 0.3], "labour_tax_output_ratio"),
    f"{PENSION}.replacement_rate": (0.21, [0.1, 0.4], "pension_deficit_output_ratio"),
}
OTHERS = {
    f"{GOVERNMENT}.transfer": (0.03, [-0.1, 0.1], "revenue_output_ratio"),
    f"{GOVERNMENT}.capital_tax": (0.2, [0, 0.5], "net_interest_rate"),
    f"{GOVERNMENT}.debt.2000": (0.6, [0, 1.2], "debt_output_ratio"),
    # The search starts from a spread of exactly 0, at which the economy has one unknown less.
    f"{GOVERNMENT}.bond_spread": (0.01, [-0.03, 0.03], "primary_balance_output_ratio"),
    f"{GOVERNMENT}.spending_by_age.health.65": (0.1, [0, 0.3], "age_spending_output_ratio"),
    "preferences.beta": (0.99, [0.95, 1.02], "investment_output_ratio"),
}


def solved(overrides):
    return models.solve(made_up_economy(PLAIN | overrides))


def job(economy, parameters, targets, **settings):
    table = {"years": YEARS, "parameters": parameters, "targets": {"home": targets}, **settings}
    return made_up_document(PLAIN | economy | {"calibration": table})


def fitted(*arguments, **settings):
    people = {"home": made_up_demography(1900, PLAIN["time.last_year"])}
    return calibrate(job(*arguments, **settings), demographies=people)


def assert_recovered(economy, known, **settings):
    truth = {key: own[0] for key, own in known.items()}
    result = solved(economy | truth)
    paths = result.aggregates.sel(year=slice(*YEARS)).mean("year").merge(result.government)
    targets = {name: paths[name].item() for *_, name in known.values()}
    fit = fitted(economy, {key: own[1] for key, own in known.items()}, targets, **settings)
    assert fit.values == pytest.approx(truth, rel=1e-4)
    assert fit.warnings == ()


@pytest.mark.parametrize(
    ("known", "method"),
    [
        (FLOWS, "scaling"),
        pytest.param(FLOWS, "least-squares", marks=pytest.mark.slow),
        pytest.param(OTHERS, "scaling", marks=pytest.mark.slow),
        pytest.param(OTHERS, "least-squares", marks=pytest.mark.slow),
        pytest.param(FLOWS | OTHERS, "auto", marks=pytest.mark.slow),
    ],
)
def test_the_governments_numbers_are_recovered(known, method):
    assert_recovered(FISCAL, known, method=method)


@pytest.mark.slow
@pytest.mark.parametrize("starts", [1, 3])
def test_spending_is_recovered_from_the_fiscal_gap(starts):
    known = {f"{GOVERNMENT}.spending": (0.13, [0.1, 0.15], "permanent_change")}
    assert_recovered(PERMANENT, known, starts=starts)


@pytest.mark.slow
def test_a_parameter_that_moves_no_steady_state_is_left_to_least_squares():
    """While debt floats, the instrument's own rate counts, but a steady state holds debt."""
    known = {f"{GOVERNMENT}.consumption_tax": (0.14, [0.1, 0.2], "debt_output_ratio")}
    assert_recovered(PERMANENT, known)


@pytest.mark.slow
@pytest.mark.parametrize("after", ["benefits", "contributions"])
def test_a_fund_is_made_to_run_out_in_a_year(after):
    economy, key = FUND | {f"{PENSION}.after_fund": after}, f"{PENSION}.fund"

    def depletion_year(size):
        return solved(economy | {key: size}).government["depletion_year"].item()

    wanted = depletion_year(0.25)
    assert wanted > depletion_year(0.1) + 5
    fit = fitted(economy, {key: [0, 0.5]}, {"depletion_year": wanted})
    assert depletion_year(fit.values[key]) == wanted


def test_every_fiscal_column_can_be_a_target():
    columns = {*Government.COLUMNS, *PensionDeficit.COLUMNS}
    assert columns <= RegionTargets.model_fields.keys()
    # A region without a government has none of them.
    for name in columns:
        with pytest.raises(InputError, match=rf"targets\.home\.{name} needs regions\.home\."):
            parse_calibration(job({}, {"preferences.beta": [0.9, 1]}, {name: 0.1}))


@pytest.mark.parametrize(
    ("economy", "targets", "settings", "message"),
    [
        (
            {f"reform.{GOVERNMENT}": {"adjusts": "transfer", "debt": 0.1}},
            {"debt_output_ratio": 0.5},
            {},
            "needs regions.home.government, which the baseline does not have. Add it, or remove",
        ),
        (FISCAL, {"fund_output_ratio": 0.1}, {}, 'needs regions.home.pension.deficit = "fund"'),
        (FISCAL, {"permanent_change": 0.0}, {}, 'needs regions.home.government.rule = "permanent"'),
        (FISCAL, {"debt_output_ratio": 60}, {}, "debt_output_ratio is 60. Give a fraction"),
        (FISCAL, {"revenue_output_ratio": 25}, {}, "revenue_output_ratio is 25. Give a fraction"),
        (FUND, {"depletion_year": 30}, {}, "is 30. Give a whole year after 1980"),
        (FUND, {"depletion_year": 2030.5}, {}, "is 2030.5. Give a whole year"),
        (
            PERMANENT,
            {"permanent_change": {"value": 0.02, "years": YEARS}},
            {},
            "permanent_change.years has no effect",
        ),
        (
            PERMANENT,
            {"permanent_change": 0.02},
            {"method": "scaling"},
            'a steady state, which has no home.permanent_change. Use "least-squares"',
        ),
    ],
)
def test_a_target_that_cannot_be_met_is_refused(economy, targets, settings, message):
    with pytest.raises(InputError) as refusal:
        parse_calibration(job(economy, {"preferences.beta": [0.9, 1]}, targets, **settings))
    assert message in str(refusal.value)


def test_the_instrument_is_no_parameter():
    bounds = {f"{GOVERNMENT}.consumption_tax": [0, 0.3]}
    with pytest.raises(InputError, match='since adjusts = "consumption_tax" sets it in every year'):
        parse_calibration(job(FISCAL, bounds, {"revenue_output_ratio": 0.2}))
