"""Mortality fitted to the bundled data and to files."""

import numpy as np
import pytest
from retirement_as_stated import STEADY, solved
from scipy.optimize import least_squares
from support import SAMPLES

import hpcolg
from hpcolg.checks.early_retirement import check
from hpcolg.demography.bundle import un_demography
from hpcolg.demography.countries import all_countries, find_countries

LAW = (0.002, 4e-5, 0.095)
AGES = np.arange(111)


def survivors(ages, law=LAW):
    return np.exp(-law[0] * ages - law[1] / law[2] * np.expm1(law[2] * ages))


def loaded(**mortality):
    return hpcolg.load("early-retirement", STEADY | {"demography.mortality": mortality})


def fitted(**mortality):
    law = loaded(**mortality).laws[0]
    return law.mu0, law.mu1, law.mu2


def written(tmp_path, header, *columns, delimiter=","):
    rows = [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]
    (tmp_path / "table.csv").write_text("\n".join([header, *rows]))
    return str(tmp_path / "table.csv")


PX = survivors(AGES + 1) / survivors(AGES)
STARTS = np.array([0, 1, *range(5, 101, 5)])
GROUP_QX = 1 - survivors(np.append(STARTS[1:], 200)) / survivors(STARTS)
GROUPS = ["0", "1-4", *(f"{age}-{age + 4}" for age in STARTS[2:-1]), "100+"]


@pytest.mark.parametrize(
    ("header", "ages", "values", "keys"),
    [
        ("age,qx", AGES, 1 - PX, {}),
        ("Age,mx", AGES, -np.log(PX), {}),
        ("age,survival", AGES, PX, {}),
        ("age,survival", AGES, survivors(AGES), {}),
        ("x,lx", AGES, 1e5 * survivors(AGES), {}),
        ("age,survivors", STARTS, 1e5 * survivors(STARTS), {}),
        ("age,qx", AGES[20:90], 1 - PX[20:90], {}),
        ("age,nqx", GROUPS, GROUP_QX, {}),
        ("age,nqx", STARTS, GROUP_QX, {}),
        ("age,qx per 1000", AGES, 1000 * (1 - PX), {}),
        ("age,men", AGES, 100 * (1 - PX), {"measure": "death_probability", "unit": "percent"}),
    ],
)
def test_a_table_gives_back_the_law_that_made_it(tmp_path, header, ages, values, keys):
    path = written(tmp_path, header, ages, values)
    assert fitted(life_table={"file": path, **keys}) == pytest.approx(LAW, rel=1e-6)


def test_semicolons_decimal_commas_and_sexes(tmp_path):
    women = [str(1 - p).replace(".", ",") for p in PX]
    men = [str(1 - p**2).replace(".", ",") for p in PX]
    path = written(tmp_path, "age;qx male;qx female", AGES, men, women, delimiter=";")
    assert fitted(life_table={"file": path, "sex": "female"}) == pytest.approx(LAW, rel=1e-6)
    both = loaded(life_table=path)
    assert "sexes count equally" in both.notes[0]
    expected = np.trapezoid(survivors(AGES) + survivors(AGES) ** 2) / 2
    assert both.laws[0].life_expectancy() == pytest.approx(expected, abs=0.1)


def test_a_cohort_follows_the_diagonal(tmp_path):
    """Death rates fall by 1% a year, which a cohort feels as a slower rise with age."""
    years, ages = (grid.ravel() for grid in np.meshgrid(np.arange(1900, 2021, 10), AGES))
    rates = 1e-4 * np.exp(0.1 * (ages + 0.5) - 0.01 * (years - 1910))
    path = written(tmp_path, "year,age,mx", years, ages, rates)
    assert fitted(life_table=path, cohort=1910) == pytest.approx((0, 1e-4, 0.09), 1e-2, 1e-9)
    assert fitted(life_table=path, year=1910) == pytest.approx((0, 1e-4, 0.1), 1e-3, 1e-9)
    with pytest.raises(hpcolg.InputError, match=r"years 1900-2020\. Give a cohort or a year"):
        fitted(life_table=path)


@pytest.mark.parametrize(
    ("country", "cohort"), [("NLD", 1950), ("Japan", 1990), ("NGA", 1960), ("PAK", 1950)]
)
def test_a_country_has_the_least_squares_fit(country, cohort):
    data = un_demography(find_countries([country]))
    alive = np.append(1, data.survival[cohort - 1950 + AGES[:100], AGES[:100]].cumprod())

    def residuals(law):
        return survivors(AGES[:101], law) - alive

    tight = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15, "bounds": (0, [100, 1000, 5])}
    best = least_squares(lambda scale: residuals(scale * LAW), np.ones(3), **tight)
    found = residuals(fitted(country=country, cohort=cohort))
    assert found @ found <= 2 * best.cost * (1 + 1e-9)
    assert found == pytest.approx(best.fun, abs=1e-3)


@pytest.mark.slow
def test_every_country_fits():
    for country in all_countries():
        for keys in ({"cohort": 1950}, {"year": 1950}, {"year": 2100}):
            assert 20 < loaded(country=country.iso3, **keys).laws[0].life_expectancy() < 100


def test_a_shock_between_two_cohorts_is_solved_and_checked():
    changes = {
        "demography.mortality": {"country": "NLD", "cohort": 1940},
        "shock": {"mortality": {"country": "NLD", "cohort": 2000}},
    }
    notes = list(hpcolg.load("early-retirement", changes).notes)
    assert "demography.mortality: the data do not cover ages 0-9" in notes[0]
    assert notes[-1].startswith("shock.mortality: fitted mu0")
    result = solved(changes)
    before, after = result.tables["steady_states"]["life_expectancy"]
    assert 75 < before < after - 5
    assert all(gap <= allowed for _, gap, allowed in check(result))


def test_a_result_is_checked_after_its_life_table_has_gone(tmp_path):
    result = solved({"demography.mortality": {"life_table": written(tmp_path, "age,px", AGES, PX)}})
    (tmp_path / "table.csv").unlink()
    assert all(gap <= allowed for _, gap, allowed in check(result))


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="needs third-party samples")
def test_a_table_of_the_human_mortality_database():
    rows = [line.split() for line in (SAMPLES / "hmd" / "Mx_1x1.txt").read_text().splitlines()]
    rates = [float(row[-1]) for row in rows if row[:1] == ["2015"]]
    expected = 0.5 + np.exp(-np.cumsum(rates)).sum()
    source = {"file": str(SAMPLES / "hmd" / "Mx_1x1.txt"), "years": [1950, 2018]}
    assert loaded(life_table=source, year=2015).laws[0].life_expectancy() == pytest.approx(
        expected, abs=0.3
    )


@pytest.mark.parametrize(
    ("header", "ages", "values", "keys", "message"),
    [
        ("age,qx", AGES[:40], 1 - PX[:40], {}, "too few ages"),
        ("age,qx", np.delete(AGES, 30), np.delete(1 - PX, 30), {}, "age 29 is followed by 31"),
        ("age,qx", [*AGES, 5], [*(1 - PX), 0.1], {}, "row 113 repeats age 5"),
        ("age,qx", AGES, ["x", *(1 - PX[1:])], {}, "row 2: 'x' is no number"),
        ("age,qx", AGES, 1000 * (1 - PX), {}, "impossible. Correct it, or set unit"),
        ("age,qx", AGES, PX, {}, "do not rise with age"),
        ("age,lx", ["?", *AGES[1:]], survivors(AGES), {}, "row 2: '.' is no age"),
        ("age,lx", AGES, AGES + 1, {}, "cannot rise with age"),
        ("age,deaths", AGES, PX, {}, "unclear which of deaths holds mortality"),
        ("age,qx", AGES, 1 - PX, {"cohort": 1950}, "has no years"),
        ("nothing,here", AGES, PX, {}, "found no table"),
    ],
)
def test_bad_tables(tmp_path, header, ages, values, keys, message):
    with pytest.raises(hpcolg.InputError, match=f"demography.mortality: .*{message}"):
        fitted(life_table=written(tmp_path, header, ages, values), **keys)


@pytest.mark.parametrize(
    ("mortality", "message"),
    [
        ({"country": "Nederlands", "cohort": 1950}, "Did you mean Netherlands"),
        ({"country": "NLD", "cohort": 1700}, "are of 1950-2100. Set cohort to"),
        ({"country": "NLD", "year": 1900}, "Set year to one of those years"),
        ({"country": "NLD", "life_table": "a.csv"}, "not both"),
        ({"life_table": "missing.csv"}, "missing.csv does not exist"),
    ],
)
def test_bad_sources(mortality, message):
    with pytest.raises(hpcolg.InputError, match=message):
        fitted(**mortality)
