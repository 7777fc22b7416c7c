"""Result files: self-describing, atomic, and readable for good."""

import shutil

import h5py
import numpy as np
import pytest
import xarray
from support import ROOT, made_up_economy

import hpcolg
from hpcolg.results import writing


@pytest.fixture(scope="module")
def result():
    return hpcolg.solve(made_up_economy())


def test_xarray_and_hpcolg_read_back_what_was_saved(result, tmp_path):
    result.save(tmp_path / "out.h5")
    opened = hpcolg.open(tmp_path / "out.h5")
    assert opened.config == result.config
    assert {"aggregates", "households", "welfare", "demography", "history"} <= set(opened.tables)
    for name in result.tables:
        xarray.testing.assert_identical(getattr(opened, name), getattr(result, name))
        with xarray.open_dataset(tmp_path / "out.h5", group=name, engine="h5netcdf") as plain:
            xarray.testing.assert_equal(plain, getattr(result, name))
            assert all("units" in variable.attrs for variable in plain.values())


def test_a_failed_write_leaves_the_earlier_file_and_no_draft(result, tmp_path, monkeypatch):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    out = tmp_path / "out.h5"
    out.write_text("earlier work")
    monkeypatch.setattr(writing, "_fill", full)
    with pytest.raises(hpcolg.InputError, match="No space left"):
        result.save(out)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier work"]


def test_files_that_are_no_results_are_refused(result, tmp_path):
    for name in ("cut", "newer"):
        result.save(tmp_path / name)
    (tmp_path / "cut").write_bytes((tmp_path / "cut").read_bytes()[:50_000])
    with h5py.File(tmp_path / "newer", "r+") as file:
        file.attrs["format_version"] += 1
    h5py.File(tmp_path / "foreign", "w").close()
    messages = {"cut": "cut short", "newer": "Upgrade", "foreign": "not one that", "no": "no file"}
    for name, message in messages.items():
        with pytest.raises(hpcolg.InputError, match=message):
            hpcolg.open(tmp_path / name)


@pytest.mark.filterwarnings("ignore:The horizon")
def test_a_run_and_a_config_of_format_1_still_open_and_agree():
    stored = hpcolg.open(ROOT / "tests" / "formats" / "run-1.h5")
    again = hpcolg.solve(hpcolg.load(ROOT / "tests" / "formats" / "economy-1.toml"))
    for name in ("aggregates", "households", "welfare"):
        for variable, values in getattr(stored, name).items():
            np.testing.assert_allclose(getattr(again, name)[variable], values, 1e-6, 1e-7)


@pytest.mark.parametrize("name", ["run-1.h5", "sweep-1/finished.h5"])
@pytest.mark.parametrize("order", [1, -1])
def test_xarray_and_hpcolg_open_a_file_in_either_order(name, order, tmp_path):
    file = shutil.copy(ROOT / "tests" / "formats" / name, tmp_path)
    ways = [
        lambda: xarray.open_dataset(file, group="aggregates", engine="h5netcdf"),
        lambda: hpcolg.open(file).aggregates,
    ]
    one, other = (way() for way in ways[::order])
    np.testing.assert_array_equal(one["wage"], other["wage"])
    np.testing.assert_array_equal(hpcolg.open(file).tables["aggregates"]["wage"], one["wage"])
