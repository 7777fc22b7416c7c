"""A stable population under a constant policy."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import NEW, OLD
from hpcolg.early_retirement.economy.parameters import OpenEconomy
from hpcolg.early_retirement.economy.policy import Policy, PolicyChange
from hpcolg.early_retirement.households.choice import RetirementChoice, choose
from hpcolg.early_retirement.households.life_cycle import CohortBudgets
from hpcolg.early_retirement.numerics.quadrature import up_to
from hpcolg.early_retirement.numerics.roots import close_gap
from hpcolg.errors import NoEquilibriumError

# The imbalance left in the government's budget, as a share of a wage.
TOLERANCE = 1e-10


@dataclass(frozen=True)
class RetirementSteadyState:
    """Everyone has the mortality `law`, OLD or NEW, and the same plan."""

    economy: OpenEconomy
    policy: Policy
    law: int

    @cached_property
    def newborn(self) -> CohortBudgets:
        """The budget of a newborn, which is the same for every cohort."""
        law = np.array([self.law])
        return CohortBudgets(self.economy, PolicyChange.none(self.policy), 0.0, np.zeros(1), law)

    @cached_property
    def choice(self) -> RetirementChoice:
        """A newborn's best plan."""
        return choose(self.newborn)

    @cached_property
    def retirement(self) -> float:
        """The age that everyone chooses."""
        return float(self.choice.retirement[0])

    @cached_property
    def level(self) -> float:
        """The consumption of a newborn. It is not above zero if taxes cannot be paid."""
        return float(self.newborn.level(self.choice.retirement)[0])

    def _stocks(self, cohorts: CohortBudgets) -> tuple[Floats, Floats]:
        tails = self.economy.tails.income(self.retirement, self.law)
        income = cohorts.income_under(self.newborn.reform, self.retirement, *tails)
        return self.level * cohorts.consumption_cost - income, income

    def stocks(self, ages: Floats) -> tuple[Floats, Floats]:
        """Assets and lifetime income by age, discounted to birth."""
        return self._stocks(CohortBudgets(self.economy, self.newborn.reform, 0.0, ages, self.law))

    def cohorts_at_shock(self, reform: PolicyChange, born: Floats) -> CohortBudgets:
        """Cohorts when they plan: the living in year 0, with their assets, and others at birth."""
        alive, law = born < 0, np.where(born < 0, OLD, NEW)
        cohorts = CohortBudgets(self.economy, reform, born, -born * alive, law)
        return cohorts.holding(self._stocks(cohorts)[0] * alive)

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """The ages and weights of an integral over a life."""
        economy = self.economy
        corners = (*economy.corners, self.retirement, self.policy.eligibility_age)
        return up_to(economy.last_ages[self.law], economy.panel / 2, corners)

    @cached_property
    def flows(self) -> dict[str, float]:
        """The flows per head, and the debt that the primary surplus sustains."""
        economy, policy, (ages, weights) = self.economy, self.policy, self.quadrature
        stable = economy.demographies[self.law]
        shares = weights * stable.share(ages)
        working = ages < self.retirement
        employment = shares @ (economy.efficiency(ages) * working)
        outlays = shares @ (~working * policy.paid(self.retirement, ages))
        surplus = policy.poll_tax + policy.labour_tax * economy.wage * employment - outlays
        return {
            "population_growth": stable.growth,
            "employment": employment,
            "workers": shares @ working,
            "consumption": self.level * shares @ economy.consumption_profile(ages),
            "pension_outlays": outlays,
            "primary_surplus": surplus,
            "debt": surplus / (economy.interest_rate - stable.growth),
        }

    @cached_property
    def totals(self) -> dict[str, float]:
        """The flows, with assets and lifetime income per head."""
        (ages, weights), stable = self.quadrature, self.economy.demographies[self.law]
        worth = np.exp((self.economy.interest_rate - stable.growth) * ages)
        assets, income = np.array(self.stocks(ages)) @ (stable.birth_rate * weights * worth)
        return self.flows | {"assets": assets, "lifetime_income": income}


def initial_state(economy: OpenEconomy) -> RetirementSteadyState:
    """The state before the shock. The poll tax is given, or sustains the given debt."""
    government, pension = economy.config.government, economy.config.pension

    @cache
    def under(poll_tax: float) -> RetirementSteadyState:
        policy = Policy(poll_tax, government.labour_tax, pension.eligibility_age, pension)
        return RetirementSteadyState(economy, policy, OLD)

    if government.debt is None:
        assert government.poll_tax is not None
        if not under(government.poll_tax).level > 0:
            raise NoEquilibriumError(
                f"No steady state: a poll tax of {government.poll_tax:g} exceeds all that people "
                "can earn. Lower government.poll_tax."
            )
        return under(government.poll_tax)

    service = government.debt * (economy.interest_rate - economy.demographies[OLD].growth)

    def surplus(poll_tax: float) -> float:
        state = under(poll_tax)
        return state.flows["primary_surplus"] - service if state.level > 0 else np.nan

    wage = economy.typical_wage
    reach = wage + pension.benefit + abs(service)
    search = close_gap(surplus, 0.0, 1.0, (-2 * reach, 2 * reach), TOLERANCE * wage)
    if not search.found:
        cause = (
            f"at {search.value:.4g} the retirement age jumps, and the budget jumps past balance"
            if search.jumps
            else "people cannot afford the tax that it needs"
        )
        raise NoEquilibriumError(
            f"No steady state: no poll tax sustains a debt of {government.debt:g}, since {cause}. "
            "Change government.debt or pension.benefit, or give government.poll_tax instead."
        )
    return under(search.value)
