"""Small files in the layouts of real downloads, each of which was once misread or refused."""

import numpy as np
import pytest
from support import ROOT

from hpcolg.errors import InputError

INPUTS = ROOT / "tests" / "faults" / "inputs"
POP, QX = "population", "death_probability"
# Location, sex, year, age, measure and value.
VALUES = {
    "sex-in-french.csv": [("", "female", "2030", "65", POP, 428_700)],
    "sex-in-sheet-name.xlsx": [
        ("", "male", "2020", "65", QX, 0.0153),
        ("", "female", "2020", "65", QX, 0.0079),
    ],
    "rates-qx.csv": [("", "both", "2030", "90", QX, 0.139804)],
    "life-table-lx.csv": [("", "both", "2022", "0", "survival", 0.99655)],
    "unit-power-code.csv": [("Netherlands", "both", "2030", "65-69", POP, 1_176_200)],
    "unit-with-apostrophe.csv": [("India", "both", "2040", "65-69", POP, 61_204_300)],
    "unit-of-fertility.csv": [("", "female", "2022", "30", "fertility", 0.0815)],
    "german-ages.csv": [
        ("", "both", "2020", "0", POP, 701_200),
        ("", "both", "2020", "1", POP, 705_400),
        ("", "both", "2020", "3+", POP, 70_113_000),
    ],
    "german-projection.csv": [("", "female", "2030", "65", POP, 615_200)],
    "french-both-sexes.csv": [
        ("", "male", "2030", "65", POP, 391_600),
        ("", "female", "2030", "65", POP, 428_700),
    ],
    "french-workbook.xlsx": [("", "both", "2030", "65", POP, 820_300)],
    "sex-above-ages.csv": [
        ("", "male", "2020", "0-4", POP, 151_300),
        ("", "female", "2020", "0-4", POP, 143_800),
    ],
    "blank-repeated-labels.csv": [("", "female", "2020", "65-69", POP, 270_900)],
    "word-before-year.csv": [("", "male", "2021", "65", POP, 41_931)],
    "age-inside-header.csv": [("Chile", "both", "2020", "5-9", POP, 1_262_000)],
    "year-in-sheet-name.xlsx": [
        ("", "male", "2021-2023", "65", QX, 0.012),
        ("", "female", "2021-2023", "65", QX, 0.00779),
    ],
    "year-in-title.csv": [("", "both", "2022", "65", QX, 0.00985)],
    "total-of-a-breakdown.csv": [("Finland", "male", "2040", "65-69", POP, 150_600)],
    "eurostat-labels.csv": [("Spain", "both", "2019", "open", POP, 414_300)],
    "saved-from-r.csv": [("DE", "both", "2020", "65", POP, 1_001_200)],
    "codes-beside-labels.csv": [("NLD", "female", "2030", "65-69", POP, 592_300)],
    "summary-row-below.csv": [("", "female", "2022", "30", "fertility", 0.1075)],
    "ragged-oldest-ages.csv": [("", "both", "2019", "60", QX, 0.00713)],
    "table.dta": [("", "both", "2030", "65", POP, 80_400)],
    "strict-open-xml.xlsx": [("", "both", "2030", "65", POP, 80_400)],
}
REFUSALS = {
    "cohort-ssa.csv": "years of birth",
    "cohort-wide.csv": "years of birth",
    "sex-0-1.csv": "column of sex, 'sex', are ambiguous.*--labels 0=male --labels 1=female",
    "Country_Population_Observed.csv": "all below 1.*Set --measure",
    "sign-in-page.txt": "is a web page, and not the data",
}


def test_every_input_is_listed():
    assert {path.name for path in INPUTS.iterdir()} == {*VALUES, *REFUSALS}


@pytest.mark.parametrize("renamed", [None, "male_population_thousands"])
@pytest.mark.parametrize("name", VALUES)
def test_an_input_gives_its_value_whatever_its_name(name, renamed, understood, write):
    if renamed and any(row[1] == "both" or row[4] == POP for row in VALUES[name]):
        renamed = "fertility_rates"  # such a file leaves its sex or unit to its name
    values = understood(write((INPUTS / name).read_bytes(), renamed or name))
    assert [(*row[:5], values[row[:5]]) for row in VALUES[name]] == VALUES[name]


@pytest.mark.parametrize("name", REFUSALS)
def test_an_input_is_refused_with_its_cause(name, understood):
    with pytest.raises(InputError, match=f"{name}.*{REFUSALS[name]}"):
        understood(INPUTS / name)


@pytest.mark.parametrize("name", ["cohort-ssa.csv", "cohort-wide.csv"])
def test_a_run_refuses_a_cohort_table(name, region):
    with pytest.raises(InputError, match="years of birth"):
        region({"countries": "USA", "mortality": INPUTS / name})


def test_the_remedies_work(understood, region):
    coded = understood(INPUTS / "sex-0-1.csv", "--labels", "0=male", "--labels", "1=female")
    assert sum(value for key, value in coded.items() if key[3] == "65") == 86_100
    observed = INPUTS / "Country_Population_Observed.csv"
    assert understood(observed, "--measure", QX)["", "both", "2020", "65", QX] == 0.01335
    with pytest.raises(InputError, match="death rates or probabilities"):
        region({"countries": "AUT", "mortality": observed})
    men = understood(INPUTS / "sex-in-sheet-name.xlsx", "--sheet", "M")
    assert men["", "male", "2020", "65", QX] == 0.0153


def test_a_summary_row_is_named(understood):
    understood(INPUTS / "summary-row-below.csv")
    assert "Note: the rows of 'Mean age of mothers' are left out." in understood.messages


@pytest.mark.parametrize(
    ("key", "name"), [("population", "sex-in-french.csv"), ("mortality", "sex-in-sheet-name.xlsx")]
)
def test_a_run_does_not_take_one_sex_for_both(key, name, region):
    source = {"file": INPUTS / name} | ({"sheet": "M"} if name.endswith("xlsx") else {})
    with pytest.raises(InputError, match="male sex only"):
        region({"countries": "FRA", key: source})


@pytest.mark.parametrize(
    ("name", "year", "age", "survival"),
    [
        ("rates-qx.csv", 2030, 90, 1 - 0.139804),
        ("life-table-lx.csv", 2022, 0, 0.99655),
        ("ragged-oldest-ages.csv", 2019, 70, 1 - 0.01894),
        ("year-in-title.csv", 2022, 65, 1 - 0.00985),
    ],
)
def test_a_run_uses_a_life_table(name, year, age, survival, region):
    people = region({"countries": "USA", "mortality": INPUTS / name})
    assert people.survival[year - people.years[0], age] == pytest.approx(survival, rel=1e-12)


def test_overlapping_periods_stand_for_their_middle_years(region):
    people = region({"countries": "GBR", "mortality": INPUTS / "year-in-sheet-name.xlsx"})
    dying = 1 - people.between(2021, 2022).survival[:, 65]
    np.testing.assert_allclose(dying, [(0.0126 + 0.00818) / 2, (0.012 + 0.00779) / 2], rtol=0.01)


def test_a_run_applies_the_power_of_ten(region):
    people = region({"countries": "NLD", "population": INPUTS / "unit-power-code.csv"})
    assert people.between(2030, 2030).population[0, 65:70].sum() == pytest.approx(1_176_200)
    assert people.warnings == ()
