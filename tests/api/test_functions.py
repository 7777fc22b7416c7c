"""The public functions, in one process."""

import os
import signal
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import ROOT, made_up_demography
from sweeps.sweeping import ECONOMY, IMPOSSIBLE, assert_same, betas, saved, write_job
from sweeps.sweeping import hpcolg as command

import hpcolg
from hpcolg import HpcolgError, InputError
from hpcolg.results.shards import ShardWriter

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BETA = "preferences.beta"
TABLE = tomllib.loads(ECONOMY)
JOB = {"base": TABLE, "grid": {BETA: [0.985, 0.99]}}
CALIBRATION = {
    "years": [1980, 2004],
    "parameters": {BETA: [0.94, 1.04]},
    "targets": {"us": {"capital_output_ratio": 2.9}},
}
SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGUSR1)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def run():
    return hpcolg.solve(hpcolg.load(TABLE))


def rates(result):
    return result.aggregates["interest_rate"].values


@pytest.mark.parametrize(
    "source", [ROOT / "tests/faults/economies/unset-in-reform.toml", "early-retirement"]
)
def test_an_economy_loads_from_each_of_its_forms(source):
    economy = hpcolg.load(source)
    result = hpcolg.solve(economy)
    file = source if os.path.isfile(source) else ROOT / "configs" / f"{source}.toml"
    for form in [tomllib.loads(file.read_text()), result.config, economy]:
        assert hpcolg.solve(hpcolg.load(form)).aggregates.equals(result.aggregates)


def test_overriding_an_economy_is_overriding_its_source():
    economy = hpcolg.load(TABLE, {"preferences.sigma": 3})
    changes = {BETA: 0.99, "welfare": None}
    assert hpcolg.load(economy, changes).config == (
        hpcolg.load(TABLE, {"preferences.sigma": 3} | changes).config
    )
    assert economy.config.preferences.beta == 0.988
    with pytest.raises(InputError, match=r"the economy: unknown key preferences\.bta"):
        hpcolg.load(economy, {"preferences.bta": 0.99})


def test_a_sweep_writes_the_file_that_the_command_writes(tmp_path, capsys):
    job = write_job(tmp_path, betas(2))
    result = hpcolg.sweep(job, "python.h5", overrides={"preferences.sigma": np.int64(3)})
    assert capsys.readouterr() == ("", "")
    assert command("sweep", job, "-o", "command.h5", "--set", "preferences.sigma=3").status == 0
    assert_same("python.h5", "command.h5")
    assert result.scenarios[BETA].values.tolist() == [0.985, 0.99]


@pytest.mark.parametrize("form", ["table", "text", "economy", "path"])
def test_the_base_of_a_dict_is_anything_that_load_takes(form, tmp_path):
    (tmp_path / "base.toml").write_text(ECONOMY)
    bases = {"table": TABLE, "text": ECONOMY, "economy": hpcolg.load(TABLE)}
    job = JOB | {"base": bases.get(form, tmp_path / "base.toml")}
    result = hpcolg.sweep(job, "out.h5", overrides={"welfare": None})
    alone = hpcolg.solve(hpcolg.load(TABLE, {BETA: 0.99}))
    np.testing.assert_allclose(rates(result)[1], rates(alone), atol=1e-12)
    assert not hasattr(result, "welfare")
    assert hpcolg.check(result, scenarios=1, restarts=0).passed


def test_the_options_of_a_sweep(tmp_path, capsys):
    assert hpcolg.sweep("reforms", dry_run=True).startswith("Scenarios:       4")
    assert not list(tmp_path.iterdir())
    assert hpcolg.sweep(JOB, "out.h5", part=(1, 2)) is None
    assert len(rates(hpcolg.sweep(JOB, "out.h5", part=(0, 2)))) == 2
    hpcolg.sweep(JOB, "out.h5", verbose=True)
    assert "already holds this sweep" in capsys.readouterr().err
    other = JOB | {"grid": {BETA: [0.98]}}
    with pytest.raises(InputError, match="or add replace=True to discard"):
        hpcolg.sweep(other, "out.h5")
    assert hpcolg.sweep(other, "out.h5", replace=True).scenarios[BETA].values.tolist() == [0.98]


def test_a_failed_scenario_is_a_warning():
    job = {"base": TABLE, "scenarios": [{"name": "fine"}, {"name": "ruin", **IMPOSSIBLE}]}
    with pytest.warns(UserWarning, match="1 of the scenarios failed") as caught:
        result = hpcolg.sweep(job, "out.h5")
    assert caught[-1].filename == __file__
    assert result.scenarios["status"].values.tolist() == ["solved", "failed"]


@pytest.fixture
def own_handlers():
    heard = []
    earlier = [signal.signal(number, lambda n, _: heard.append(n)) for number in SIGNALS]
    mine = list(map(signal.getsignal, SIGNALS))
    yield heard
    after = list(map(signal.getsignal, SIGNALS))
    for number, handler in zip(SIGNALS, earlier, strict=True):
        signal.signal(number, handler)
    assert after == mine


@pytest.mark.parametrize("number", SIGNALS)
def test_a_signal_stops_a_sweep_and_the_same_call_continues(number, own_handlers, monkeypatch):
    append = ShardWriter.append
    with monkeypatch.context() as patch, pytest.raises(HpcolgError, match="same call") as stop:
        patch.setattr(ShardWriter, "append", lambda *a: (append(*a), signal.raise_signal(number)))
        hpcolg.sweep(JOB, "out.h5")
    assert stop.value.exit_status == 75 and saved("out.h5") == [0]
    assert np.isfinite(rates(hpcolg.sweep(JOB, "out.h5"))).all()
    assert own_handlers == []


def test_a_signal_too_late_to_stop_a_sweep_is_passed_on(own_handlers, monkeypatch):
    monkeypatch.setattr(
        "hpcolg.sweeps.running.file_size", lambda _: signal.raise_signal(signal.SIGTERM)
    )
    hpcolg.sweep(JOB, "out.h5")
    assert own_handlers == [signal.SIGTERM]


def test_everything_works_in_a_thread(tmp_path):
    def study():
        assert threading.current_thread() is not threading.main_thread()
        fit = hpcolg.calibrate({"base": TABLE, "calibration": CALIBRATION})
        result = hpcolg.sweep({"base": fit.economy, "grid": {"preferences.sigma": [2]}}, "out.h5")
        hpcolg.report(result, "page.html")
        return hpcolg.check(result, restarts=0).passed

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(study).result()
    assert (tmp_path / "page.html").exists()


def test_a_fit_holds_an_economy_that_meets_its_targets(tmp_path, capsys):
    fit = hpcolg.calibrate(TABLE | {"calibration": CALIBRATION}, "fit.toml", result="fit.h5")
    assert capsys.readouterr() == ("", "")
    ratio = hpcolg.solve(fit.economy).aggregates["capital_output_ratio"]
    assert ratio.sel(year=slice(1980, 2004)).mean().item() == pytest.approx(2.9, rel=1e-6)
    assert fit.targets["fitted"].item() == pytest.approx(2.9, rel=1e-6)
    assert hpcolg.load(TABLE, fit.parameters).config == fit.economy.config
    assert hpcolg.load("fit.toml").config == fit.economy.config
    assert hpcolg.open("fit.h5").targets.equals(fit.targets)
    assert "us.capital_output_ratio" in repr(fit)


def test_targets_out_of_reach_raise_and_write_nothing(tmp_path):
    narrow = CALIBRATION | {"parameters": {BETA: [0.94, 0.95]}}
    with pytest.raises(hpcolg.NoEquilibriumError, match="targets are not met"):
        hpcolg.calibrate(hpcolg.load(TABLE), "fit.toml", overrides={"calibration": narrow})
    assert not list(tmp_path.iterdir())


def test_a_failed_check_is_a_value(run):
    assert hpcolg.check(run, restarts=1).passed
    table = run.tables["aggregates"]
    wage = replace(table.variables["wage"], values=1.01 * table["wage"])
    changed = replace(table, variables={**table.variables, "wage": wage})
    wrong = replace(run, tables={**run.tables, "aggregates": changed})
    wrong.save("wrong.h5")
    for given in [wrong, "wrong.h5"]:
        findings = hpcolg.check(given, restarts=0)
        assert findings.passed is False and not findings
        assert f"Failed: {findings.failed[0]}" in str(findings)


def test_a_sweep_whose_data_are_gone_has_not_passed(tmp_path):
    wages = tmp_path / "wages.csv"
    wages.write_text("age,wage\n25,1\n35,1.3\n45,1.5\n55,1.55\n")
    calibration = CALIBRATION | {"targets": {"us": {"wage_profile": wages}}, "tolerance": 0.1}
    result = hpcolg.sweep(
        {"base": TABLE, "calibration": calibration, "grid": {"preferences.sigma": [2]}}, "out.h5"
    )
    wages.unlink()
    findings = hpcolg.check(result, restarts=0)
    assert not findings.passed and "Scenario 0 cannot be checked" in str(findings)


def test_a_report_takes_results_and_paths(run, tmp_path):
    run.save("stored.h5")
    hpcolg.report([run, "stored.h5"], "page.html", years=(2000, 2050), regions="us")
    page = (tmp_path / "page.html").read_text()
    assert "Config of run 1" in page and "Config of stored" in page


def test_a_report_writes_figures(tmp_path):
    result = hpcolg.sweep(JOB | {"keep": {"variables": ["wage"]}}, "out.h5")
    hpcolg.report(result, figures="figures", formats="SVG")
    assert {file.name for file in tmp_path.glob("figures/wage.*")} == {"wage.svg", "wage.csv"}


@pytest.mark.slow
def test_frames_pass_through_every_function():
    def frames(**options):
        own = made_up_demography(1940, 2200, **options)
        return {
            name: pd.DataFrame(getattr(own, name), own.years, own.ages)
            for name in ("population", "survival")
        }

    rate = pd.Series({1950: 0.1, 2000: 0.12})
    key, faster = "regions.us.demography", frames(growth=(0.012, 0.002))
    economy = hpcolg.load(TABLE, {key: frames(), "regions.us.pension.contribution_rate": rate})
    result = hpcolg.solve(economy)
    assert hpcolg.check(result, restarts=0).passed
    np.testing.assert_array_equal(rates(hpcolg.solve(hpcolg.load(result.config))), rates(result))

    other = hpcolg.solve(hpcolg.load(economy, {f"{key}.population": faster["population"]}))
    assert abs(rates(other) - rates(result)).max() > 1e-4
    grid = {f"{key}.population": [frames()["population"], faster["population"]]}
    sweep = hpcolg.sweep({"base": economy, "grid": grid}, "out.h5")
    np.testing.assert_allclose(rates(sweep), [rates(result), rates(other)], atol=1e-12)
    assert hpcolg.check("out.h5", restarts=0).passed
    hpcolg.report(sweep, "page.html")

    job = {"base": TABLE, "calibration": CALIBRATION}
    fit = hpcolg.calibrate(job, "fit.toml", overrides={key: faster})
    assert (
        hpcolg.load("fit.toml").config == hpcolg.load(TABLE, {key: faster} | fit.parameters).config
    )


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("load(3)", "type int"),
        ("load(run)", "Give a path"),
        ("load('us', ['a'])", "overrides are of type list"),
        ("solve(run)", "solve takes an economy"),
        ("solve('us')", r"hpcolg\.load"),
        ("open(None)", "path is of type NoneType"),
        ("open('a\\0')", "no file can be called"),
        ("run.save(3)", "Give a path"),
        ("sweep(None, 'o.h5')", "type NoneType"),
        ("sweep(JOB)", "needs a file to write.*dry_run=True"),
        ("sweep(JOB, 3)", "output is of type int"),
        ("sweep(load(TABLE), 'o.h5')", "is an economy, not a job"),
        ("sweep(JOB | {'base': 3}, 'o.h5')", "base is 3"),
        ("sweep(JOB | {'base': run}, 'o.h5')", "base is of type"),
        ("sweep(JOB, 'o.h5', overrides='a=1')", "overrides are of type str"),
        ("sweep(JOB, 'o.h5', team_size=0)", "at least 1"),
        ("sweep(JOB, 'o.h5', team_size=2)", "team_size 2 does not divide"),
        ("sweep(JOB, 'o.h5', part='0/2')", r"\(0, 4\) to \(3, 4\)"),
        ("sweep(JOB, 'o.h5', part=(2, 2))", "Count from 0"),
        ("sweep(JOB, 'o.h5', replace='no')", "True or False"),
        ("sweep(JOB, dry_run=True, part=(0, 2))", "Remove part"),
        ("calibrate([])", "type list"),
        ("calibrate(TABLE)", r"no \[calibration\] table"),
        ("calibrate(JOB)", "is a sweep"),
        ("calibrate('us', result=True)", "result is of type bool"),
        ("calibrate('us', verbose=None)", "True or False"),
        ("check(load(TABLE))", "A result is needed"),
        ("check('none.h5')", "There is no file"),
        ("check(run, scenarios=[0])", "one run.*Remove scenarios"),
        ("check(run, scenarios='0')", "whole number"),
        ("check(run, restarts=1.5)", "whole number"),
        ("check(run, restarts=10**6)", "at most 10,000"),
        ("report([], 'p.html')", "at least one result"),
        ("report([run, 3], 'p.html')", "A result is needed, not 3"),
        ("report(run.aggregates, 'p.html')", "A result is needed"),
        ("report(run)", "Say where the report goes.*figures=FOLDER"),
        ("report('us.toml', 'p.html')", "`hpcolg run -o OUT.h5`"),
        ("report(run, 'p.html', years='20')", "no span"),
        ("report(run, 'p.html', regions=[1])", "regions has 1"),
        ("report(run, 'p.html', labels=['a', 'b'])", "labels once for each file or result"),
        ("report(run, figures='f', formats='gif')", "no format 'gif'"),
    ],
)
def test_a_wrong_argument_is_an_input_error(call, message, run, tmp_path):
    with pytest.raises(InputError, match=message):
        eval(call, {**vars(hpcolg), "run": run, "JOB": JOB, "TABLE": TABLE})
    assert not list(tmp_path.iterdir())
