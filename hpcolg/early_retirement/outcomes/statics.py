"""How a steady state's retirement age responds to small changes: the paper's Table 1, and more.

An interior age solves reward(R) = cost(R), where the cost is the disutility of a year's work in
goods. A change moves the reward or the disutility directly, which is its substitution effect, and
moves the cost through the level of consumption, which is its wealth effect. Each is divided by ζ₀,
the rate at which the cost overtakes the reward. At a corner small changes do nothing.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.equilibrium.steady_state import RetirementSteadyState

# The effects of these are per log unit, and those of the others per unit.
_PROPORTIONAL = "disutility", "efficiency", "mu1"
# A change of slope keeps the benefit at the chosen age.
PARAMETERS = "poll_tax", "labour_tax", "benefit", "benefit_slope", *_PROPORTIONAL


def comparative_statics(state: RetirementSteadyState) -> Floats:
    """`[substitution or wealth effect, parameter]`, in years of age. Other taxes do not adjust."""
    if state.choice.at_corner[0]:
        return np.zeros((2, len(PARAMETERS)))
    economy, policy, newborn, age = state.economy, state.policy, state.newborn, state.retirement
    law, rate, tails = economy.laws[state.law], economy.interest_rate, economy.tails
    eligible, kept = age >= policy.eligibility_age, 1.0 - policy.labour_tax
    wage, slope = economy.wage * economy.efficiency(age), float(policy.benefit_slope(age))
    discount = law.survival(age, rate)
    pension_years = economy.annuities_from(max(age, policy.eligibility_age))[state.law]
    earned = newborn.wages[0] - tails.income(age, state.law)[1]
    income, cost = state.level * newborn.consumption_cost[0], newborn.margins(np.array([age]))[1][0]

    # The paper's ζ₁ is what more lifetime income adds to the cost.
    zeta_1 = cost / (economy.sigma * income)
    disutility_growth = economy.disutility.slope(age) / economy.disutility(age)
    cost_slope = cost * (disutility_growth + rate - economy.theta)
    reward_slope = kept * economy.wage * economy.efficiency.slope(age)
    reward_slope += slope * ((rate + law.rate(age)) * pension_years / discount - 2.0)
    zeta_0 = cost_slope + zeta_1 * cost * discount - reward_slope

    longer_pension, saved = _effects_of_mu1(state)
    # Each parameter's direct effect on the reward less the cost, and on lifetime income.
    direct, on_income = np.array(
        [
            (0.0, -newborn.annuity[0]),
            (-wage, -earned),
            (-float(eligible), pension_years),
            (eligible * pension_years / discount, 0.0),
            (-cost, 0.0),
            (kept * wage, kept * earned),
            (slope * longer_pension / discount, saved),
        ]
    ).T
    return np.asarray(np.array([direct, -zeta_1 * on_income]) / zeta_0) + 0.0


def _effects_of_mu1(state: RetirementSteadyState) -> tuple[float, float]:
    """The effects on the annuity of one who has reached retirement, and on lifetime saving."""
    economy, policy, age = state.economy, state.policy, state.retirement
    law, (ages, weights) = economy.laws[state.law], state.quadrature
    weights = weights * law.survival(ages, economy.interest_rate)
    ageing = law.senescence(ages)
    earning = (1.0 - policy.labour_tax) * economy.wage * economy.efficiency(ages)
    income = np.where(ages < age, earning, policy.paid(age, ages))
    saving = income - policy.poll_tax - state.level * economy.consumption_profile(ages)
    since_retiring = np.maximum(ageing - law.senescence(age), 0.0)
    return float(-weights @ since_retiring), float(-weights @ (ageing * saving))
