"""Ranks split types and cohorts, and the tables by type do not show it."""

import numpy as np
import pytest
from support import MPIRUN, run_hpcolg

import hpcolg

pytestmark = pytest.mark.skipif(MPIRUN is None, reason="needs mpirun")

CONFIG = """
time = { first_year = 1900, last_year = 2300 }
ages = { entry = 16, last = 95 }
preferences = { sigma = 2.0, beta = 0.99, phi = 0.4, household_size = true }
production = { alpha = 0.33, delta = 0.05 }
bequests = { rule = "heirs" }
capital_market = { opens = 1980 }
welfare = { base_year = 2010 }
solver = { tolerance = 1e-10 }
reform = { announced = 2030, regions.us.pension.retirement_age = 67 }

[region_defaults]
productivity = { growth = 0.018 }
human_capital = { xi = 0.16, psi = 0.62, delta = 0.008 }

[regions.us]
demography = { countries = ["USA"] }
pension = { formula = "earnings-linked", retirement_age = 66, start_year = 1935 }
types.frail = { share = 0.3, xi = 0.15, frailty = 0.5 }
types.usual = { share = 0.5 }
types.able = { share = 0.2, xi = 0.18, frailty = -0.3 }

[regions.sweden]
demography = { countries = ["SWE"] }
pension = { formula = "notional-accounts", retirement_age = 65, contribution_rate = 0.16 }
types.frail = { share = 0.4, frailty = 0.3 }
types.robust = { share = 0.6, frailty = -0.2 }
"""


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [3, 7])
def test_several_ranks_give_the_tables_of_one(ranks, tmp_path):
    (tmp_path / "types.toml").write_text(CONFIG)
    done = run_hpcolg("run", "types.toml", "-o", "out.h5", ranks=ranks, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    several = hpcolg.open(tmp_path / "out.h5").tables
    one = hpcolg.solve(hpcolg.load(tmp_path / "types.toml")).tables
    assert np.nanmax(abs(several["audit"]["goods_market"])) < 1e-8
    for table in ("aggregates", "households", "types", "cohorts", "welfare", "reform"):
        for name in one[table].variables:
            np.testing.assert_allclose(
                several[table][name], one[table][name], 1e-6, 1e-7, err_msg=f"{table}: {name}"
            )
