"""CSV that reads back exactly, runs nothing, and suits a pipe."""

import csv
import io
import itertools
import subprocess

import numpy as np
import pandas as pd
import pytest
from reporting.reporting import YEARS, made_up_sweep
from support import environment, python_command, reference_config
from sweeps.sweeping import hpcolg as command

import hpcolg
from hpcolg.results import export
from hpcolg.results.tables import Table, Variable

# Pandas 2 reads floats exactly only when asked, and later ones warn of the asking.
pytestmark = pytest.mark.filterwarnings("ignore:The .float_precision")
FORMULAS = ["=1+1", "+1", "-a", "@SUM(A1)", " =1", "\t=1", "\r=1", "＝1"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("export") / "run.h5"
    hpcolg.solve(hpcolg.load(reference_config("open-reform"))).save(path)
    return path


def exported(*arguments):
    ended = command("export", *arguments)
    assert (ended.status, ended.err) == (0, "")
    return pd.read_csv(io.StringIO(ended.out), float_precision="round_trip")


def rows_of(table, *arguments):
    export.export_table(stream := io.StringIO(), table, *arguments)
    return list(csv.reader(io.StringIO(stream.getvalue(), newline="")))


@pytest.mark.parametrize("table", ["aggregates", "welfare", "history"])
def test_a_table_reads_back_to_the_last_bit(saved, table):
    known = getattr(hpcolg.open(saved), table)
    frame = known.to_dataframe(list(known.coords)).reset_index()
    found = exported(saved, "--table", table)
    pd.testing.assert_frame_equal(found, frame, check_exact=True, check_dtype=False)


def test_variables_regions_years_and_ages_are_selected(saved):
    options = "--table households --variable hours,assets --region south --ages 30-31"
    found = exported(saved, *options.split(), "--years", "2050,2020")
    assert list(found) == ["region", "age", "year", "hours", "assets"]
    assert found[["age", "year"]].values.tolist() == [
        [30, 2020],
        [30, 2050],
        [31, 2020],
        [31, 2050],
    ]
    hours = hpcolg.open(saved).households["hours"].sel(region="south", age=31, year=2020)
    assert found.hours[2] == hours


def test_a_range_takes_what_lies_within_it_and_cohorts_go_by_birth(saved):
    assert exported(saved, "--years", "2499-9999", "--region", "north").year.tolist() == [
        2499,
        2500,
    ]
    assert exported(saved, "--table", "cohorts", "--years", "1980").born.tolist() == [1980, 1980]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--table agregates", "Did you mean aggregates?"),
        ("--table scenarios", "only a sweep has scenarios"),
        ("--variable wages", "Did you mean wage?"),
        ("--region x", "no region x. It has north, south."),
        ("--years 1600", "no year 1600. They run from 1750 to 2500."),
        ("--years 1-5", "no year from 1 to 5"),
        ("--years 2050-2020", "no number or rising range"),
        ("--type able", "no type to select by. Its rows go by region, year."),
    ],
)
def test_a_wrong_selection_prints_nothing_and_says_why(saved, options, message):
    ended = command("export", saved, *options.split())
    assert (ended.status, ended.out) == (2, "")
    assert message in ended.err


def test_a_sweep_lists_all_scenarios_and_has_rows_for_the_solved(tmp_path):
    axes = [("grid", {"a,b": np.array(["=x", "y\nz", "-3"])})]
    made_up_sweep(axes, lambda key: 0.1, lambda key: key == "y\nz").save(tmp_path / "sweep.h5")
    listed = exported(tmp_path / "sweep.h5", "--table", "scenarios")
    assert listed.status.tolist() == ["solved", "failed", "solved"]
    assert listed["a,b"].tolist() == ["'=x", "y\nz", "'-3"]
    assert list(exported(tmp_path / "sweep.h5", "--table", "scenarios", "--variable", "a,b")) == [
        "scenario",
        "a,b",
    ]
    found = exported(tmp_path / "sweep.h5", "--scenarios", "1-2")
    assert found.scenario.tolist() == [2] * len(YEARS)
    assert "keep.tables" in command("export", tmp_path / "sweep.h5", "--table", "households").err


def test_text_is_no_formula_in_a_header_a_key_or_a_cell():
    texts = np.array(FORMULAS, dtype=object)
    variables = {
        "=note": Variable(("@name",), texts, "", ""),
        "loss": Variable(("@name",), np.full(len(texts), -1e-5), "", ""),
    }
    header, *rows = rows_of(Table({"@name": texts}, variables))
    assert header == ["'@name", "'=note", "loss"]
    assert rows == [[f"'{text}", f"'{text}", "-1e-05"] for text in FORMULAS]


@pytest.mark.parametrize("text", ["a,=1", "a;=1", "a\t=1", "a\r=1", "a\n=1", 'a",=1'])
def test_text_cannot_start_another_cell(text):
    export.write_rows(stream := io.StringIO(), [text], [[text]])
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(stream.getvalue(), newline=""), delimiter=delimiter)
        assert list(reader) == [[text], [text]]


@pytest.mark.parametrize("seed", range(20))
def test_any_selection_in_any_pieces_equals_a_plain_loop(seed, monkeypatch):
    random = np.random.default_rng(seed)
    monkeypatch.setattr(export, "_PIECE", int(random.integers(1, 60)))
    coords = {dim: np.arange(random.integers(1, 8)) for dim in "ijk"}
    whole = random.normal(size=[len(coords[dim]) for dim in "kij"]) * 10.0 ** random.integers(
        -30, 30
    )
    whole[random.random(whole.shape) < 0.3] = np.nan
    part = np.where(random.random(len(coords["j"])) < 0.5, np.nan, 1.5)
    variables = {"x": Variable(tuple("kij"), whole, "", ""), "y": Variable(("j",), part, "", "")}
    labels = {dim: sorted(set(random.choice(own, 4).tolist())) for dim, own in coords.items()}
    known = [[i, j, k, whole[k, i, j], part[j]] for i, j, k in itertools.product(*labels.values())]
    rows = rows_of(Table(coords, variables), (), labels)[1:]
    found = [[float(cell or "nan") for cell in row] for row in rows]
    np.testing.assert_equal(found, [row for row in known if np.isfinite(row[3:]).any()])


def test_a_closed_pipe_ends_it_quietly(saved):
    arguments = python_command("-m", "hpcolg", "export", saved, "--table", "households")
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(arguments, env=environment(), **pipes) as process:
        assert process.stdout.readline().startswith(b"region,age,year,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)
