"""pandas and xarray objects in place of data files and schedules."""

import re
import subprocess
import sys
import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from support import REFERENCE

import hpcolg
from hpcolg.config.document import document_of, toml_text
from hpcolg.errors import InputError

DEMOGRAPHY = "regions.us.demography"
POPULATION, RATE = f"{DEMOGRAPHY}.population", "regions.us.pension.contribution_rate"


@pytest.fixture(scope="module")
def us():
    """Years by ages, with all the digits that a float has."""
    data = hpcolg.load("us").demographies["us"]
    index, columns = pd.Index(data.years, name="year"), pd.Index(data.ages, name="age")
    names = ("population", "survival", "fertility")
    return {name: pd.DataFrame(getattr(data, name), index, columns) for name in names}


def long(wide):
    return wide.stack().rename("value").reset_index()


def loaded(demography):
    return hpcolg.load("us", {DEMOGRAPHY: demography}).demographies["us"]


def as_plain(key, value):
    table = document_of({}).with_overrides({key: value}).table
    for part in key.split("."):
        table = table[part]
    return table


FORMS = {
    "long": long,
    "shuffled": lambda wide: long(wide).sample(frac=1, random_state=0)[["value", "age", "year"]],
    "capitals": lambda wide: long(wide).rename(columns=str.capitalize),
    "float labels": lambda wide: long(wide).astype(float),
    "nullable": lambda wide: long(wide).astype({"year": "Int64", "value": "Float64"}),
    "categories": lambda wide: long(wide).astype({"age": "category"}),
    "objects": lambda wide: long(wide).astype(object),
    "year in the index": lambda wide: long(wide).set_index("year"),
    "both in the index": lambda wide: long(wide).set_index(["age", "year"]),
    "unnamed": lambda wide: wide.rename_axis(index=None, columns=None),
    "transposed": lambda wide: wide.T,
    "transposed and unnamed": lambda wide: wide.rename_axis(index=None, columns=None).T,
    "as read from CSV": lambda wide: wide.rename(columns=str).reset_index(),
    "dates": lambda wide: wide.set_axis(pd.to_datetime([f"{year}-07-01" for year in wide.index])),
    "periods": lambda wide: wide.set_axis(pd.PeriodIndex(wide.index.astype(str), freq="Y")),
    "series": lambda wide: wide.stack(),
    "series by age and year": lambda wide: wide.unstack(),
    "array": xr.DataArray,
    "transposed array": lambda wide: xr.DataArray(wide).T.assign_coords(region="us"),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_table_gives_the_same_config(us, form):
    wide = us["population"].loc[2020:2023]
    assert as_plain(POPULATION, FORMS[form](wide)) == as_plain(POPULATION, wide)


# With a unit, a table takes the general reader and not the quick one.
@pytest.mark.parametrize("unit", [{}, {"unit": "persons"}])
def test_no_digit_is_lost(us, unit):
    data = loaded(us | {"population": {"file": us["population"], **unit}})
    np.testing.assert_array_equal(data.population, us["population"])
    np.testing.assert_array_equal(data.survival, us["survival"])
    np.testing.assert_allclose(data.fertility, us["fertility"], rtol=1e-14)


def test_a_frame_is_spliced_and_doubted_like_its_file(us, tmp_path):
    frame = long(us["population"].loc[2020:2050] * 0.6)
    frame.to_csv(tmp_path / "a.csv", index=False)
    own, filed = (
        loaded({"countries": ["USA"], "population": source})
        for source in (frame, tmp_path / "a.csv")
    )
    np.testing.assert_array_equal(own.population, filed.population)
    assert own.warnings
    assert [w.replace("the population table", "a.csv") for w in own.warnings] == [*filed.warnings]


def test_age_groups_are_split(us):
    wide = us["population"].loc[2020:2030, :99]
    groups = wide.T.groupby(lambda age: f"{age // 5 * 5}-{age // 5 * 5 + 4}").sum().T
    data = loaded({"countries": ["USA"], "population": groups}).between(2020, 2020)
    assert data.population[0, 20:25].sum() == pytest.approx(groups.loc[2020, "20-24"])


def test_mortality_says_its_measure_by_a_name_or_a_key(us):
    deaths = 1 - us["survival"].loc[2020:2022]
    named = long(deaths).rename(columns={"value": "qx"})
    for source in (named, {"file": deaths, "measure": "death_probability"}):
        data = loaded({"countries": ["USA"], "mortality": source}).between(2020, 2022)
        np.testing.assert_allclose(data.survival, 1 - deaths, rtol=1e-14)
    with pytest.raises(InputError, match=r"mortality table.*Set measure"):
        loaded({"countries": ["USA"], "mortality": deaths})


@pytest.mark.slow
def test_a_result_holds_the_data_as_they_were_when_loaded(us, tmp_path):
    frame, rate = us["population"] * 1.01, pd.Series({2000: 0.1 + 0.02, 2030: 0.14})
    tables = {"population": frame, "survival": xr.DataArray(us["survival"])}
    economy = hpcolg.load("us", {DEMOGRAPHY: tables, RATE: rate})
    frame.iloc[:], rate.iloc[:] = 0.0, 0.0
    hpcolg.solve(economy).save(tmp_path / "a.h5")
    for command in (["check", "a.h5"], ["report", "a.h5", "-o", "a.html"]):
        subprocess.run([sys.executable, "-m", "hpcolg", *command], cwd=tmp_path, check=True)
    page = (tmp_path / "a.html").read_text()
    assert "population table of" in page and "year,age,value" not in page
    again = hpcolg.load(hpcolg.open(tmp_path / "a.h5").config)
    assert again.config == economy.config
    for each in (again, hpcolg.load(economy, {"preferences.beta": 0.99})):
        np.testing.assert_array_equal(each.demographies["us"].population, us["population"] * 1.01)


@pytest.mark.slow
def test_a_sweep_stores_its_frames_and_lists_their_titles(us, tmp_path):
    frames = [us["population"].loc[2020:2030] * factor for factor in (1, 1.02)]
    sweep = hpcolg.sweep({"base": "us", "projections": {"files": frames}}, tmp_path / "a.h5")
    titles = sweep.scenarios[POPULATION].values
    assert len(set(titles)) == 2
    assert all(re.fullmatch(r"population table of 1,111 values, checksum \w+", t) for t in titles)
    assert hpcolg.check(tmp_path / "a.h5").passed


def test_a_life_table_of_the_early_retirement_model(us, tmp_path):
    by_age = (1 - us["survival"].loc[2020]).rename("qx")
    by_age.to_csv(tmp_path / "a.csv")
    one, other, dated = (
        hpcolg.solve(hpcolg.load("early-retirement", {"demography.mortality": mortality}))
        for mortality in (
            {"life_table": by_age},
            {"life_table": tmp_path / "a.csv"},
            {
                "life_table": {"file": us["survival"].loc[2019:2021], "measure": "survival"},
                "year": 2020,
            },
        )
    )
    xr.testing.assert_equal(one.aggregates, other.aggregates)
    xr.testing.assert_allclose(one.aggregates, dated.aggregates, rtol=1e-6)
    assert "life table of 101 values" in one.config


def test_a_job_takes_frames_wherever_it_takes_files(us):
    frame = us["population"].loc[2020:2021]
    text = as_plain(POPULATION, frame)

    def job(data):
        files = [data, {"us.population": {"file": data}}]
        return {
            "set": {POPULATION: data},
            "grid": {POPULATION: [data]},
            "projections": {"files": files},
        }

    assert document_of(job(frame)).table == job(text) == tomllib.loads(toml_text(job(text)))


def spoilt(value):
    return lambda frame: frame.assign(
        value=frame["value"].astype(object).mask(frame.index == 5, value)
    )


FAULTS = {
    "year 2020, age 5 is nan": spoilt(np.nan),
    "year 2020, age 5 is inf": spoilt(np.inf),
    "year 2020, age 5 is the text 'many'": spoilt("many"),
    "year 2020, age 5 is True": spoilt(True),
    "year 2020, age 0 has duplicate": lambda frame: pd.concat([frame, frame[:1]]),
    "columns year, age. Give": lambda frame: frame.drop(columns="value"),
    "goes by year, but": lambda frame: frame.drop(columns="age"),
    "columns year, age, value, sex": lambda frame: frame.assign(sex="male"),
    "duplicate names": lambda frame: frame[["year", "age", "value", "value"]],
    "'0.5' is no age": lambda frame: frame.assign(age=frame["age"] + 0.5),
    "'nan' is no year": lambda frame: frame.assign(year=np.nan),
    "'NaT' is no year": lambda frame: frame.assign(year=pd.NaT),
    "is empty": lambda frame: frame[:0],
    "only numbers the rows": lambda frame: pd.DataFrame(np.ones((3, 101))),
    "goes by year, age, sex": lambda frame: (
        frame.assign(sex="m").set_index(["year", "age", "sex"])["value"].to_xarray()
    ),
    "whole Dataset": lambda frame: frame.set_index(["year", "age"]).to_xarray(),
    "year has no coordinates": lambda frame: xr.DataArray(np.ones((3, 9)), dims=["year", "age"]),
    "limit of 250,000": lambda frame: pd.DataFrame(1.0, range(1, 2502), range(100)),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_table_is_refused_by_its_key(us, message):
    frame = FAULTS[message](long(us["population"].loc[2020:2021]))
    with pytest.raises(InputError, match=f"{POPULATION}: .*{message}"):
        hpcolg.load("us", {POPULATION: frame})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (spoilt(-1.0), "row 7: -1.0 is impossible"),
        (lambda f: f.drop(5), "year 2020, age 5 missing"),
    ],
)
def test_a_table_has_the_checks_of_a_file(us, change, message):
    with pytest.raises(InputError, match=f"{DEMOGRAPHY}: the population table.*{message}"):
        hpcolg.load("us", {POPULATION: change(long(us["population"].loc[2020:2021]))})


def test_all_tables_together_have_a_limit(us):
    text = as_plain(POPULATION, us["population"])
    with pytest.raises(InputError, match="limit of 128 MB"):
        document_of({"grid": {POPULATION: [text] * 200}})


@pytest.mark.parametrize(
    "index", [[2030, 2000], ["2030", "2000"], pd.to_datetime(["2030-12-31", "2000-12-31"])]
)
def test_a_series_is_a_schedule(index):
    series = pd.Series([0.1 + 0.02, 0.1], index)
    expected = hpcolg.load("us", {RATE: {2000: 0.1, 2030: 0.1 + 0.02}}).config
    for schedule in (series, xr.DataArray(series)):
        assert hpcolg.load("us", {RATE: schedule}).config == expected


def test_a_series_by_age_and_a_series_that_is_a_list():
    profile = pd.Series([1.0, 2.0]).rename_axis("age")
    assert as_plain("production.efficiency", profile) == {"0": 1.0, "1": 2.0}
    assert as_plain("bend_points", pd.Series([0.3, 1.2])) == [0.3, 1.2]
    assert as_plain("countries", pd.Series({7: "DEU"})) == ["DEU"]


@pytest.mark.parametrize(
    ("schedule", "message"),
    [
        (pd.Series([0.1, 0.2]), "has no years"),
        (xr.DataArray([0.1, 0.2]), "has no years"),
        (pd.Series({2000: np.nan}), "year 2000 is nan"),
        (pd.Series({2000: 1.5}), "1.5 is not allowed"),
        (pd.Series(0.1, pd.period_range("2000-01", periods=2, freq="M")), "2000 has duplicate"),
        (pd.Series(0.1, pd.period_range("2000", periods=2, freq="Y-JUN")), "one calendar year"),
        (pd.DataFrame({"rate": [0.1]}, [2000]), "Give a Series"),
    ],
)
def test_a_faulty_schedule_is_refused_by_its_key(schedule, message):
    with pytest.raises(InputError, match=f"{RATE}: .*{message}"):
        hpcolg.load("us", {RATE: schedule})


def test_a_config_without_frames_needs_neither_library():
    config = REFERENCE / "economies" / "open-reform" / "economy.toml"
    script = (
        f"import sys, hpcolg; hpcolg.load({str(config)!r}, {{'preferences.beta': 0.99}})\n"
        "assert not {'pandas', 'xarray'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
