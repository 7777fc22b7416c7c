"""A user's figures are compared with the UN's, and a large gap warns with its likely cause."""

import re

import numpy as np
import pytest
from support import SAMPLES

import hpcolg
from hpcolg.demography.bundle import un_demography
from hpcolg.demography.countries import find_countries
from hpcolg.errors import InputError, NoEquilibriumError

GERMANY = un_demography(find_countries(["DEU"]))
PART = GERMANY.between(1985, 2030).up_to_age(99)
DYING = 1 - PART.survival
AS_COHORTS = 1 - GERMANY.survival[(PART.years[:, None] + PART.ages - 1950).clip(max=150), PART.ages]
WEST_AT_FIRST = PART.population * np.where(PART.years <= 1990, 0.79, 1.0)[:, None]
UNPAYABLE = {"formula": "earnings-points", "replacement_rate": 1.5, "retirement_age": 65}


def wide(values, title, years=PART.years):
    rows = zip(["age", *PART.ages], [years, *values.T], strict=True)
    return title + "\n" + "".join(f"{age},{','.join(map(str, row))}\n" for age, row in rows)


FAULTS = {
    "one sex": ("population", PART.population * 0.51, "Persons", "0.51 times.*one sex only"),
    "thousands": ("population", PART.population / 1000, "Persons", "0.001 times.*unit is probably"),
    "twice": ("population", PART.population * 2, "Persons", "2 times.*mixed up with their total"),
    "a part": ("population", PART.population * 0.2, "Persons", "only a part of the country"),
    "territory": ("population", WEST_AT_FIRST, "Persons", r"1990 to 1991.*jumps by \+27%"),
    "men": ("mortality", DYING * 1.3, "qx", r"1.3\d? times.*one sex only \(men\)"),
    "women": ("mortality", DYING * 0.74, "qx", r"one sex only \(women\)"),
    "cohorts": ("mortality", AS_COHORTS, "qx", "probably years of birth"),
    "percent": ("mortality", DYING * 100, "qx per 1000", "unit is probably wrong"),
    "per 10,000": ("fertility", PART.fertility * 100, "Fertility per 1000", "unit is probably"),
    "group sums": ("fertility", PART.fertility * 5, "Fertility", "sums over five ages"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_run_and_the_command_warn_with_the_cause(name, region, write, understood):
    key, values, title, message = FAULTS[name]
    path = write(wide(values, f"Germany: {title}"))
    people = region({"countries": "DEU", key: path}, projection__draw=1)
    assert all(warning.startswith(f"{key} from table.csv: ") for warning in people.warnings)
    assert re.search(message, "\n".join(people.warnings))
    understood(path)
    assert re.search(f"Warning: .*{message}", understood.messages)


@pytest.mark.parametrize(
    ("key", "values", "title"),
    [
        ("population", PART.population * 1.04, "Persons"),
        ("mortality", DYING * np.where(PART.years == 2021, 1.25, 0.95)[:, None], "qx"),
        ("fertility", PART.fertility * 1.15, "Fertility"),
    ],
)
def test_an_ordinary_gap_does_not_warn(key, values, title, region, write, understood):
    path = write(wide(values, f"Germany: {title}"))
    assert region({"countries": "DEU", key: path}).warnings == ()
    understood(path)
    assert "Warning" not in understood.messages


def test_a_result_keeps_the_warning_and_a_failure_repeats_it(write):
    overrides = {
        "regions.us.demography.countries": ["DEU"],
        "regions.us.demography.mortality": str(write(wide(DYING * 1.3, "qx"))),
    }
    message = r"regions.us.demography: mortality from table.csv: .*one sex only \(men\)"
    with pytest.warns(UserWarning, match=message):
        result = hpcolg.solve(hpcolg.load("us", overrides))
    assert re.match(message, result.warnings[0])
    with pytest.raises(NoEquilibriumError, match=f"The data may be at fault: {message}"):
        hpcolg.solve(hpcolg.load("us", overrides | {"regions.us.pension": UNPAYABLE}))


def test_a_stated_unit_does_not_switch_the_comparison_off(region, write):
    path = write(wide(PART.population * 0.49, "Table 1"))
    with pytest.raises(InputError, match=r"unit is in doubt.*one sex only"):
        region({"countries": "DEU", "population": path})
    source = {"file": path, "unit": "persons"}
    (warning,) = region({"countries": "DEU", "population": source}).warnings
    assert "one sex only" in warning


@pytest.fixture
def alone(region, write):
    def build(population=PART.population, survival=PART.survival, title="Table"):
        files = {"population": population, "survival": survival}
        files = {key: write(wide(values, title), f"{key}.csv") for key, values in files.items()}
        return region(files, time={"first_year": 1985, "last_year": 2030})

    return build


def test_tables_of_no_country_are_checked_too(alone):
    assert alone().warnings == ()
    assert "jumps by +27%" in alone(WEST_AT_FIRST).warnings[0]
    assert "survival may count from birth" in alone(survival=PART.survival.cumprod(1)).warnings[0]
    assert "they are all below 1" in alone(PART.population / 8e7).warnings[0]
    assert "figure for DEU" in alone(PART.population / 2, title="Germany").warnings[0]


def test_a_title_of_another_measure_is_not_overruled_in_silence(region, write):
    with pytest.raises(InputError, match="holds death_probability, and not population"):
        region({"countries": "DEU", "population": write(wide(DYING, "Probability of dying"))})
    path = write(wide(PART.population, "Migration scenario B"))
    (warning,) = region({"countries": "DEU", "population": path}).warnings
    assert "its title speaks of something else" in warning


@pytest.mark.parametrize(
    ("title", "years", "note"),
    [
        ("Population", [f"31.12.{year}" for year in PART.years], "of 31 December, and the UN's"),
        ("Population on 1 January", PART.years, "of 1 January, and the UN's of 1 July"),
        ("Population", PART.years, "no day of the count is stated"),
    ],
)
def test_the_day_of_the_count_is_noted(title, years, note, region, write):
    people = region({"countries": "DEU", "population": write(wide(PART.population, title, years))})
    assert note in "\n".join(people.notes)


@pytest.mark.parametrize("last_ages", [(90, 99), (97, 99)])
def test_each_year_of_a_life_table_keeps_its_own_oldest_age(last_ages, region, write):
    last = np.resize(last_ages, len(PART.years))[:, None]
    table = np.where(last < PART.ages, np.nan, DYING)
    people = region({"countries": "DEU", "mortality": write(wide(table, "qx"))})
    dying = 1 - people.between(1985, 2030).survival[:, :100]
    np.testing.assert_allclose(dying[last >= PART.ages], DYING[last >= PART.ages])
    np.testing.assert_allclose(dying, DYING, rtol=0.2)
    assert f"thins out above age {last_ages[0]}" in "\n".join(people.notes)


def test_young_mothers_in_a_wide_group_are_kept(region, write):
    path = write("Fertility\nyear,Under 20,20-24,25-29,30 and over\n2020,0.01,0.05,0.1,0.15\n")
    people = region({"countries": "DEU", "fertility": path})
    assert people.between(2020, 2020).fertility[0, 15:20].sum() == pytest.approx(0.05)


def test_groups_that_are_not_used_are_named(region, write):
    path = write("Persons\nyear,0-14,15-19,20-24,15-24\n2020,11e6,4e6,4.5e6,8.5e6\n")
    notes = region({"countries": "DEU", "population": path}).notes
    assert "the ages 0-14, 15-24 are not used" in "\n".join(notes)


@pytest.mark.parametrize("years", [slice(None), slice(-1, None)])
def test_the_early_retirement_model_warns_too(years, write):
    text = wide(AS_COHORTS[years] / 10, "Germany: qx", PART.years[years])
    if years.start:
        text = text.replace("age,2030", "age,qx").replace("Germany: qx", "Germany, 2030")
    mortality = {"life_table": str(write(text)), "year": 2030}
    with pytest.warns(UserWarning, match="the UN's figure"):
        result = hpcolg.solve(hpcolg.load("early-retirement", {"demography.mortality": mortality}))
    assert re.match(r"demography.mortality: .*times the UN's figure for DEU", result.warnings[0])


def test_the_early_retirement_model_fits_one_cohorts_table(write):
    rows = "".join(f"{age},{dying}\n" for age, dying in enumerate(AS_COHORTS[0]))

    def fitted(title):
        mortality = {"life_table": str(write(f"{title}\nage,qx\n{rows}"))}
        economy = hpcolg.load("early-retirement", {"demography.mortality": mortality})
        return economy.laws[0], economy.warnings

    assert fitted("Germany: the cohort of 1985") == (fitted("Table")[0], ())


@pytest.mark.skipif(not SAMPLES.is_dir(), reason="the publishers' files are absent")
def test_real_tables_pass_and_one_sex_of_them_warns(region):
    (census,), (men,) = SAMPLES.glob("us_census/*"), SAMPLES.glob("us_ssa/*")
    assert region({"countries": "USA", "population": census}).warnings == ()
    spain = {"file": SAMPLES / "hmd" / "Mx_1x1.txt", "years": [1950, 2018]}
    assert region({"countries": "ESP", "mortality": spain}).warnings == ()
    for country, source, sex in [("USA", {"file": men}, "male"), ("ESP", spain, "female")]:
        (warning,) = region({"countries": country, "mortality": source | {"sex": sex}}).warnings
        assert "one sex only" in warning
