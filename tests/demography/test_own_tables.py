"""A config that names the user's files: as they stand, split, combined and spliced."""

import gzip
import os

import numpy as np
import pytest
from support import made_up_demography, reference_config

from hpcolg.config.document import parse_document, read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.demography.regions.build import build_demographies
from hpcolg.errors import InputError

TRUTH = made_up_demography(1850, 2400).between(1980, 2020).up_to_age(99)
SHORT = {"time": {"first_year": 1980, "last_year": 2020}}
FIVES = np.arange(0, 100, 5)
GROUPS = [f"{age}-{age + 4}" for age in FIVES]


def long(values, name="value", years=TRUTH.years, ages=TRUTH.ages, **columns):
    labels = "".join(f"{label}," for label in columns.values())
    lines = [
        f"{labels}{year},{age},{value!r}\n"
        for year, row in zip(years, values.tolist(), strict=True)
        for age, value in zip(ages, row, strict=True)
    ]
    return ",".join([*columns, "year", "age", name]) + "\n" + "".join(lines)


def body(text):
    return text.partition("\n")[2]


PEOPLE, SURVIVAL = long(TRUTH.population), long(TRUTH.survival)


@pytest.fixture
def own(region, write):
    def build(population=PEOPLE, survival=SURVIVAL, more=None, **overrides):
        files = {"population": write(population, "n.csv"), "survival": write(survival, "s.csv")}
        return region(files | (more or {}), **SHORT | overrides)

    return build


def test_the_reference_tables_are_used_as_they_stand():
    path = reference_config("closed")
    people = build_demographies(parse_economy(read_document(path)))["north"]
    assert people.notes == () and people.ages.tolist() == list(range(16, 91))
    for name in ("population", "survival"):
        with gzip.open(path.parent / f"north-{name}.csv.gz") as file:
            given = np.loadtxt(file, delimiter=",", skiprows=1)[:, 2]
        np.testing.assert_array_equal(getattr(people, name).ravel(), given)


def test_the_general_reader_gives_what_the_quick_one_does(own):
    header, *lines = PEOPLE.replace(",", ";").replace(".", ",").splitlines()
    people = own("\r\n".join(["Our table", header.upper(), *lines[::-1]]), "\n" + SURVIVAL)
    np.testing.assert_array_equal(people.population, TRUTH.population)
    np.testing.assert_array_equal(people.survival, TRUTH.survival)
    assert people.notes == ()


@pytest.mark.parametrize(
    ("name", "values"), [("qx", 1 - TRUTH.survival), ("mx", -np.log(TRUTH.survival))]
)
def test_rates_and_probabilities_become_survival(name, values, own):
    np.testing.assert_allclose(own(survival=long(values, name)).survival, TRUTH.survival, 1e-14)


def test_an_open_group_at_the_last_age_stands_if_the_life_table_closes_there(own):
    ages, survival = [*range(99), "99+"], TRUTH.survival * (TRUTH.ages < 99)
    people = own(long(TRUTH.population, ages=ages), long(survival, ages=ages), ages__last=99)
    np.testing.assert_allclose(people.population, TRUTH.population, rtol=1e-14)
    np.testing.assert_array_equal(people.survival, survival)
    older = own(long(TRUTH.population, ages=ages), long(survival, ages=ages), ages__last=130)
    np.testing.assert_allclose(older.population[:, 99:].sum(axis=1), TRUTH.population[:, 99])
    assert (np.diff(older.population[:, 99:]) < 0).all()


def test_totals_are_not_added_to_their_parts(own):
    by_sex = [long(TRUTH.population * share, sex=sex) for sex, share in [("M", 0.25), ("F", 0.75)]]
    subtotals = long(np.ones((41, 4)), ages=["0-4", "15-64", "65+", "Total"], sex="M")
    parts = by_sex[0] + body(by_sex[1]) + body(subtotals)
    for text in (parts, parts + body(long(TRUTH.population, sex="Total"))):
        np.testing.assert_allclose(own(text).population, TRUTH.population, rtol=1e-14)


def test_the_sexes_mix_by_their_survivors(region, write):
    male, female = TRUTH.survival**1.4, TRUTH.survival**0.7
    files = [
        write(long(1 - s, "qx", sex=sex), f"{sex}.csv") for sex, s in [("m", male), ("f", female)]
    ]
    tables = {"population": write(PEOPLE), "mortality": files}
    alive = region(tables, **SHORT).survival.cumprod(axis=1)
    np.testing.assert_allclose(alive, 0.5114 * male.cumprod(1) + 0.4886 * female.cumprod(1), 1e-12)
    with pytest.raises(InputError, match=r'm.csv is for the male sex only.*sex = "male"'):
        region(tables | {"mortality": files[0]}, **SHORT)
    alone = region(tables | {"mortality": {"file": files[0], "sex": "male"}}, **SHORT)
    np.testing.assert_allclose(alone.survival, male)


def test_places_are_chosen_and_added(own, write):
    shares = {"Peru": 0.4, "Chile": 0.6, "World": 9.0}
    tables = [long(TRUTH.population * share, country=name) for name, share in shares.items()]
    text = tables[0] + "".join(map(body, tables[1:]))

    def chosen(location):
        return own(more={"population": {"file": write(text), "location": location}}).population

    np.testing.assert_allclose(chosen(["PER", "chile"]), TRUTH.population)
    np.testing.assert_allclose(chosen("World"), 9 * TRUTH.population)
    with pytest.raises(InputError, match="'World' is no country, and may hold the others"):
        chosen(["Peru", "World"])
    with pytest.raises(InputError, match=r"several locations.*location"):
        own(text)


def test_files_are_joined_over_the_years_and_the_first_wins(own, write):
    early = write(long(TRUTH.population[:21], years=TRUTH.years[:21]), "early.csv")
    late = write(long(2 * TRUTH.population[20:], years=TRUTH.years[20:]), "late.csv")
    people = own(more={"population": [early, late]})
    assert (people.population / TRUTH.population)[19:23, 30].tolist() == [1, 1, 2, 2]
    with pytest.raises(InputError, match=r"late.csv has no effect"):
        own(more={"population": [write(PEOPLE), late]})


@pytest.mark.parametrize("step", [1, 5])
def test_groups_become_single_ages_that_keep_their_totals(step, own):
    groups = np.add.reduceat(TRUTH.population, FIVES, axis=1)[::step]
    people = own(long(groups, years=TRUTH.years[::step], ages=GROUPS))
    np.testing.assert_allclose(np.add.reduceat(people.population, FIVES, axis=1)[::step], groups)
    np.testing.assert_allclose(people.population[:, :91], TRUTH.population[:, :91], rtol=0.005)
    assert "population: age groups are split into single ages." in people.notes


def test_an_abridged_life_table_by_periods_is_split(own):
    starts, hazards = np.insert(FIVES, 1, 1), -np.log(TRUTH.survival[:40]).reshape(8, 5, -1).mean(1)
    lived = np.exp(hazards / 2 - hazards.cumsum(axis=1))
    rates = np.add.reduceat(hazards * lived, starts, 1) / np.add.reduceat(lived, starts, 1)
    periods = [f"{year}-{year + 5}" for year in range(1980, 2020, 5)]
    people = own(survival=long(rates, "mx", periods, starts), more={"extend": True})
    np.testing.assert_allclose(
        np.log(people.survival[2:38, :90]), np.log(TRUTH.survival[2:38, :90]), 0.01
    )


def test_group_probabilities_and_total_fertility_are_kept(own, write):
    dying = 1 - np.multiply.reduceat(TRUTH.survival, FIVES, axis=1)
    births = np.add.reduceat(TRUTH.fertility, FIVES, axis=1)[:, 3:10] / 5
    more = {"fertility": write(long(1000 * births, ages=FIVES[3:10]))}
    people = own(survival=long(dying, "qx", ages=GROUPS), more=more)
    np.testing.assert_allclose(1 - np.multiply.reduceat(people.survival, FIVES, axis=1), dying)
    np.testing.assert_allclose(people.fertility.sum(axis=1), TRUTH.fertility.sum(axis=1))


def test_a_partial_series_is_spliced_onto_the_un_history(region, write):
    un = region()
    part = un.between(2020, 2060)
    more, longer = part.population * (1.05 + 0.03 * np.sin(part.ages / 9)), part.survival**0.8
    files = {
        "population": write(long(more, years=part.years, ages=part.ages), "n.csv"),
        "survival": write(long(longer, years=part.years, ages=part.ages), "s.csv"),
    }
    people = region({"countries": "USA"} | files)
    np.testing.assert_array_equal(people.between(2020, 2060).population, more)
    np.testing.assert_array_equal(people.between(2020, 2060).survival, longer)
    np.testing.assert_allclose(people.survival[:150], un.survival[:150])
    np.testing.assert_allclose(people.survival[211:], un.survival[211:] ** 0.8)
    # No cohort jumps at either seam.
    ratio = (people.population / un.population)[:, :65]
    assert abs(ratio[1:, 1:] / ratio[:-1, :-1] - 1).max() < 0.005
    assert "1950-2019, 2061-2100" in people.notes[0] and "USA" in people.notes[0]


def test_a_file_of_one_country_is_spliced_without_naming_it(own):
    people = own(long(TRUTH.population, "persons", country="Peru"), time__last_year=2050)
    assert "PER" in people.notes[0]


def test_a_population_in_thousands_is_not_spliced_as_persons(region, write):
    part = region().between(2020, 2030)
    path = write(long(part.population / 1000, years=part.years, ages=part.ages))
    with pytest.raises(InputError, match=r"0.001 times the UN's population.*Set unit"):
        region({"countries": "USA", "population": path})
    people = region({"countries": "USA", "population": {"file": path, "unit": "thousands"}})
    np.testing.assert_allclose(people.population[:251], region().population[:251], rtol=1e-7)


def test_short_tables_are_extended_only_on_request(own):
    longer = {"time": {"first_year": 1900, "last_year": 2200}, "ages__last": 105}
    with pytest.raises(InputError, match=r"n.csv has population for the years 1980-2020.*extend"):
        own(**longer)
    with pytest.raises(InputError, match="ages 0-99, and the economy needs 16-105"):
        own(ages__last=105)
    people = own(more={"extend": True}, **longer)
    np.testing.assert_array_equal(people.between(1980, 2020).population[:, :100], TRUTH.population)
    assert people.population.shape == (301, 106) and len(people.notes) == 4


def changed(text, start, line=None):
    lines = (line if old.startswith(start) else old for old in text.splitlines(keepends=True))
    return "".join(filter(None, lines))


@pytest.mark.parametrize(
    ("table", "start", "line", "message"),
    [
        ("population", "1990,40,", None, "n.csv, near row 1041: .*year 1990, age 40 missing"),
        ("population", "1990,0,", None, "year 1990, age 0 missing"),
        ("population", "1990,99,", None, "year 1990, age 99 missing"),
        ("population", "1990,40,", "1990,40,\n", "year 1990, age 40 missing"),
        ("population", "1990,40,", "1990,40,nan\n", "year 1990, age 40 missing"),
        ("population", "1990,", None, "between 1989 and 1991 missing"),
        ("population", ("1990,", "1992,"), None, "between 1989 and 1991 missing"),
        ("population", "2019,", None, "between 2018 and 2020 missing"),
        ("population", "1990,40,", "1990,39,5\n", "row 1042: .* duplicate of row 1041"),
        ("population", "1990,40,", "1990,40,0\n", "row 1042: the population is zero"),
        ("population", "1990,40,", "1990,40,-5\n", "row 1042: -5 is impossible"),
        ("survival", "1990,40,", "1990,40,0\n", "s.csv, row 1042: nobody survives"),
        ("survival", "1990,40,", "1990,40,1.01\n", "row 1042: 1.01 is impossible"),
    ],
)
def test_a_faulty_table_is_refused_with_its_row(table, start, line, message, own):
    with pytest.raises(InputError, match=f"regions.us.demography: .*{message}"):
        own(**{table: changed(PEOPLE if table == "population" else SURVIVAL, start, line)})


def test_a_table_of_another_measure_is_refused(own):
    with pytest.raises(InputError, match="death rates or probabilities"):
        own(survival=long(1 - TRUTH.survival))
    with pytest.raises(InputError, match="holds death_rate, and not population"):
        own(long(1 - TRUTH.survival, "mx"))


def test_a_file_is_read_again_once_it_changes(own, tmp_path):
    assert own().population[0, 0] == TRUTH.population[0, 0]
    assert own(changed(PEOPLE, "1980,0,", "1980,0,7\n")).population[0, 0] == 7


def test_every_way_to_name_a_file_survives_being_stored(tmp_path):
    demography = {
        "population": "a.csv",
        "mortality": ["b.csv", {"file": "c.csv", "location": 604, "years": [1950, 2000]}],
    }
    config = parse_economy(
        read_document("us").with_overrides({"regions.us.demography": demography})
    )
    assert config.to_table()["regions"]["us"]["demography"]["population"] == os.path.abspath(
        "a.csv"
    )
    assert parse_economy(parse_document(config.to_toml(), "stored", tmp_path)) == config


def test_a_file_may_lack_only_small_countries_of_the_region(region, write):
    rows = "".join(f"USA,2020,{age},4000000\n" for age in range(85))
    population = str(write("location,year,age,population\n" + rows))
    notes = region({"countries": ["USA", "ISL"], "population": population}).notes
    assert "population: the file lacks ISL, with under 1% of the region's people." in notes
    with pytest.raises(InputError, match=r"table\.csv lacks MEX, of the region's countries"):
        region({"countries": ["USA", "MEX"], "population": population})
