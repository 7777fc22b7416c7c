"""From a job file to its scenarios."""

import itertools
import tracemalloc

import numpy as np
import pytest
from scipy.stats import qmc
from sweeps.sweeping import ECONOMY, hpcolg, write_job

from hpcolg import InputError
from hpcolg.config.shipped import shipped_files
from hpcolg.parallel.team import SOLO
from hpcolg.sweeps import validation
from hpcolg.sweeps.plan import SweepPlan, read_sources, value_at

BETA = '[grid]\n"preferences.beta" = [0.98, 0.99]\n'


def plan_of(folder, text):
    return SweepPlan(read_sources(write_job(folder, text)))


def test_all_axes_combine_with_the_last_key_fastest(tmp_path):
    plan = plan_of(
        tmp_path,
        """
        scenarios = [{ name = "a" }, { name = "b", production.alpha = 0.3 }]
        projections = { variants = ["medium", "low-fertility"], draws = 3, seed = 7 }
        [grid]
        "preferences.beta" = [0.98, 0.99]
        preferences.sigma = { from = 1, to = 3, count = 3 }
        """,
    )
    keys = ["production.alpha", "projection.variant", "projection.draw"]
    keys += ["preferences.beta", "preferences.sigma"]
    found = [tuple(value_at(plan.document(n), key) for key in keys) for n in range(plan.count)]
    levels = [0.33, 0.3], ["medium", "low-fertility"], [0, 1, 2], [0.98, 0.99], [1, 2, 3]
    assert found == list(itertools.product(*levels))
    assert value_at(plan.document(5), "projection.seed") == 7
    assert all(plan.number(plan.levels(n)) == n for n in range(plan.count))


def test_steps_are_the_numbers_one_would_write(tmp_path):
    plan = plan_of(tmp_path, "grid.preferences.phi = { from = 0.1, to = 0.7, count = 7 }")
    values = [plan.overrides(n)["preferences.phi"] for n in range(7)]
    assert values == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]


def test_a_huge_grid_takes_no_memory(tmp_path):
    span = "{ from = 0.3, to = 0.4, count = 1001 }"
    keys = ("preferences.beta", "preferences.phi", "production.alpha")
    job = write_job(tmp_path, "\n".join(f"grid.{key} = {span}" for key in keys))
    sources = read_sources(job)
    tracemalloc.start()
    plan = SweepPlan(sources)
    last_but_one = plan.overrides(plan.count - 2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert plan.count == 1001**3 and peak < 1e6
    assert list(last_but_one.values()) == [0.4, 0.4, 0.3999]
    ended = hpcolg("sweep", job, "-o", tmp_path / "out.h5")
    assert ended.status == 2 and "a sweep holds up to" in ended.err


def test_the_sample_is_sobols_in_any_order(tmp_path):
    plan = plan_of(
        tmp_path,
        """
        [sample]
        count = 16384
        seed = 3
        ranges.preferences.beta = [0.9, 1.0]
        ranges."solver.tolerance" = { from = 1e-10, to = 1e-6, log = true }
        ranges.regions.us.pension.retirement_age = { from = 62, to = 65, whole = true }
        """,
    )
    unit = qmc.Sobol(3, seed=3).random(16384)
    for n in [16383, 0, 9000, 4096, 4095, 12288]:
        expected = [0.9 + unit[n, 0] / 10, 10 ** (4 * unit[n, 1] - 10), 62 + int(4 * unit[n, 2])]
        np.testing.assert_allclose(list(plan.overrides(n).values()), expected, rtol=1e-12)
    ages = [plan.overrides(n)["regions.us.pension.retirement_age"] for n in range(64)]
    assert np.bincount(ages)[62:].tolist() == [16] * 4


def test_a_quoted_key_replaces_a_table_and_a_bare_one_reaches_into_it(tmp_path):
    plan = plan_of(
        tmp_path,
        """
        [[scenarios]]
        name = "bare"
        regions.us.pension.retirement_age = { 1900 = 65, 1990 = 67 }
        [[scenarios]]
        name = "quoted"
        "regions.us.pension" = { retirement_age = 60 }
        """,
    )
    bare, quoted = (value_at(plan.document(n), "regions.us.pension") for n in range(2))
    assert bare == {"contribution_rate": 0.12, "retirement_age": {"1900": 65, "1990": 67}}
    assert quoted == {"retirement_age": 60}


def test_unset_in_a_grid_also_stands_for_an_absent_key(tmp_path):
    plan = plan_of(tmp_path, 'grid.capital_market.opens = ["unset", 1970]')
    assert [value_at(plan.document(n), "capital_market.opens") for n in (0, 1)] == [None, 1970]


def test_files_are_relative_to_the_job_and_patterns_sort_by_number(tmp_path):
    (tmp_path / "economy.toml").write_text(ECONOMY)
    folder = tmp_path / "jobs"
    folder.mkdir()
    for name in ("p10", "p2", "s10", "s2"):
        (folder / f"{name}.csv").touch()
    (folder / "job.toml").write_text(
        'base = "../economy.toml"\n'
        'projections.files = ["p2.csv", { population = "p*.csv", us.survival = "s*.csv" }]'
    )
    plan = SweepPlan(read_sources(folder / "job.toml"))
    tables = [value_at(plan.document(n), "regions.us.demography") for n in range(plan.count)]
    assert [(table["population"], table.get("survival")) for table in tables] == [
        (f"{folder}/p2.csv", None),
        (f"{folder}/p2.csv", f"{folder}/s2.csv"),
        (f"{folder}/p10.csv", f"{folder}/s10.csv"),
    ]


def test_words_are_not_taken_for_files(tmp_path):
    (tmp_path / "medium").touch()
    text = 'projections.variants = ["medium"]\n'
    plan = plan_of(
        tmp_path, text + 'set.regions.us.demography.countries = ["Australia/New Zealand"]'
    )
    assert value_at(plan.document(0), "projection.variant") == "medium"
    assert value_at(plan.base, "regions.us.demography.countries") == ["Australia/New Zealand"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "varies nothing"),
        ("[gird]\nx = [1]", "unknown key gird. Did you mean grid?"),
        ('[grid]\n"preferences.beta" = []', "grid.preferences.beta: give a list of at least one"),
        ('[grid]\n"preferences.beta" = 0.9', "give a list"),
        ('[grid]\n"preferences.beta" = { from = 1, to = 2 }', "count = ..."),
        ('[grid]\n"preferences.beta" = { from = 1, to = 2, count = 1 }', "count is 1"),
        ('[grid]\n"preferences.bta" = [0.9]', "Did you mean beta?"),
        ('[grid]\n"preferences..beta" = [0.9]', "is not a key"),
        (BETA + "preferences.beta = [0.9]", "preferences.beta is given twice"),
        (BETA + '"preferences.phi" = [0.4, 2]', "scenario 1 (preferences.beta = 0.98, pref"),
        ('grid.model = ["human-capital"]', "model cannot vary"),
        ("set.preferences.beta = 0.9\n" + BETA, "preferences.beta in set has no effect"),
        ("set.preferences.sigma = -1\n" + BETA, "base economy.toml: preferences.sigma is -1"),
        ("scenarios = [{ preferences.beta = 0.9 }]", "scenarios.0 needs a name"),
        ('scenarios = [{ name = "a" }, { name = "a" }]', "two scenarios are named a"),
        ("sample = { count = 4, ranges.preferences.beta = [1, 0.9] }", "lower end first"),
        ("sample = { count = 4, ranges.preferences.beta = [1] }", "give two ends"),
        ("sample = { count = 4, ranges.ages.last = [80, 90] }", "should be a whole number"),
        ("projections.seed = 1", "give variants, files or draws"),
        ('projections = { variants = ["medium"], seed = 1 }', "seed has no effect"),
        ('projections.variants = ["medium", "hgih-fertility"]', "Did you mean high-fertility?"),
        ('projections.files = "none/*.csv"', "matches none/*.csv"),
        ('projections.files = [{ mars.population = "p.csv" }]', "cannot set mars.population"),
        ('projections.files = ["lost.csv"]', "lost.csv"),
        (BETA + '[keep]\ntables = ["agregates"]', "Did you mean aggregates?"),
        (BETA + '[keep]\nvariables = ["consumption"]', "keep.variables has consumption"),
        (BETA + "[keep]\nyears = [2000, 2500]", "run from 1940 to 2200"),
        (BETA + "[keep]\nyears = { from = 2050, to = 2000 }", "earlier year first"),
        (BETA + '[keep]\nregions = ["US"]', "Did you mean us?"),
    ],
)
def test_a_bad_job_is_refused_and_leaves_nothing(tmp_path, text, message):
    ended = hpcolg("sweep", write_job(tmp_path, text), "-o", tmp_path / "out.h5")
    assert ended.status == 2 and message in ended.err and "job.toml" in ended.err
    assert "Solving" not in ended.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["economy.toml", "job.toml"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["us", "-o", "out.h5"], "is an economy, not a job"),
        (["projection", "-o", "out.h5"], "Did you mean projections?"),
        (["job.toml"], "Add -o"),
        (["job.toml", "-o", "job.toml"], "also an input"),
        (["job.toml", "-o", "economy.toml"], "also an input"),
        (["job.toml", "-o", "out.h5", "--part", "2/2"], "Count from 0"),
        (["job.toml", "-o", "out.h5", "--team-size", "2"], "does not divide"),
    ],
)
def test_bad_arguments(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(write_job(tmp_path, BETA).parent)
    ended = hpcolg("sweep", *arguments)
    assert ended.status == 2 and message in ended.err


def test_one_bad_combination_in_a_large_grid_stops_all_solving(tmp_path, monkeypatch):
    monkeypatch.setattr(validation, "_PARSED", 3)
    text = "grid.welfare.base_year = [2000, 2150, 2001, 2002]\n"
    text += "grid.time.last_year = [2200, 2149, 2201, 2202, 2203, 2204, 2205, 2206, 2207]"
    ended = hpcolg("sweep", write_job(tmp_path, text), "-o", tmp_path / "out.h5")
    assert ended.status == 2 and "scenario 10 " in ended.err
    assert "Validating 36" in ended.err and "Solving" not in ended.err


def test_a_bad_source_of_data_is_found_at_any_level(tmp_path):
    countries = ", ".join(['["USA"]'] * 7 + ['["Atlantis"]'] + ['["USA"]'] * 2)
    plan = plan_of(
        tmp_path, f"projections.draws = 5\ngrid.regions.us.demography.countries = [{countries}]"
    )
    with pytest.raises(InputError, match=r"scenario 7 .*Atlantis"):
        validation.check_quickly(plan, SOLO, lambda: None)


@pytest.mark.parametrize("name", [n for n in shipped_files("jobs") if "calibrate-" not in n])
def test_shipped_jobs_are_valid(name):
    plan = SweepPlan(read_sources(name))
    validation.check_each(plan, validation.spread(plan.count, 16), SOLO, lambda: None)
    assert plan.count == 1000 if name == "projections" else plan.count > 1
