"""The independent solutions in tests/reference/fiscal, against what `hpcolg export` prints."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from support import MPIRUN, REFERENCE, run_hpcolg, run_python
from sweeps.sweeping import hpcolg as command

import hpcolg

FISCAL = REFERENCE / "fiscal"
NAMES = ["taxes", "debt-rules", "fiscal-gap", "small-open-fund", "efficiency"]
FILES = [f"{file.parent.name}/{file.name}" for file in sorted(FISCAL.glob("*/expected-*.csv"))]
KEYS = ["economy", "region", "year", "born"]
# The command `run` for each folder named, so that the ranks start only once.
RUN_EACH = """
import sys
from hpcolg.cli import hpcolg
for name in sys.argv[2:]:
    arguments = ["run", f"{sys.argv[1]}/{name}/economy.toml", "-o", f"{name}.h5"]
    hpcolg.main(arguments, standalone_mode=False)
"""
needs_mpirun = pytest.mark.skipif(not MPIRUN, reason="needs mpirun")


@pytest.fixture(scope="module")
def on_one_rank(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-rank")
    for name in NAMES:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            hpcolg.solve(hpcolg.load(FISCAL / name / "economy.toml")).save(folder / f"{name}.h5")
    return folder


@pytest.fixture(scope="module")
def on_three_ranks(tmp_path_factory):
    folder = tmp_path_factory.mktemp("three-ranks")
    ended = run_python("-c", RUN_EACH, FISCAL, *NAMES, ranks=3, cwd=folder)
    assert ended.returncode == 0, ended.stderr
    assert ended.stderr.count("on 3 ranks") == len(NAMES)
    return folder


def as_texts(source):
    frame = pd.read_csv(source, dtype=str, keep_default_na=False)
    return frame.set_index([key for key in KEYS if key in frame])


def exported(path, table, *options):
    ended = command("export", path, "--table", table, *options)
    assert (ended.status, ended.err) == (0, "")
    return as_texts(io.StringIO(ended.out))


def assert_matches(folder, file):
    table = file.partition("expected-")[2].removesuffix(".csv")
    expected = as_texts(FISCAL / file)
    # Printing all the centuries of padding would take most of the time.
    years = ["--years", "1900-2100"] if {"year", "born"} & {*expected.index.names} else []
    found = exported(folder / f"{file.partition('/')[0]}.h5", table, *years)
    assert found.index.names == expected.index.names and found.index.is_unique
    for name, wanted in expected.items():
        own = found.loc[expected.index, name]
        exact = (wanted == "") | name.endswith("year")
        assert own[exact].tolist() == wanted[exact].tolist(), name
        numbers = (texts[~exact].astype(float) for texts in (own, wanted))
        np.testing.assert_allclose(*numbers, rtol=0, atol=1e-6, err_msg=name)


def test_every_folder_is_compared():
    assert {file.partition("/")[0] for file in FILES} == set(NAMES)


@pytest.mark.parametrize("file", FILES)
def test_one_rank_matches(file, on_one_rank):
    assert_matches(on_one_rank, file)


@needs_mpirun
@pytest.mark.parametrize("file", FILES)
@pytest.mark.slow
def test_three_ranks_match(file, on_three_ranks):
    assert_matches(on_three_ranks, file)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [None, pytest.param(3, marks=needs_mpirun)])
@pytest.mark.parametrize("name", NAMES)
def test_the_command_matches_from_a_fresh_start(name, ranks, tmp_path):
    config = FISCAL / name / "economy.toml"
    ended = run_hpcolg("run", config, "-o", tmp_path / f"{name}.h5", ranks=ranks)
    assert ended.returncode == 0, ended.stderr
    for file in FILES:
        if file.startswith(f"{name}/"):
            assert_matches(tmp_path, file)


@pytest.mark.parametrize(
    ("table", "options", "rows"),
    [
        ("compensated", "--years 2030,2040", [("north", "2030"), ("north", "2040")]),
        ("compensation", "--years 1999-2000", [("north", "1999"), ("north", "2000")]),
        ("efficiency", "", ["north"]),
        (
            "generational_accounts",
            "--years 2000",
            [("baseline", "north", "2000"), ("reform", "north", "2000")],
        ),
    ],
)
def test_rows_of_the_fiscal_tables_are_selected(table, options, rows, on_one_rank):
    path = on_one_rank / "efficiency.h5"
    chosen = exported(path, table, "--region", "north", *options.split())
    pd.testing.assert_frame_equal(chosen, exported(path, table).loc[rows])


def test_a_region_without_a_gap_or_a_fund_keeps_its_row(on_one_rank):
    ended = command("export", on_one_rank / "taxes.h5", "--table", "government")
    assert ended.out == "economy,region,permanent_change,depletion_year\nbaseline,north,,\n"


def test_a_column_of_the_government_is_selected(on_one_rank):
    options = ["--table", "government", "--region", "north", "--variable", "depletion_year"]
    ended = command("export", on_one_rank / "small-open-fund.h5", *options)
    assert ended.out == "economy,region,depletion_year\nbaseline,north,2037\nreform,north,2049\n"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--table efficiency", "Its config needs reform.compensate = true."),
        ("--table government --years 2030", "Its rows go by economy, region."),
        ("--table government --region nort", "no region nort. Did you mean north?"),
    ],
)
def test_what_a_file_lacks_is_named(options, message, on_one_rank):
    ended = command("export", on_one_rank / "fiscal-gap.h5", *options.split())
    assert ended.status == 2 and message in ended.err
