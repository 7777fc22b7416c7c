"""The authority's lump sums do not depend on how types and lineages are split among ranks."""

import numpy as np
import pytest
from support import MPIRUN, run_hpcolg

import hpcolg

SETTINGS = [
    "solver.tolerance=1e-10",
    "bequests.rule=heirs",
    "ages.last=105",
    "regions.home.types={frail={share=0.4, frailty=0.3}, hale={share=0.6, frailty=-0.2}}",
    "regions.home.pension.formula=earnings-points",
    "regions.home.pension.replacement_rate=0.5",
    "reform.announced=2030",
    "reform.compensate=true",
    "reform.regions.home.government.pension_tax=0.2",
]


@pytest.mark.slow
@pytest.mark.skipif(not MPIRUN, reason="needs mpirun")
@pytest.mark.parametrize("sigma", [1, 2])
def test_three_ranks_pay_what_one_does(sigma, tmp_path):
    settings = [*SETTINGS, f"preferences.sigma={sigma}", "preferences.beta=0.98"]
    options, results = [word for own in settings for word in ("--set", own)], []
    for ranks in (None, 3):
        out = tmp_path / f"{ranks}.h5"
        run = run_hpcolg("run", "government", "-o", out, *options, ranks=ranks)
        assert run.returncode == 0, run.stderr
        results.append(hpcolg.open(out))
    for table in ("compensated", "compensation", "efficiency"):
        one, three = (getattr(result, table) for result in results)
        for name in one.data_vars:
            np.testing.assert_allclose(three[name], one[name], rtol=1e-7, atol=1e-7, err_msg=name)
    assert abs(results[0].compensation["lump_sum"]).max() > 0.1
