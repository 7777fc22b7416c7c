"""From a config to prices, the demography before and after the shock, and the tabulated tails."""

from dataclasses import astuple
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.early_retirement import OLDEST_WORKER, EarlyRetirementConfig, Shock
from hpcolg.config.schedule import Schedule
from hpcolg.early_retirement.demography.mortality import NEW, OLD, Mortality, TailIntegral
from hpcolg.early_retirement.demography.population import PopulationPath, StablePopulation
from hpcolg.errors import InputError

# Nobody works beyond the age that this share reaches, since utility would change only by rounding.
_FEWEST_WORKERS = 1e-6


class AgeProfile:
    """Efficiency or disutility by age. At a step it has its new value."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self.corners: Floats = np.array(schedule.years, dtype=float)

    def __call__(self, age: Any) -> Any:
        return self._schedule.at(age) if self.corners.size else float(self._schedule.values[0])

    def slope(self, age: float) -> float:
        """The change with age, from that age on."""
        after = int(np.searchsorted(self.corners, age, side="right"))
        if not self._schedule.linear or after in (0, len(self.corners)):
            return 0.0
        return float((np.diff(self._schedule.values) / np.diff(self.corners))[after - 1])


class Tails(NamedTuple):
    """Integrals from an age on, weighted by survival and discounted to birth."""

    # At the interest rate, with three rows: 1, the gross wage, and consumption that starts at 1.
    budget: TailIntegral
    # The first two of those rows, which are needed most often.
    income: TailIntegral
    # At the rate of time preference.
    disutility: TailIntegral


class OpenEconomy:
    """A validated economy, ready to solve. Its attributes are not a public interface."""

    def __init__(
        self,
        config: EarlyRetirementConfig,
        before: Mortality,
        after: Mortality,
        notes: tuple[str, ...] = (),
        warnings: tuple[str, ...] = (),
    ) -> None:
        """`after` is the mortality to which the shock's factors apply."""
        self.config, self.notes, self.warnings = config, notes, warnings
        self._annuities: dict[float, Floats] = {}
        firms, tastes, shock = config.production, config.preferences, config.shock or Shock()
        self.interest_rate, self.sigma, self.theta = firms.interest_rate, tastes.sigma, tastes.theta
        self.consumption_growth = self.sigma * (self.interest_rate - self.theta)
        self.efficiency = AgeProfile(firms.efficiency)
        self.disutility = AgeProfile(tastes.disutility)

        # The world's interest rate fixes capital, output and the wage per unit of labour.
        intensity = (firms.alpha / (firms.interest_rate + firms.delta)) ** (1 / (1 - firms.alpha))
        self.capital: float = firms.productivity * intensity
        self.output: float = firms.productivity * intensity**firms.alpha
        self.wage = (1 - firms.alpha) * self.output
        # The highest gross wage sets the scale of tolerances.
        self.typical_wage = self.wage * max(firms.efficiency.values)

        births = config.demography.birth_rate
        after = Mortality(
            after.mu0 * shock.mu0_factor, after.mu1 * shock.mu1_factor, after.mu2 * shock.mu2_factor
        )
        births_after = births * shock.birth_rate_factor
        self.demographies = (
            self._stable(births, before, "before the shock", "demography.birth_rate"),
            self._stable(births_after, after, "after the shock", "shock.birth_rate_factor"),
        )
        self.laws = [before, after]
        self._parameters = np.transpose([astuple(law) for law in self.laws])
        # The lowest discount rate of any integral over age decides where they can all stop.
        growth = min(each.growth for each in self.demographies)
        lowest_rate = min(0.0, self.theta, growth, growth - self.consumption_growth)
        self.last_ages = np.array([law.last_age(lowest_rate) for law in self.laws])
        self._last_age = max(self.last_ages.max(), OLDEST_WORKER) + 5.0
        self.panel = min(*(law.panel for law in self.laws), 1.0 / max(self.interest_rate, 0.1))
        ages = np.arange(OLDEST_WORKER + 1.0)
        self.latest_retirement = np.array(
            [ages[law.survival(ages) >= _FEWEST_WORKERS][-1] for law in self.laws]
        )

    def _stable(self, births: float, law: Mortality, when: str, key: str) -> StablePopulation:
        growth = law.growth_rate(births)
        if growth >= self.interest_rate:
            raise InputError(
                f"the interest rate of {self.interest_rate:.2%} does not exceed the population "
                f"growth of {growth:.2%} {when}, so debt could be rolled over for ever and "
                f"solvency means nothing. Raise production.interest_rate, or lower {key}."
            )
        return StablePopulation(births, law, growth)

    @cached_property
    def tails(self) -> Tails:
        """Tabulated on first use, so that only the rank that solves pays for it."""
        tail = partial(TailIntegral, self.laws, self._last_age)

        def flows(age: Floats) -> Floats:
            wage = self.wage * self.efficiency(age)
            rows = np.broadcast_arrays(1.0, wage, self.consumption_profile(age))
            return np.asarray(rows * np.exp(-self.interest_rate * age))

        return Tails(
            tail(flows),
            tail(lambda age: flows(age)[:2]),
            tail(lambda age: self.disutility(age) * np.exp(-self.theta * age)),
        )

    @cached_property
    def population(self) -> PopulationPath:
        """The population after the shock, which no policy affects."""
        return PopulationPath(*self.demographies, self._last_age, self.config.time.last_year)

    def consumption_profile(self, age: Floats) -> Floats:
        """Consumption by age, relative to that at birth."""
        return np.exp(self.consumption_growth * age)

    def annuities_from(self, age: float) -> Floats:
        """What 1 a year from an age on is worth at birth, to OLD and to NEW cohorts."""
        if age not in self._annuities:
            self._annuities[age] = self.tails.income(np.full(2, age), np.array([OLD, NEW]))[0]
        return self._annuities[age]

    def mortality(self, law: Any) -> Mortality:
        """The mortality of OLD or NEW cohorts, or of an array of either."""
        old, new = self.laws
        return old if old == new else Mortality(*self._parameters.take(law, axis=1))

    @property
    def corners(self) -> list[float]:
        """The ages at which efficiency or disutility bends or jumps."""
        return [*self.efficiency.corners, *self.disutility.corners]

    def __repr__(self) -> str:
        reform = self.config.reform
        what = f"{reform.instrument} reform in year {reform.year:g}" if reform else "steady state"
        return f"<hpcolg economy: early-retirement; {what}>"
