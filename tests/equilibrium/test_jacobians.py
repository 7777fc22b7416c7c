"""The structured Jacobians against dense linear algebra and finite differences."""

import numpy as np
import pytest
from support import made_up_economy

from hpcolg.economy.capital_market import CapitalMarket
from hpcolg.equilibrium.schur import InverseJacobian, schur_complement, solve_each_year
from hpcolg.equilibrium.sequence_space import responses
from hpcolg.equilibrium.solve import solve_equilibrium, with_own_jacobian
from hpcolg.households.contract import EXACT, Assignment
from hpcolg.parallel.team import SOLO

PRICES = ["capital_intensity", "interest_rate", "wage", "transfer"]
PRICES += ["contribution_rate", "benefit_rate", "earnings_index"]
STILL = {"home": {"growth": (0.005, 0.005), "longevity": 0.0, "boom": 0.0}}


@pytest.mark.parametrize("is_open", [False, True])
def test_the_schur_complement_inverts_its_matrix(is_open):
    rng = np.random.default_rng(0)
    jacobian = np.eye(4) + 0.2 * rng.normal(size=(5, 4, 4))
    shares, change = rng.dirichlet(np.ones(5))[:, None], rng.normal(size=(5, 4, 1))
    if is_open:
        change[:, 0] = change[0, 0]
    effect = jacobian @ change
    if is_open:
        effect[:, 0] = (shares * effect[:, 0]).sum()
    inverse = InverseJacobian(
        schur_complement(jacobian[..., None], is_open), shares if is_open else None
    )
    np.testing.assert_allclose(inverse(effect), change, atol=1e-12)
    once = solve_each_year(jacobian, shares if is_open else None, effect)
    np.testing.assert_allclose(once, change, atol=1e-12)


@pytest.mark.parametrize("formula", ["flat", "earnings-points"])
def test_the_sequence_space_jacobian_is_that_of_a_flat_path(formula):
    economy = made_up_economy({"regions.home.pension.formula": formula}, STILL)
    solution, timeline = solve_equilibrium(economy), economy.timeline
    region, years, shocked = economy.regions[0], timeline.solved, timeline.index(2100)
    (state,) = solution.path.states(years.start, SOLO)
    everyone = region.households.planner(Assignment(range(years.stop), years.start, state))

    @np.errstate(all="ignore")
    def gaps(row, step):
        unknowns = solution.path.unknowns[0].copy()
        unknowns[row, shocked] += step
        prices = region.prices(unknowns)
        totals = everyone.totals(region.terms(prices), EXACT)
        residuals = np.array(region.residuals(prices, totals, CapitalMarket(), 0))
        return residuals[:, shocked - timeline.ages + 1 : shocked + timeline.ages + 1]

    differences = np.stack([(gaps(row, 1e-6) - gaps(row, -1e-6)) / 2e-6 for row in range(4)], 1)
    np.testing.assert_allclose(responses(solution.final, 0), differences, atol=2e-4)


@pytest.mark.parametrize("regions", [["home"], ["home", "away"]])
def test_a_neighbour_needs_fewer_passes_and_gets_the_same_answer(regions):
    def economy(longevity):
        opening = {"capital_market.opens": 1970} if len(regions) > 1 else {}
        return made_up_economy(opening, {name: {"longevity": longevity} for name in regions})

    base = with_own_jacobian(solve_equilibrium(economy(0.7)))
    before = base.path.unknowns.copy()
    warm, cold = solve_equilibrium(economy(0.8), warm_start=base), solve_equilibrium(economy(0.8))
    for own, other in zip(warm.path.prices, cold.path.prices, strict=True):
        for name in PRICES:
            np.testing.assert_allclose(getattr(own, name), getattr(other, name), rtol=1e-7)
    assert len(warm.path.history) <= 6 * len(regions) < len(cold.path.history)
    np.testing.assert_array_equal(base.path.unknowns, before)
