"""What the pension system pays for retiring at each age, in a steady state."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.equilibrium.steady_state import RetirementSteadyState


def incentives(state: RetirementSteadyState, retirement: Floats) -> dict[str, Floats]:
    """The incentives by retirement age. At the eligibility age, rates are those just after it."""
    economy, policy, newborn = state.economy, state.policy, state.newborn
    annuity, wages = economy.tails.income(retirement, state.law)
    drawing = np.minimum(annuity, economy.annuities_from(policy.eligibility_age)[state.law])
    benefit, wage = policy.benefit(retirement), economy.wage * economy.efficiency(retirement)
    net_wage = (1.0 - policy.labour_tax) * wage
    paid_in = policy.labour_tax * (newborn.wages - wages)
    accrual = newborn.margins(retirement)[0] - wage
    extra_disutility = newborn.disutility(retirement) - newborn.disutility(state.choice.retirement)
    values = {
        "transformed_age": newborn.annuity - annuity,
        "lifetime_income": newborn.income(retirement),
        "indifference_curve": newborn.consumption_cost
        * newborn.level_for(np.array(state.level), extra_disutility),
        "benefit": benefit,
        "replacement_rate": policy.paid(retirement, retirement) / net_wage,
        "social_security_wealth": benefit * drawing - paid_in,
        "accrual": accrual,
        "implicit_tax": -accrual / net_wage,
    }
    possible = retirement <= economy.latest_retirement[state.law]
    return {name: np.where(possible, each, np.nan) for name, each in values.items()}
