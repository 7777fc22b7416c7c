"""The inverse Jacobian under rules for debt meets those rules exactly, in any capital market."""

import numpy as np
import pytest
from support import made_up_economy

from hpcolg.economy.block import Paths
from hpcolg.equilibrium import sequence_space
from hpcolg.equilibrium.rules import RuledInverse, years_held
from hpcolg.equilibrium.schur import schur_complement
from hpcolg.equilibrium.solve import solve_equilibrium

BUDGET = {"adjusts": "consumption_tax", "consumption_tax": 0.25, "debt": 0.4, "spending": 0.15}
YEARS = {"floats_from": 2000, "adjusts_from": 2010}
RULES = {
    "a": {"rule": "permanent"},
    "b": {"rule": "gradual", "debt_target": 0.3, "debt_speed": 0.1},
    "c": {"rule": "permanent", "adjusts_from": 2004},
}


@pytest.mark.parametrize("market", [{}, {"opens": 1900}])
def test_a_step_meets_the_rules(market):
    overrides = {f"regions.{name}.government": BUDGET | YEARS | own for name, own in RULES.items()}
    overrides |= {"time.last_year": 2150, "capital_market": market}
    economy = made_up_economy(overrides, {name: {} for name in RULES})
    final, regions, years = (
        solve_equilibrium(economy).final,
        economy.regions,
        economy.timeline.solved,
    )
    count, rows = years.stop - years.start, [row.name for row in regions[0].rows]
    period = sequence_space.period_for(count + years_held(regions), regions[0].ages)
    jacobians = np.array([sequence_space.by_frequency(final, n, period) for n in range(3)])
    rng = np.random.default_rng(0)
    shares = rng.dirichlet([50] * 3, count).T if market else None
    inverse = RuledInverse(
        schur_complement(jacobians, bool(market)), shares, period, regions, years
    )

    residuals = rng.normal(size=(3, len(rows), count))
    residuals[:, 0] = residuals[0, 0]
    step = np.zeros((3, len(rows), economy.timeline.length))
    step[..., years] = inverse(residuals)
    for n, region in enumerate(regions):
        (rule,) = region.rules
        moved = rule.residual(Paths(**dict(zip(rows, step[n], strict=True)))) + rule.value
        np.testing.assert_allclose(moved[years], residuals[n, rows.index(rule.unknown)], atol=1e-7)
