"""What earlier releases stored still opens, passes its check, and resumes."""

import gzip
import json
import shutil
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from support import ROOT, made_up_economy
from sweeps.sweeping import hpcolg

import hpcolg as api
from hpcolg.results.migration import (
    ANALYSTS_COLUMNS,
    fill_added_columns,
    restated,
    with_added_columns,
)
from hpcolg.results.stacking import RowLayout

FORMATS = ROOT / "tests" / "formats"
pytestmark = pytest.mark.filterwarnings("ignore:The horizon")


def unpacked(name, tmp_path):
    folder = shutil.copytree(FORMATS / name, tmp_path / name)
    for packed in folder.glob("*.gz"):
        packed.with_suffix("").write_bytes(gzip.decompress(packed.read_bytes()))
    return folder


def passes(file):
    ended = hpcolg("check", file, "--restarts", 0)
    assert ended.status == 0, ended.out + ended.err


def is_outdated(file):
    return any("An earlier release" in warning for warning in api.open(file).warnings)


@pytest.mark.parametrize("name", ["run-1.h5", "sweep-1/finished.h5"])
def test_a_result_without_a_reform_opens_as_it_is(name, tmp_path):
    passes(FORMATS / name)
    assert not is_outdated(FORMATS / name)
    assert "benefit_ratio" not in api.open(FORMATS / name).aggregates
    assert hpcolg("report", FORMATS / name, "-o", tmp_path / "page.html").status == 0


def test_an_old_run_is_shown_with_the_benefit_ratio_of_a_new_one():
    stored = api.open(FORMATS / "run-1.h5")
    again = api.solve(api.load(FORMATS / "economy-1.toml"))
    drawn = [each.figure("benefit_ratio").axes[0].lines[0].get_ydata() for each in (stored, again)]
    np.testing.assert_allclose(*drawn, rtol=1e-6)
    assert "benefit ratio" in repr(stored)


def test_an_old_run_gets_the_columns_that_follow_from_its_own():
    rising = {"regions.home.pension.retirement_age": {"1800": 63, "1950": 66, "1990": 64}}
    new = api.solve(made_up_economy(rising)).tables["aggregates"]
    older = {name: v for name, v in new.variables.items() if name not in ANALYSTS_COLUMNS}
    old = {"aggregates": replace(new, variables=older)}
    derived = with_added_columns(old, {"ages": {"entry": 16}})["aggregates"]
    for name, gaps in {"output": 0, "output_growth": 1, "average_retirement_age": 50}.items():
        assert np.isnan(derived[name][0, :gaps]).all()
        np.testing.assert_allclose(derived[name][0, gaps:], new[name][0, gaps:], 1e-12, 1e-14)
    assert "pension_liabilities_output_ratio" not in derived.variables


def test_growth_is_not_derived_across_years_that_a_sweep_left_out():
    names = "output_per_adult", "adults", "productivity", "output", "output_growth"
    variables = {name: [["year"], "", ""] for name in names}
    shape = {"aggregates": {"coords": {"year": [2000, 2001, 2050]}, "variables": variables}}
    rows = np.array([[1.0, 1, 1, 2, 2, 2, 1, 1.5, 9, *[np.nan] * 6]])
    fill_added_columns(RowLayout([json.dumps(shape)]), rows)
    np.testing.assert_array_equal(rows[0, 9:], [2, 3, 18, np.nan, 0.5, np.nan])


@pytest.mark.parametrize("name", ["run.h5", "finished.h5"])
def test_an_old_reform_of_a_held_rate_passes_its_check_and_warns(name, tmp_path):
    folder = unpacked("reforms-1", tmp_path)
    api.open(folder / name).save(folder / "copy.h5")
    for file in (folder / name, folder / "copy.h5"):
        passes(file)
        assert is_outdated(file)


def test_an_old_sweep_resumes_into_the_file_that_a_new_one_makes(tmp_path):
    """Its shard holds a scenario that is still right, and one whose reform was dropped."""
    folder = unpacked("reforms-1", tmp_path)
    ended = hpcolg("sweep", folder / "job.toml", "-o", folder / "unfinished.h5")
    assert "misread the reform of 1 scenario" in ended.err and "Found 1 of 4" in ended.err
    assert hpcolg("sweep", folder / "job.toml", "-o", folder / "new.h5").status == ended.status == 0
    resumed, new = api.open(folder / "unfinished.h5"), api.open(folder / "new.h5")
    for table in ("aggregates", "baseline", "reform"):
        for name, values in getattr(new, table).items():
            # Its old scenario has of the newest columns only what the two kept years imply.
            if name in ANALYSTS_COLUMNS.keys() - {"output"}:
                old = getattr(resumed, table)[name].isnull().all(["region", "year"])
                assert old.sum() == 1
                values = values.where(~old)
            np.testing.assert_allclose(getattr(resumed, table)[name], values, 1e-6, 1e-8)
    passes(folder / "unfinished.h5")
    assert not is_outdated(folder / "unfinished.h5")


def test_format_2_opens_passes_and_resumes(tmp_path):
    folder = unpacked("reforms-2", tmp_path)
    assert (
        "Found 2 of 4" in hpcolg("sweep", folder / "job.toml", "-o", folder / "unfinished.h5").err
    )
    for name in ("run.h5", "finished.h5", "unfinished.h5"):
        passes(folder / name)
        assert not is_outdated(folder / name)


@pytest.mark.parametrize(
    ("baseline", "change", "named"),
    [
        ({"replacement_rate_held_at": 2020}, {"retirement_age": 67}, None),
        ({"replacement_rate_held_at": 2030}, {"retirement_age": 67}, "replacement_rate_held_at"),
        ({"replacement_rate_held_at": 2030}, {"replacement_rate_held_at": "unset"}, None),
        ({"replacement_rate_from": 2000}, {"contribution_rate": 0.2}, "replacement_rate_from"),
        ({"replacement_rate_from": 2040}, {"contribution_rate": 0.2}, None),
    ],
)
def test_only_a_reform_whose_meaning_moved_is_restated(baseline, change, named):
    reform = {"announced": 2025, "regions": {"home": {"pension": change}}}
    config = restated({"regions": {"home": {"pension": baseline}}, "reform": reform})
    pension = config and config["reform"]["regions"]["home"]["pension"]
    assert pension == (named and change | {named: baseline[named]})


def test_the_restated_config_gives_the_old_numbers(tmp_path):
    stored = api.open(unpacked("reforms-1", tmp_path) / "run.h5")
    assert (
        "replacement_rate_held_at"
        in tomllib.loads(stored.config)["reform"]["regions"]["home"]["pension"]
    )
    (tmp_path / "old.toml").write_text(stored.config)
    with pytest.warns(UserWarning, match="does not keep the baseline's held replacement rate"):
        again = api.solve(api.load(tmp_path / "old.toml"))
    np.testing.assert_allclose(again.reform["cev"], stored.reform["cev"], atol=1e-7)


def test_keeping_the_types_benefit_ratio_leaves_the_aggregates_whole(tmp_path):
    folder = unpacked("sweep-1", tmp_path)
    job = 'base = "economy.toml"\ngrid."preferences.beta" = [0.985]\n'
    job += 'keep.variables = ["benefit_ratio"]\n'
    for tables, has_wage in [('["aggregates", "types"]', True), ('["aggregates"]', False)]:
        (folder / "job.toml").write_text(f"{job}keep.tables = {tables}")
        hpcolg("sweep", folder / "job.toml", "-o", folder / f"{has_wage}.h5")
        kept = api.open(folder / f"{has_wage}.h5").aggregates
        assert "benefit_ratio" in kept and ("wage" in kept) == has_wage
