"""What a `[calibration]` table may not say, and the files that it reads."""

import numpy as np
import pytest
from support import ROOT, made_up_document

from hpcolg.calibration.job import read_calibration
from hpcolg.calibration.problem import parse_calibration
from hpcolg.calibration.wage_file import read_wages
from hpcolg.errors import InputError

TABLE = {
    "years": [1960, 2004],
    "parameters": {"preferences.beta": [0.95, 1.02]},
    "targets": {"home": {"capital_output_ratio": 2.8}},
}
WAGES = {"wage_polynomial": [0.1054, -0.0017, 7.83e-6], "wage_ages": [23, 60]}


def plan(changes, economy=None):
    changes = {f"calibration.{key}": value for key, value in changes.items()}
    return parse_calibration(made_up_document({"calibration": TABLE} | changes | (economy or {})))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"yeers": [1, 2]}, "unknown key calibration.yeers. Did you mean years"),
        ({"years": 1960}, r"calibration.years: 1960 is not a range"),
        ({"years": [2004, 1960]}, "runs backward"),
        ({"years": [1800, 2004]}, "within the years solved, 1900 to 2300"),
        ({"parameters": {"preferences.bta": [0, 1]}}, "Did you mean preferences.beta"),
        ({"parameters": {"preferences.beta": 0.99}}, r"Write it as \[lowest, highest\]"),
        ({"parameters": {"preferences.beta": [1, 1]}}, "no room between its bounds"),
        ({"parameters": {"preferences.phi": [0.2, 1.2]}}, "cannot move freely to its bound 1.2"),
        ({"parameters": {"ages.last": [80, 95]}}, "in a sweep"),
        ({"parameters": {"bequests.rule": [0, 1]}}, "bequests.rule is not a number"),
        ({"parameters": {"production": [0, 1]}}, "such as production.alpha"),
        ({"targets": {"hme": {"average_hours": 0.3}}}, "not a region .* Did you mean home"),
        ({"targets.home": {}}, "calibration.targets.home is empty"),
        ({"targets.home.types.able.relative_wage": 1.2}, "not a type .* There are none"),
        ({"targets.home.average_hours": 33}, "Give a fraction"),
        ({"targets.home.capital_output_ratio": -1}, "Give a value above 0"),
        ({"targets.home.capital_output_ratio": "2.8"}, "without quotes"),
        ({"targets.home.foreign_assets_output_ratio": 0.1}, "is always 0"),
        ({"targets.home.wage_ages": [23, 60]}, "wage_ages has no effect without"),
        ({"targets.home.wage_polynomial": [0.1]}, "needs the ages"),
        ({"targets.home": WAGES | {"wage_profile": "w.csv"}}, "Keep one"),
        ({"targets.home": WAGES | {"wage_degree": 2}}, "wage_degree has no effect"),
        ({"targets.home": WAGES | {"wage_ages": [23, 70]}}, "people work from 16 to 64"),
        ({"targets.home": WAGES | {"wage_ages": [23, 25]}}, "4 ages or more, not 3"),
        ({"targets.home": WAGES | {"wage_polynomial": [-1.6, 0.1]}}, "leaves out the constant"),
        ({"targets.home": WAGES, "years": [2200, 2290]}, "Raise time.last_year"),
        ({"targets.home": {"wage_profile": "none.csv"}}, "none.csv does not exist"),
        ({"targets.home": WAGES, "method": "scaling"}, "not 3 moments and 1 parameter"),
        ({"targets.home": WAGES, "accept_closest": True}, "accept_closest has no effect"),
        ({"method": "least-squares", "steady_state_year": 1980}, "year has no effect"),
    ],
)
def test_a_fault_is_named(changes, message):
    with pytest.raises(InputError, match=f"made-up.toml: .*{message}"):
        plan(changes)


def test_a_schedule_is_fitted_by_year():
    with pytest.raises(InputError, match=r"such as production\.delta\.1900"):
        plan({"parameters": {"production.delta": [0, 0.1]}}, {"production.delta": {"1900": 0.03}})


def test_keys_need_no_quotes_and_bounds_may_be_ends_that_a_key_excludes():
    found = plan({"parameters.preferences.phi": [0, 1], "parameters.preferences.beta": [0.9, 0.95]})
    assert found.keys == ("preferences.beta", "preferences.phi")
    np.testing.assert_allclose(found.parameters.values(found.parameters.start), [0.95, 0.37])


def test_the_length_of_the_wage_residuals_is_the_gap_between_the_curves():
    found, other = plan({"targets.home": WAGES}), np.array([0.1, -0.0016, 7e-6])
    gap = np.polyval([*(other - WAGES["wage_polynomial"])[::-1], 0], np.arange(23, 61))
    assert np.linalg.norm(found.residuals(other)) == pytest.approx(gap.std())


def test_a_job_names_its_files_from_its_own_folder(tmp_path):
    (tmp_path / "wages.csv").write_text("age,wage\n25,1\n35,1.4\n45,1.5\n55,1.4\n")
    (tmp_path / "job.toml").write_text(
        'base = "us"\n[set]\npreferences.sigma = 3\n[calibration]\nyears = [1960, 2004]\n'
        'parameters.preferences.beta = [0.9, 1.1]\ntargets.us.wage_profile = "wages.csv"\n'
    )
    found = parse_calibration(read_calibration(str(tmp_path / "job.toml"), {})[0])
    assert found.config.preferences.sigma == 3
    assert found.targets[0].ages.tolist() == [25, 35, 45, 55]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('base = "us"\n[grid]\n"preferences.beta" = [0.98]', "is a sweep.*hpcolg sweep"),
        ('base = "us"\n[calibraton]', "Did you mean calibration"),
        ('base = "us"', r"has no \[calibration\] table"),
        ('base = "early-retirement"\n[calibration]', "cannot be calibrated"),
        ('base = "nowhere.toml"', "nowhere.toml is neither a file"),
        ('base = "US"', "Did you mean us"),
        ("[calibration]", "base is missing"),
    ],
)
def test_a_job_that_is_no_calibration(tmp_path, text, message):
    (tmp_path / "job.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        parse_calibration(read_calibration(str(tmp_path / "job.toml"), {})[0])


@pytest.mark.parametrize(
    "content",
    [
        b"age,wage\n30,1.5\n25,1.25\n",
        "PSID\r\n\r\nWage;Age;Note\r\n1,25;25;é\r\n;;\r\n1,5;30;\r\n".encode("utf-16"),
        b'\xef\xbb\xbf"age", "wage"\n# from the panel\n25.0, "1,25"\n30, 1.5,\n',
        b"  age   wage\n   25   1.25\n   30   1.50",
    ],
)
def test_wages_as_people_save_them(tmp_path, content):
    (tmp_path / "wages.csv").write_bytes(content)
    ages, wages = read_wages(str(tmp_path / "wages.csv"))
    assert (ages.tolist(), wages.tolist()) == ([25, 30], [1.25, 1.5])


def test_wages_far_down_a_file_are_read(tmp_path):
    (tmp_path / "wages.csv").write_text("age,wage\n25,1\n" + "\n" * 3000 + "30,2\n")
    assert read_wages(str(tmp_path / "wages.csv"))[0].tolist() == [25, 30]


def test_wages_with_separators_between_thousands(tmp_path):
    (tmp_path / "wages.csv").write_text("age;wage\n25;950,5\n30;1.020\n35;1 100,25\n")
    assert read_wages(str(tmp_path / "wages.csv"))[1].tolist() == [950.5, 1020, 1100.25]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("25,1\n30,2", "no header with the columns age and wage"),
        ("age,wage\n25-29,1", "line 2: '25-29' is not an age"),
        ("age,wage\n25,1\n26,NA", "line 3: 'NA' is not a wage"),
        ("age,wage\n25,-0.2", "in levels"),
        ("age,wage\n25,1\n25,2", "age 25 is given twice"),
        ("age,wage\n25,1,5", "line 2 has more cells than the header"),
        ("age;wage\n25;950\n26;1,020", "without thousands separators"),
    ],
)
def test_wages_that_cannot_be_read(tmp_path, text, message):
    (tmp_path / "wages.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_wages(str(tmp_path / "wages.csv"))


def test_a_job_of_the_first_release_is_still_valid():
    job = ROOT / "tests" / "formats" / "calibration-1.toml"
    assert parse_calibration(read_calibration(str(job), {})[0]).labels == [
        *("us.average_hours", "us.capital_output_ratio", "us.wage_polynomial.1"),
        "us.types.able.relative_wage",
    ]
