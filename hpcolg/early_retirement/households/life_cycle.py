"""The budgets and utility of a batch of cohorts, for any retirement age.

Consumption at age u is level·exp(σ(r − θ)u), so a plan is two numbers: that level and the
retirement age. Arrays have the cohort as their last axis. Tail integrals fall with age, so the
integral from the later of two ages is the smaller of the two integrals, and needs no evaluation.
"""

import copy
from typing import Any

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.economy.parameters import OpenEconomy
from hpcolg.early_retirement.economy.policy import PolicyChange


class CohortBudgets:
    """Cohorts at some `age`, under the mortality `law` OLD or NEW, who hold `assets`.

    Assets, income, wealth and utility are all discounted to birth.
    """

    def __init__(
        self, economy: OpenEconomy, reform: PolicyChange, born: Any, age: Floats, law: Any
    ) -> None:
        self.economy, self.reform, self.tails = economy, reform, economy.tails
        self.born, self.age, self.law = born, age, law
        self.assets: Any = 0.0
        # From now on: what 1 a year is worth, gross wages, and consumption at a level of 1.
        self.annuity, self.wages, self.consumption_cost = self.tails.budget(age, law)
        self.age_at_reform, self.annuity_after, self.wages_after = age, self.annuity, self.wages
        if reform.before != reform.after:
            self.age_at_reform = np.maximum(reform.year - born, age)
            self.annuity_after, self.wages_after = self.tails.income(self.age_at_reform, law)

    def only(self, chosen: Any) -> "CohortBudgets":
        """The cohorts at an index."""
        some = copy.copy(self)
        vars(some).update({k: v[chosen] for k, v in vars(self).items() if type(v) is np.ndarray})
        return some

    def holding(self, assets: Floats) -> "CohortBudgets":
        """The same cohorts with other assets."""
        same = copy.copy(self)
        same.assets = assets
        return same

    def income_under(
        self, reform: PolicyChange, retirement: Any, annuity: Any, wages: Any
    ) -> Floats:
        """Lifetime income under their reform or under none, given the tails from retirement on."""
        old, new, eligible = reform.before, reform.after, self.economy.annuities_from
        earned = np.maximum(self.wages - wages, 0.0)
        income: Floats = (1.0 - old.labour_tax) * earned - old.poll_tax * self.annuity
        before = np.minimum(eligible(old.eligibility_age)[self.law], self.annuity)
        drawn = np.minimum(annuity, before)
        if new.eligibility_age == old.eligibility_age:
            income += old.benefit(retirement) * drawn
        else:
            after = np.minimum(eligible(new.eligibility_age)[self.law], self.annuity_after)
            income += old.benefit(retirement) * np.maximum(drawn - self.annuity_after, 0.0)
            income += new.benefit(retirement) * np.minimum(annuity, after)
        if new.labour_tax != old.labour_tax:
            income -= (new.labour_tax - old.labour_tax) * np.maximum(self.wages_after - wages, 0.0)
        if new.poll_tax != old.poll_tax:
            income -= (new.poll_tax - old.poll_tax) * self.annuity_after
        return income

    def income(self, retirement: Floats) -> Floats:
        """Lifetime income from now on: wages and pensions, less all taxes."""
        return self.income_under(self.reform, retirement, *self.tails.income(retirement, self.law))

    def income_and_taxes(self, retirement: Floats) -> tuple[Floats, Floats]:
        """Lifetime income, and what the government gets from now on, net of pensions."""
        annuity, wages = self.tails.income(retirement, self.law)
        income = self.income_under(self.reform, retirement, annuity, wages)
        return income, np.maximum(self.wages - wages, 0.0) - income

    def level(self, retirement: Floats) -> Floats:
        """The level of consumption that uses up all wealth."""
        return np.asarray((self.assets + self.income(retirement)) / self.consumption_cost)

    def disutility(self, retirement: Floats) -> Floats:
        """The disutility of all work from now on."""
        tail = self.tails.disutility
        return np.asarray(np.maximum(tail(self.age, self.law) - tail(retirement, self.law), 0.0))

    def utility(self, retirement: Floats) -> Floats:
        """Workers' utility, up to a constant; minus infinity if there is nothing to consume."""
        level, power = self.level(retirement), 1.0 - 1.0 / self.economy.sigma
        if abs(power) > 0.01:
            felicity = level**power / power
        else:
            felicity = np.expm1(power * np.log(level)) / power if power else np.log(level)
        spared = self.tails.disutility(retirement, self.law)
        return np.where(level > 0, self.consumption_cost * felicity + spared, -np.inf)

    def level_for(self, level: Floats, extra_disutility: Floats) -> Floats:
        """The level of consumption that, with the extra disutility, is as good as `level`."""
        power = 1.0 - 1.0 / self.economy.sigma
        extra = extra_disutility / (self.consumption_cost * level**power)
        return np.asarray(level * np.exp(np.log1p(power * extra) / power if power else extra))

    def margins(self, retirement: Floats) -> tuple[Floats, Floats]:
        """What a further year of work earns, and what its disutility is worth, in goods that year.

        At a corner, both are the limits from above.
        """
        economy, old, new = self.economy, self.reform.before, self.reform.after
        annuity, wages = self.tails.income(retirement, self.law)
        wealth = self.assets + self.income_under(self.reform, retirement, annuity, wages)
        wage = economy.wage * economy.efficiency(retirement)
        reward, added = new.net_reward(wage, retirement), new.benefit_slope(retirement) * annuity
        if self.reform.moves_incentives:
            is_before = retirement < self.age_at_reform
            reward = np.where(is_before, old.net_reward(wage, retirement), reward)
        if old.eligibility_age != new.eligibility_age:
            steeper = old.benefit_slope(retirement) - new.benefit_slope(retirement)
            added += steeper * np.maximum(annuity - self.annuity_after, 0.0)
        reward += added / economy.mortality(self.law).survival(retirement, economy.interest_rate)
        log_level = np.log(np.maximum(wealth, 0.0) / self.consumption_cost)
        price = np.exp((log_level + economy.consumption_growth * retirement) / economy.sigma)
        return reward, economy.disutility(retirement) * price
