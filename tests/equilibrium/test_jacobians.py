"""The structured Jacobians against dense linear algebra and finite differences."""

import numpy as np
import pytest
from support import made_up_economy

from hpcolg.economy.cohorts import Cohorts, tiles_of
from hpcolg.economy.markets import imbalances, prices_at
from hpcolg.equilibrium.block_arrow import BlockArrow, sweep
from hpcolg.equilibrium.sequence_space import responses
from hpcolg.equilibrium.solve import solve_equilibrium, with_own_jacobian
from hpcolg.parallel.team import SOLO

STILL = {"home": {"growth": (0.005, 0.005), "longevity": 0.0, "boom": 0.0}}


@pytest.mark.parametrize("is_open", [False, True])
def test_the_block_arrow_inverts_its_matrix(is_open):
    rng = np.random.default_rng(0)
    blocks = np.eye(4) + 0.2 * rng.normal(size=(5, 4, 4))
    shares, change = rng.dirichlet(np.ones(5))[:, None], rng.normal(size=(5, 4, 1))
    if is_open:
        change[:, 0] = change[0, 0]
    effect = blocks @ change
    if is_open:
        effect[:, 0] = (shares * effect[:, 0]).sum()
    inverse = BlockArrow(sweep(blocks[..., None], is_open), shares if is_open else None)
    np.testing.assert_allclose(inverse(effect), change, atol=1e-12)


@pytest.mark.parametrize("formula", ["flat", "earnings-points"])
def test_the_sequence_space_jacobian_is_that_of_a_flat_path(formula):
    economy = made_up_economy({"regions.home.pension.formula": formula}, STILL)
    solution, timeline = solve_equilibrium(economy), economy.timeline
    region, years, shocked = economy.regions[0], timeline.solved, timeline.index(2100)
    (state,) = solution.states(years.start, SOLO)
    everyone = Cohorts(region, tiles_of(region, range(years.stop)), years.start, state)

    def gaps(row, step):
        unknowns = solution.path.unknowns[0].copy()
        unknowns[row, shocked] += step
        totals = everyone.solve(prices_at(region, unknowns))
        near = slice(shocked - timeline.ages + 1, shocked + timeline.ages + 1)
        return imbalances(region, unknowns[:, near], totals[:, near], near)

    differences = np.stack([(gaps(row, 1e-6) - gaps(row, -1e-6)) / 2e-6 for row in range(4)], 1)
    np.testing.assert_allclose(responses(solution.final, 0), differences, atol=2e-4)


@pytest.mark.parametrize("regions", [["home"], ["home", "away"]])
def test_a_neighbour_needs_fewer_passes_and_gets_the_same_answer(regions):
    def economy(longevity):
        opening = {"capital_market.opens": 1970} if len(regions) > 1 else {}
        return made_up_economy(opening, {name: {"longevity": longevity} for name in regions})

    base = with_own_jacobian(solve_equilibrium(economy(0.7)))
    before = base.path.unknowns.copy()
    warm, cold = solve_equilibrium(economy(0.8), near=base), solve_equilibrium(economy(0.8))
    np.testing.assert_allclose(warm.path.prices, cold.path.prices, rtol=1e-7)
    assert len(warm.path.history) <= 6 * len(regions) < len(cold.path.history)
    np.testing.assert_array_equal(base.path.unknowns, before)
