"""The budgets and utility of a batch of cohorts, for any retirement age.

Consumption at age u is level·exp(σ(r − θ)u), so a plan is two numbers: that level and the
retirement age. Arrays have the cohort as their last axis.
"""

from functools import cached_property
from typing import Any

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.early_retirement.economy import OpenEconomy
from hpcolg.early_retirement.policy import Reform


class Cohorts:
    """Cohorts at some `age`, under the mortality `law` OLD or NEW, who hold `assets`.

    Assets, income, wealth and utility are all discounted to birth.
    """

    def __init__(
        self, economy: OpenEconomy, reform: Reform, born: Any, age: Any, law: Any, assets: Any = 0.0
    ) -> None:
        self.economy, self.reform, self.tails = economy, reform, economy.tails
        self.born, self.age, self.law, self.assets = born, age, law, assets
        self.age_at_reform = np.maximum(reform.year - born, age)
        self.now, then = self._place(age), self._place(self.age_at_reform)
        self.annuity, self.wages = self.tails.annuity(self.now), self.tails.wages(self.now)
        self.annuity_after, self.wages_after = self.tails.annuity(then), self.tails.wages(then)

    @classmethod
    def newborn(cls, economy: OpenEconomy, reform: Reform, law: int) -> "Cohorts":
        """The one cohort born in the year of the reform."""
        return cls(economy, reform, np.array([reform.year]), np.zeros(1), np.array([law]))

    def only(self, chosen: Ints) -> "Cohorts":
        """Some of the cohorts."""
        born, age, law, assets = (x[chosen] for x in (self.born, self.age, self.law, self.assets))
        return Cohorts(self.economy, self.reform, born, age, law, assets)

    def _place(self, age: Any) -> Any:
        return self.tails.grid.place(age, self.law)

    @cached_property
    def cost_of_living(self) -> Floats:
        """The present value of consumption at a level of 1."""
        return self.tails.consumption(self.now)

    @cached_property
    def _annuities_once_eligible(self) -> tuple[Floats, Floats]:
        """What 1 a year is worth from the old and from the new eligibility age, or from now."""
        tails, rules = self.tails, (self.reform.before, self.reform.after)
        ages = np.array([[policy.eligibility_age] for policy in rules])
        old, new = tails.annuity(tails.grid.place(ages, np.arange(2)))
        return np.minimum(old[self.law], self.annuity), np.minimum(
            new[self.law], self.annuity_after
        )

    def _income(self, retirement: Floats, annuity: Floats, wages: Floats) -> Floats:
        # Tails fall with age, so the tail from the later of two ages is the smaller one.
        old, new = self.reform.before, self.reform.after
        eligible_before, eligible_after = self._annuities_once_eligible
        earned_after = np.maximum(self.wages_after - wages, 0.0)
        earned = np.maximum(self.wages - wages, 0.0)
        drawn_before = np.maximum(np.minimum(annuity, eligible_before) - self.annuity_after, 0.0)
        income: Floats = (
            (1.0 - old.labour_tax) * earned
            + (old.labour_tax - new.labour_tax) * earned_after
            + old.benefit(retirement) * drawn_before
            + new.benefit(retirement) * np.minimum(annuity, eligible_after)
            - (old.poll_tax * self.annuity + (new.poll_tax - old.poll_tax) * self.annuity_after)
        )
        return income

    def income(self, retirement: Floats) -> Floats:
        """Lifetime income from now on: wages and pensions, less all taxes."""
        return self.income_and_taxes(retirement)[0]

    def income_and_taxes(self, retirement: Floats) -> tuple[Floats, Floats]:
        """Lifetime income, and what the government gets from now on, net of pensions."""
        place = self._place(retirement)
        wages = self.tails.wages(place)
        income = self._income(retirement, self.tails.annuity(place), wages)
        return income, np.maximum(self.wages - wages, 0.0) - income

    def level(self, retirement: Floats) -> Floats:
        """The level of consumption that uses up all wealth."""
        return (self.assets + self.income(retirement)) / self.cost_of_living

    def toil(self, retirement: Floats) -> Floats:
        """The disutility of all work from now on."""
        left = self.tails.disutility(self.now) - self.tails.disutility(self._place(retirement))
        return np.asarray(np.maximum(left, 0.0))

    def utility(self, retirement: Floats) -> Floats:
        """Up to a constant of each cohort; minus infinity where nothing is left to consume."""
        level, power = self.level(retirement), 1.0 - 1.0 / self.economy.sigma
        if abs(power) > 0.01:
            felicity = level**power / power
        else:
            felicity = np.expm1(power * np.log(level)) / power if power else np.log(level)
        return np.where(level > 0, self.cost_of_living * felicity - self.toil(retirement), -np.inf)

    def level_for(self, level: Floats, extra_toil: Floats) -> Floats:
        """The level of consumption that, with more toil, is as good as `level` without it."""
        power = 1.0 - 1.0 / self.economy.sigma
        extra = extra_toil / (self.cost_of_living * level**power)
        return np.asarray(level * np.exp(np.log1p(power * extra) / power if power else extra))

    def margins(self, retirement: Floats) -> tuple[Floats, Floats]:
        """What a further year of work earns, and what its disutility is worth, in goods that year.

        At a corner, both are those just after it.
        """
        economy, old, new = self.economy, self.reform.before, self.reform.after
        place = self._place(retirement)
        annuity, wages = self.tails.annuity(place), self.tails.wages(place)
        level = (self.assets + self._income(retirement, annuity, wages)) / self.cost_of_living
        wage = economy.wage * economy.efficiency(retirement)
        under_old, under_new = (
            (1.0 - policy.labour_tax) * wage
            - policy.benefit(retirement) * (retirement >= policy.eligibility_age)
            for policy in (old, new)
        )
        added = old.benefit_slope(retirement) * np.maximum(annuity - self.annuity_after, 0.0)
        added += new.benefit_slope(retirement) * np.minimum(annuity, self.annuity_after)
        reward = np.where(retirement < self.age_at_reform, under_old, under_new)
        reward += added / economy.mortality(self.law).survival(retirement, economy.interest_rate)
        consumption = np.maximum(level, 0.0) * np.exp(economy.consumption_growth * retirement)
        return reward, economy.disutility(retirement) * consumption ** (1.0 / economy.sigma)
