"""The model through the commands, the result file and MPI."""

import csv
import gzip
import io

import numpy as np
import pytest
from click.testing import CliRunner
from retirement_as_stated import BUST, solved, value
from support import MPIRUN, ROOT, run_hpcolg, run_python

import hpcolg
from hpcolg.checks.early_retirement import check
from hpcolg.cli import hpcolg as commands

needs_mpi = pytest.mark.skipif(MPIRUN is None, reason="needs mpirun")


def invoke(*arguments):
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False).stdout


def exported(path, table):
    return list(csv.DictReader(io.StringIO(invoke("export", path, "--table", table))))


def test_run_export_and_open(tmp_path):
    out = tmp_path / "out.h5"
    said = invoke("run", "early-retirement", "-o", out, "--set", "time.last_year=50")
    assert "from 60.00 to 61.68 in year 40" in said and "early-retirement trap" in said
    aggregates = exported(out, "aggregates")
    assert list(aggregates[0])[:2] == ["region", "year"] and len(aggregates) == 51
    assert list(exported(out, "welfare")[0])[:3] == ["region", "age", "cev"]
    result = hpcolg.open(out)
    assert all(exported(out, table) for table in result.tables)
    assert result.aggregates["debt"].sel(region="home", year=0) == pytest.approx(10)


def test_the_stored_config_gives_the_same_result(tmp_path):
    first = solved({"preferences.disutility": {50: 0.05, 80: 0.2, "between": "linear"}})
    (tmp_path / "again.toml").write_text(first.config)
    again = hpcolg.solve(hpcolg.load(tmp_path / "again.toml"))
    assert again.texts == first.texts


def test_coordinates_do_not_depend_on_the_solution():
    one = solved()
    other = solved(BUST, {"reform.instrument": "poll-tax", "pension.eligibility_age": 63.3})
    for name, table in one.tables.items():
        assert table.variables.keys() == other.tables[name].variables.keys()
        assert all(np.array_equal(at, other.tables[name][dim]) for dim, at in table.coords.items())


def test_check_notices_a_changed_number():
    result = solved()
    result.tables["aggregates"]["debt"][0, 7] += 0.01
    assert [name for name, gap, allowed in check(result) if gap > allowed] == ["stored aggregates"]


def test_a_sweep_holds_what_single_runs_give_and_passes_its_check(tmp_path):
    job, out = tmp_path / "job.toml", tmp_path / "out.h5"
    job.write_text(
        'base = "early-retirement"\n[grid]\n"reform.year" = [20, 40]\n[keep]\nyears = [0, 10]\n'
    )
    invoke("sweep", job, "-o", out)
    ages = [float(row["eligibility_age"]) for row in exported(out, "outcome")]
    assert ages == [
        value(solved({"reform.year": n}), "outcome", "eligibility_age") for n in (20, 40)
    ]
    assert "stored aggregates" in invoke("check", out)


def test_a_file_of_the_first_release_opens_and_still_holds(tmp_path):
    packed = ROOT / "tests" / "formats" / "early-retirement-1.h5.gz"
    (tmp_path / "old.h5").write_bytes(gzip.decompress(packed.read_bytes()))
    result = hpcolg.open(tmp_path / "old.h5")
    assert result.model == "early-retirement"
    assert all(gap <= allowed for _, gap, allowed in check(result))


@pytest.mark.parametrize(
    ("work", "unwanted"),
    [
        (
            "commands.main(['run', 'early-retirement'], standalone_mode=False)",
            ["numba", "pandas", "hpcolg.households", "hpcolg.equilibrium"],
        ),
        (
            "commands.main(['run', 'early-retirement', '-o', 'o.h5'], standalone_mode=False); "
            "commands.main(['check', 'o.h5'], standalone_mode=False)",
            ["numba", "hpcolg.households", "hpcolg.equilibrium"],
        ),
        ("models.parse(read_document('us'))", ["hpcolg.early_retirement"]),
    ],
)
def test_neither_model_imports_the_other(work, unwanted, tmp_path):
    script = (
        "import sys; from hpcolg import models; from hpcolg.cli import hpcolg as commands; "
        f"from hpcolg.config.document import read_document; {work}; "
        f"print([name for name in {unwanted} if name in sys.modules])"
    )
    assert run_python("-c", script, cwd=tmp_path).stdout.endswith("[]\n")


@needs_mpi
def test_ranks_print_one_summary(tmp_path):
    done = run_hpcolg("run", "early-retirement", "-o", tmp_path / "out.h5", ranks=2, timeout=60)
    assert done.returncode == 0
    assert done.stdout.strip() == solved().texts["summary"]


@needs_mpi
def test_ranks_fail_together():
    done = run_hpcolg(
        "run", "early-retirement", "--set", "government.debt=1e3", ranks=2, timeout=60
    )
    assert done.returncode == 3
    assert done.stderr.count("Error: No steady state") == 1 and "on rank" not in done.stderr
