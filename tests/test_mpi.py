"""Real ranks under a real mpirun."""

import time

import numpy as np
import pytest
from support import MPIRUN, reference_config, run_hpcolg, run_python

import hpcolg
from hpcolg.config.document import parse_assignments

pytestmark = pytest.mark.skipif(not MPIRUN, reason="needs mpirun")

REFORM = "reform={announced=2025, regions.south.pension.retirement_age=66}"
UNLIKE = [
    "regions.south.production.alpha=0.4",
    "regions.south.return_wedge=0.002",
    "reform={announced=2025, capital_market.world_interest_rate=0.09}",
]
# Three tiles of cohorts in all, so some of five ranks have none.
TINY = [
    "time.first_year=2000",
    "time.last_year=2015",
    "ages.last=40",
    "regions.north.pension.retirement_age=35",
]

NORTH, CHANGE = "regions.north.", "reform.regions.north.pension"
SURPRISE = ["time.last_year=2120", "reform.announced=2025"]
FRACTION = [
    *SURPRISE,
    NORTH + "pension.retirement_age=64.25",
    CHANGE + '.retirement_age={1960=64.5, 1978=67.5, between="linear", by="birth"}',
]
SWITCH = [
    *SURPRISE,
    NORTH + 'pension={formula="earnings-points", contribution_rate=0.12, retirement_age=64.5}',
    NORTH + "pension.basic_pension=0.05",
    CHANGE + '={formula="notional-accounts", notional_return="wage-bill"}',
]
CHOICE = [
    *SURPRISE,
    'bequests.rule="heirs"',
    NORTH + "types={plain={share=0.6, frailty=0.3}, able={share=0.4, xi=0.18}}",
    NORTH + "retirement_choice={ages=[63, 66], work_cost=0.12, taste_scale=0.05}",
    NORTH + 'pension={formula="earnings-points", contribution_rate=0.12, retirement_age=65}',
    NORTH + "pension.earliest_age=63.5",
    CHANGE + ".retirement_age=66",
]
COMPENSATED_SWITCH = [*CHOICE, CHANGE + '.formula="notional-accounts"', "reform.compensate=true"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "ranks", "keys"),
    [
        (
            "open-reform",
            3,
            [REFORM, "regions.north.human_capital.fixed_at_average_of=[1960, 2005]"],
        ),
        ("closed", 5, TINY),
        ("open-reform", 3, UNLIKE),
        ("closed", 3, FRACTION),
        pytest.param("open-reform", 3, SWITCH, marks=pytest.mark.slow),
        pytest.param("closed", 3, CHOICE, marks=pytest.mark.slow),
        pytest.param("closed", 3, COMPENSATED_SWITCH, marks=pytest.mark.slow),
    ],
)
def test_any_number_of_ranks_agrees_with_one(name, ranks, keys, tmp_path):
    config, out = reference_config(name), tmp_path / "out.h5"
    run = run_hpcolg("run", config, "-o", out, *(f"--set={key}" for key in keys), ranks=ranks)
    assert run.returncode == 0, run.stderr
    assert run.stdout.count("Largest gaps") == 1
    alone, together = hpcolg.solve(hpcolg.load(config, parse_assignments(keys))), hpcolg.open(out)
    for table in set(alone.tables) - {"history"}:
        for variable in alone.tables[table].variables:
            values = together.tables[table][variable], alone.tables[table][variable]
            np.testing.assert_allclose(*values, rtol=1e-9, atol=1e-9, err_msg=variable)


@pytest.mark.parametrize("rank", [0, 1])
def test_a_fault_on_one_rank_ends_all_with_one_message(rank, tmp_path):
    stamp = tmp_path / "failed"
    program = f"""
import pathlib
from hpcolg import cli
from hpcolg.equilibrium import world
from hpcolg.parallel.launcher import launch

def fail(*arguments):
    pathlib.Path({str(stamp)!r}).touch()
    raise MemoryError

if launch().rank == {rank}:
    world.Region.terms = fail
cli.main()
"""
    out = tmp_path / "out.h5"
    run = run_python("-c", program, "run", reference_config("closed"), "-o", out, ranks=2)
    assert time.time() - stamp.stat().st_mtime < 10
    assert run.returncode != 0
    assert run.stderr.count("Error:") == 1
    assert not out.exists()


@pytest.mark.parametrize(
    ("key", "status"), [("preferences.bta=1", 2), ("preferences.beta=1e-9", 3)]
)
def test_an_error_on_all_ranks_is_said_once(key, status):
    run = run_hpcolg("run", reference_config("closed"), "--set", key, ranks=2)
    assert run.returncode == status
    assert run.stderr.count("Error:") == 1
    assert "Traceback" not in run.stderr


def test_a_launcher_that_does_not_match_the_library_is_refused(tmp_path):
    foreign = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}
    run = run_hpcolg("run", reference_config("closed"), "-o", tmp_path / "out.h5", env=foreign)
    assert run.returncode == 2
    assert "started 2 ranks" in run.stderr
    assert not list(tmp_path.iterdir())


def test_one_process_needs_no_mpi_library_and_pins_its_threads():
    program = """
import atexit, sys
from hpcolg import cli
sys.modules["mpi4py"] = None
def threads():
    import threadpoolctl
    print("threads", {pool["num_threads"] for pool in threadpoolctl.threadpool_info()})
atexit.register(threads)
cli.main()
"""
    run = run_python("-c", program, "run", reference_config("closed"), env={"OMP_NUM_THREADS": "8"})
    assert run.returncode == 0, run.stderr
    assert "threads {1}" in run.stdout
