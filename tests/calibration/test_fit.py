"""Calibration against moments that are computed here, from a result's public tables."""

import numpy as np
import pytest
from support import made_up_demography, made_up_document, made_up_economy

from hpcolg import models
from hpcolg.calibration.fit import calibrate
from hpcolg.calibration.job import read_calibration
from hpcolg.errors import NoEquilibriumError

SHORT = {"time.last_year": 2080, "solver.tolerance": 1e-11}
YEARS, AGES = np.arange(1960, 2005), np.arange(23, 61)
LEARNING = "regions.home.human_capital"
# The true value and the bounds. The search starts from the made-up economy's values.
SIX = {
    "preferences.beta": (0.993, [0.94, 1.04]),
    "preferences.phi": (0.42, [0.2, 0.6]),
    "production.delta": (0.045, [0.01, 0.1]),
    f"{LEARNING}.xi": (0.15, [0.05, 0.3]),
    f"{LEARNING}.psi": (0.65, [0.3, 0.85]),
    f"{LEARNING}.delta": (0.013, [0.0, 0.05]),
}
BETA, PHI = ({key: SIX[key][1]} for key in ("preferences.beta", "preferences.phi"))
USUAL = {"capital_output_ratio": 2.8, "average_hours": 0.33}


def solved(overrides, regions=None):
    return models.solve(made_up_economy(SHORT | overrides, regions))


def fitted(parameters, targets, overrides=None, regions=None, **settings):
    regions = regions or {"home": {}}
    table = {"years": [1960, 2004], "parameters": parameters, "targets": targets, **settings}
    document = made_up_document(SHORT | (overrides or {}) | {"calibration": table}, regions)
    people = {name: made_up_demography(1900, 2080, **own) for name, own in regions.items()}
    return calibrate(document, demographies=people)


def averages(result, *names, region="home"):
    paths = result.aggregates.sel(region=region, year=YEARS)
    return {name: float(paths[name].mean()) for name in names}


def cohort_wages(result):
    h = result.households["human_capital"].sel(region="home")
    return np.array([float(h.sel(age=age, year=YEARS + age - 16).mean()) for age in AGES])


def polynomial_targets(wages):
    return {"wage_polynomial": np.polyfit(AGES, np.log(wages), 3)[2::-1], "wage_ages": [23, 60]}


def assert_recovers(fit, known):
    for key, (value, _) in known.items():
        assert fit.values[key] == pytest.approx(value, rel=1e-4), key
    assert fit.warnings == ()


def split(known):
    return ({key: pair[n] for key, pair in known.items()} for n in (0, 1))


@pytest.mark.parametrize("method", ["scaling", "least-squares"])
def test_six_parameters_are_recovered_from_their_own_moments(method):
    truth, bounds = split(SIX)
    result = solved(truth)
    targets = averages(result, "capital_output_ratio", "investment_output_ratio", "average_hours")
    targets |= polynomial_targets(cohort_wages(result))
    assert_recovers(fitted(bounds, {"home": targets}, method=method), SIX)


def test_a_wage_profile_from_a_file_in_any_unit(tmp_path):
    known = {key: pair for key, pair in SIX.items() if key.startswith(LEARNING)}
    truth, bounds = split(known)
    rows = zip(AGES, 31_000 * cohort_wages(solved(truth)), strict=True)
    (tmp_path / "wages.csv").write_text("age,wage\n" + "".join(f"{a},{w}\n" for a, w in rows))
    assert_recovers(fitted(bounds, {"home": {"wage_profile": tmp_path / "wages.csv"}}), known)


def test_two_open_regions_with_growth_and_foreign_assets():
    known = {
        "regions.away.productivity.growth": (0.016, [0, 0.04]),
        "regions.away.pension.contribution_rate": (0.06, [0, 0.3]),
        "preferences.beta": SIX["preferences.beta"],
    }
    truth, bounds = split(known)
    opens, regions = {"capital_market.opens": 1950}, {"home": {}, "away": {"growth": (0.02, 0)}}
    result = solved(opens | truth, regions)
    away = result.aggregates.sel(region="away")
    persons = result.demography["population"].sel(region="away").sum("age")
    output = away["output_per_adult"] * away["adults"] * away["productivity"] / persons
    growth = (output.sel(year=YEARS).values / output.sel(year=YEARS - 1).values - 1).mean()
    targets = {
        "home": averages(result, "interest_rate"),
        "away": averages(result, "foreign_assets_output_ratio", region="away"),
    }
    targets["away"]["output_growth"] = growth
    assert_recovers(fitted(bounds, targets, opens, regions), known)


def test_types_with_a_linked_pension_and_an_entry_of_a_list():
    types = {"plain": {"share": 0.6}, "able": {"share": 0.4, "xi": 0.17}}
    pension = {"formula": "earnings-linked", "retirement_age": 65}
    common = {"regions.home.types": types, "regions.home.pension": pension}
    truth = {
        "regions.home.types.able.xi": 0.19,
        "regions.home.pension.marginal_rates": [0.9, 0.4, 0.15, 0],
    }
    result = solved(common | truth)
    lives = result.households.sel(region="home", year=YEARS)
    hours = lives["population"] * lives["hours"]
    labour, hours = (hours * lives["human_capital"]).sum("age"), hours.sum("age")
    relative = (labour / hours).sel(type="able") / (labour.sum("type") / hours.sum("type"))
    targets = averages(result, "contribution_rate")
    targets["types"] = {"able": {"relative_wage": float(relative.mean())}}
    known = {
        "regions.home.types.able.xi": (0.19, [0.1, 0.25]),
        "regions.home.pension.marginal_rates.1": (0.4, [0.2, 0.8]),
    }
    fit = fitted(list(split(known))[1], {"home": targets}, common)
    assert_recovers(fit, known)
    assert models.parse(fit.document).regions["home"].pension.marginal_rates[2] == 0.15


def test_a_year_of_a_schedule_that_the_steady_state_does_not_see():
    schedule = {"production.delta": {"1900": 0.035, "1995": 0.035}}
    result = solved({"production.delta": {"1900": 0.035, "1995": 0.05}})
    late = float(result.aggregates["interest_rate"].sel(year=slice(1995, 2000)).mean())
    targets = {"home": {"interest_rate": {"value": late, "years": [1995, 2000]}}}
    known = {"production.delta.1995": (0.05, [0.01, 0.1])}
    bounds = list(split(known))[1]
    assert_recovers(fitted(bounds, targets, schedule), known)
    with pytest.raises(
        NoEquilibriumError, match=r'scaling iteration gets no closer\. Set .* "auto"'
    ):
        fitted(bounds, targets, schedule, method="scaling")


def test_wages_by_cross_section():
    known = {f"{LEARNING}.xi": SIX[f"{LEARNING}.xi"]}
    truth, bounds = split(known)
    h = solved(truth).households["human_capital"].sel(region="home", age=AGES, year=YEARS)
    targets = polynomial_targets(h.mean("year").values) | {"wage_average": "years"}
    assert_recovers(fitted(bounds, {"home": targets}), known)


def test_more_moments_than_parameters_give_the_least_weighted_squares():
    targets = {"capital_output_ratio": {"value": 3.0, "weight": 0.5}, "average_hours": 0.33}
    beta = fitted(BETA, {"home": targets}).values["preferences.beta"]

    def squares(value):
        found = averages(solved({"preferences.beta": value}), *targets)
        misses = np.log([found["capital_output_ratio"] / 3.0, found["average_hours"] / 0.33])
        return np.sum(([0.5, 1] * misses) ** 2)

    assert 1e-4 < squares(beta) < min(squares(beta - 1e-5), squares(beta + 1e-5))


def test_a_parameter_that_moves_no_target_is_named_and_left_alone():
    level = "regions.home.productivity.level"
    fit = fitted(BETA | PHI | {level: [0.5, 4]}, {"home": USUAL})
    assert fit.warnings[0].startswith(f"{level} is not identified: it moves no target")
    assert fit.values[level] == pytest.approx(1.0)
    assert fit.tables["parameters"]["identified"].tolist() == [1, 1, 0]


def test_parameters_that_offset_each_other_are_named():
    # K/Y = α/(r + δ), so the third target repeats what the other two say, but for its averaging.
    years = {"years": [1980, 1980]}
    one_year = solved({}).aggregates.sel(region="home", year=1980)
    targets = {n: {"value": float(one_year[n])} | years for n in (*USUAL, "interest_rate")}
    fit = fitted(BETA | PHI | {"preferences.sigma": [1.5, 3]}, {"home": targets})
    (warning,) = fit.warnings
    assert "preferences.beta" in warning and "preferences.sigma are not identified" in warning


def test_a_target_beyond_the_bounds_fails_unless_the_closest_is_accepted():
    bounds = {"preferences.beta": [0.97, 0.986]} | PHI
    targets = {"home": USUAL | {"capital_output_ratio": 3.4}}
    with pytest.raises(NoEquilibriumError, match=r"not met.*beta is at its upper bound") as error:
        fitted(bounds, targets)
    assert "wanted" in str(error.value)
    fit = fitted(bounds, targets, accept_closest=True)
    assert fit.values["preferences.beta"] == pytest.approx(0.986, abs=1e-6)
    assert "The targets are not met" in fit.warnings[-1]


def test_a_search_that_is_cut_short_is_no_fit():
    with pytest.raises(NoEquilibriumError, match=r"Raise calibration\.max_transitions"):
        fitted(BETA, {"home": USUAL}, max_transitions=2)


@pytest.mark.slow
def test_other_starts_rescue_one_without_an_equilibrium():
    rate = "regions.home.pension.replacement_rate"
    ruinous = {"regions.home.pension": {"formula": "earnings-points", "retirement_age": 65}}
    given = ({rate: [0.05, 3]}, {"home": {"contribution_rate": 0.15}}, ruinous | {rate: 3})
    with pytest.raises(
        NoEquilibriumError, match=r"cannot start.*No (steady state|equilibrium) found"
    ):
        fitted(*given)
    fit = fitted(*given, starts=4)
    result = solved(ruinous | {rate: fit.values[rate]})
    assert averages(result, "contribution_rate") == pytest.approx({"contribution_rate": 0.15})


@pytest.mark.parametrize("method", ["auto", "least-squares"])
def test_the_six_us_targets_are_met_in_at_most_60_transitions(method):
    fit = calibrate(read_calibration("us", {"calibration.method": method})[0])
    assert fit.transitions <= 60
    result = models.solve(models.load(fit.document))
    wanted = USUAL | {"investment_output_ratio": 0.2}
    assert averages(result, *wanted, region="us") == pytest.approx(wanted, rel=1e-6)
    h = result.households["human_capital"].sel(region="us")
    wages = [float(h.sel(age=age, year=YEARS + age - 16).mean()) for age in AGES]
    coefficients = polynomial_targets(wages)["wage_polynomial"]
    np.testing.assert_allclose(coefficients, [0.1054, -0.0017, 7.83e-6], rtol=1e-4)


@pytest.mark.slow
def test_the_eleven_targets_of_two_regions_are_met():
    fit = calibrate(read_calibration("two-regions", {})[0])
    np.testing.assert_allclose(*(fit.tables["targets"][n] for n in ("fitted", "wanted")), rtol=1e-4)
    assert fit.warnings == ()
