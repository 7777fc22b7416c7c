"""Frisch elasticities against finite differences of one year's choice."""

import numpy as np
import pytest
from scipy.optimize import fsolve
from support import made_up_economy

from hpcolg.equilibrium.solve import solve_equilibrium
from hpcolg.outcomes.elasticities import elasticities_table, hours_responses
from hpcolg.outcomes.life_cycles import region_lives

YEAR = 2000 - 1900
PHI = 0.37


def hours_at(factor, c, hours, e, h, sigma, psi, training_responds):
    """Solve the first-order conditions at a wage times `factor`, with the multipliers held."""

    def marginal_utilities(c, leisure):
        power = (c**PHI * leisure ** (1 - PHI)) ** (1 - sigma)
        return np.array([PHI * power / c, (1 - PHI) * power / leisure])

    of_goods, of_time = marginal_utilities(c, 1 - hours - e)

    def conditions(choice):
        u_c, u_leisure = marginal_utilities(choice[0], 1 - choice[1] - choice[2])
        learning = of_time * (choice[2] * h) ** (psi - 1) / (e * h) ** (psi - 1)
        last = u_leisure / learning if training_responds else choice[2] / e
        return u_c / of_goods - 1, u_leisure / (factor * of_time) - 1, last - 1

    return fsolve(conditions, [c, hours, e], xtol=1e-12)[1]


@pytest.mark.parametrize("sigma", [1.0, 2.0])
def test_both_kinds_match_finite_differences(sigma):
    psi = {"1900": 0.586, "1985": 0.55}
    economy = made_up_economy({"preferences.sigma": sigma, "regions.home.human_capital.psi": psi})
    solution = solve_equilibrium(economy)
    lives, (_, responses) = region_lives(solution, 0), hours_responses(solution, 0)
    for age, own_psi in [(31, 0.55), (32, 0.586), (55, 0.586)]:
        at = 0, age - 16, YEAR
        plan = [lives[name][at] for name in ("consumption", "hours", "training", "human_capital")]
        for kind in (0, 1):
            up, down = (hours_at(np.exp(d), *plan, sigma, own_psi, kind) for d in (1e-4, -1e-4))
            assert responses[kind][at] == pytest.approx((up - down) / 2e-4, rel=1e-6)


def test_a_groups_elasticity_weighs_those_at_work_by_their_hours():
    types = {"plain": {"share": 0.6}, "able": {"share": 0.4, "xi": 0.3}}
    solution = solve_equilibrium(made_up_economy({"regions.home.types": types}))
    table, lives = elasticities_table(solution), region_lives(solution, 0)
    hours, e, people = (lives[name][1, :, YEAR] for name in ("hours", "training", "population"))
    assert hours[0] == 0, "the able should study full time at first"
    labels, ages = table["ages"].tolist(), np.arange(16, 91)
    assert labels[:3] == ["all", "16 to 19", "20 to 29"]
    for label, members in [("all", ages > 0), ("30 to 39", (ages >= 30) & (ages < 40))]:
        at_work = members & (hours > 0)
        each = (1 + PHI) / 2 * (1 - hours - e)[at_work] / hours[at_work]
        expected = np.average(each, weights=(people * hours)[at_work])
        assert table["frisch"][0, 1, labels.index(label), YEAR] == pytest.approx(expected)
    assert np.isnan(table["frisch"][:, :, labels.index("70 to 79")]).all()


def test_training_that_is_fixed_adds_nothing():
    fixed = {"regions.home.human_capital.fixed_at_average_of": [1960, 2005]}
    table = elasticities_table(solve_equilibrium(made_up_economy(fixed)))
    np.testing.assert_array_equal(table["frisch"], table["frisch_with_training"])
