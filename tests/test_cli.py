"""The command line's own behaviour."""

import pytest
from click.testing import CliRunner
from support import reference_config, run_python

import hpcolg
from hpcolg import cli
from hpcolg.config.shipped import shipped_files


def invoke(*arguments):
    return CliRunner().invoke(cli.hpcolg, list(map(str, arguments)), catch_exceptions=False)


def modules_after(*arguments):
    watch = "import atexit, sys; atexit.register(lambda: print(*sys.modules))"
    run = run_python("-c", f"{watch}; import hpcolg.__main__", *arguments)
    assert run.returncode == 0, run.stderr
    return set(run.stdout.split())


def test_help_imports_nothing_heavy():
    assert not modules_after("--help") & {"numba", "pandas", "numpy", "mpi4py"}


def test_a_run_imports_nothing_that_only_reports_need(tmp_path):
    heavy = {"pandas", "xarray", "matplotlib", "scipy.linalg"}
    assert not modules_after("run", "two-regions", "-o", tmp_path / "out.h5") & heavy


def test_reading_a_result_imports_no_solver(tmp_path):
    hpcolg.solve(hpcolg.load(reference_config("closed"))).save(out := tmp_path / "out.h5")
    for command in [("export", out), ("report", out, "-o", tmp_path / "page.html")]:
        assert not modules_after(*command) & {"numba", "hpcolg.models"}


def test_two_regions_gives_the_papers_largest_loss():
    cev = hpcolg.solve(hpcolg.load("two-regions")).welfare["cev"].sel(region="old")
    assert float(cev.min()) == pytest.approx(-0.044, abs=0.006)


@pytest.mark.parametrize("preset", shipped_files("configs"))
def test_init_writes_the_preset_and_overwrites_nothing(preset, tmp_path):
    mine = tmp_path / "mine.toml"
    assert preset in invoke("init").stdout
    invoke("init", preset, "-o", mine)
    assert mine.read_text() == invoke("init", preset).stdout
    assert hpcolg.load(mine).config == hpcolg.load(preset).config
    with pytest.raises(hpcolg.InputError, match="exists"):
        invoke("init", preset, "-o", mine)


def test_an_output_that_cannot_or_must_not_be_written_is_refused_first(tmp_path):
    config = reference_config("closed")
    outputs = {
        tmp_path / "no" / "out.h5": "no folder",
        tmp_path: "is a folder",
        config: "also an input",
        config.with_name("north-survival.csv.gz"): "also an input",
    }
    for output, message in outputs.items():
        with pytest.raises(hpcolg.InputError, match=message):
            invoke("run", config, "-o", output)


def test_a_slip_in_the_output_replaces_no_other_kind_of_file(tmp_path):
    notes, result = tmp_path / "mine.toml", tmp_path / "result"
    notes.write_text("# an afternoon's work")
    invoke("run", "early-retirement", "-o", result)
    before = notes.read_bytes(), result.read_bytes()
    for command in [("run", "us", "-o", notes), ("sweep", "reforms", "-o", notes)]:
        with pytest.raises(hpcolg.InputError, match="another kind of file"):
            invoke(*command)
    with pytest.raises(hpcolg.InputError, match="another kind of file"):
        invoke("calibrate", "us", "-o", result)
    assert (notes.read_bytes(), result.read_bytes()) == before


def test_a_fitted_config_does_not_take_the_place_of_an_unfinished_sweep(tmp_path):
    (tmp_path / "out.h5.partial").mkdir()
    (tmp_path / "out.h5.partial" / "sweep.shard").touch()
    with pytest.raises(hpcolg.InputError, match="unfinished sweep"):
        invoke("calibrate", "us", "-o", tmp_path / "out.h5")


def test_a_job_given_to_run_is_sent_to_sweep():
    with pytest.raises(hpcolg.InputError, match="is a job and not an economy"):
        invoke("run", shipped_files("jobs")["reforms"])
