"""Each cohort's gain from the reform, against the old policy kept for ever.

Both sides have the cohort's own mortality, and are valued in year 0 or at its later birth.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import NEW, OLD
from hpcolg.early_retirement.economy.policy import PolicyChange
from hpcolg.early_retirement.equilibrium.generations import Generations
from hpcolg.early_retirement.equilibrium.steady_state import RetirementSteadyState
from hpcolg.early_retirement.households.choice import choose

_MAX_ROUNDS = 20


def gains(generations: Generations, born: Floats) -> dict[str, Floats]:
    """`cev` holds the old retirement age; the paper's `equivalent_variation` lets it respond."""
    initial, reform = generations.initial, generations.reform
    economy, unreformed = initial.economy, PolicyChange.none(initial.policy)
    oldest = -economy.last_ages[OLD]
    dates, back = np.unique(born.clip(oldest, reform.year), return_inverse=True)
    retirement = generations.retirement_of(dates)
    reformed, old = (initial.cohorts_at_shock(each, dates) for each in (reform, unreformed))
    level, disutility = reformed.level(retirement), reformed.disutility(retirement)

    def transfer(age: Floats) -> Floats:
        """The wealth that gives the reform's utility under the old policy, retiring at an age."""
        as_good = old.level_for(level, old.disutility(age) - disutility)
        return (as_good - old.level(age)) * old.consumption_cost

    if_born_later = RetirementSteadyState(economy, initial.policy, NEW).retirement
    planned = np.where(dates < 0, initial.retirement, if_born_later)
    wealth = old.level(planned) * old.consumption_cost
    held = needed = transfer(planned)
    # The least such transfer over all ages is the one at the age that would then be chosen.
    working = np.flatnonzero(dates > -initial.retirement)
    workers, age = old.only(working), planned.copy()
    for _ in range(_MAX_ROUNDS):
        assets = workers.assets + np.nan_to_num(needed[working])
        chosen = choose(workers.holding(assets)).retirement
        moved = np.abs(chosen - age[working]).max()
        age[working] = chosen
        needed = np.fmin(needed, transfer(age))
        if not moved > 1e-3:
            break
    values = {
        "cev": held / wealth,
        "equivalent_variation": needed / wealth,
        "retirement_age": retirement,
    }
    return {name: np.where(born < oldest, np.nan, each[back]) for name, each in values.items()}
