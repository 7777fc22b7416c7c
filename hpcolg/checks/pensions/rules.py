"""What a config says of a region's pension, year by year, beside the file that should obey it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.checks.identities import cohorts, total
from hpcolg.checks.sides import NO_TABLE, StoredSide, of_types
from hpcolg.config.pension import PensionConfig
from hpcolg.config.pension.parts import RetirementChoiceConfig
from hpcolg.config.reform import accrued_rights
from hpcolg.config.schedule import Schedule
from hpcolg.economy.region import Region
from hpcolg.economy.retirement import statutory_ages
from hpcolg.economy.timeline import Timeline
from hpcolg.outcomes.tabulation import calendar_years
from hpcolg.results.tables import Table


@dataclass(frozen=True)
class StatedRules:
    """Region n on one side of a reform. Ages and years are calendar ones."""

    tables: Mapping[str, Table]
    side: StoredSide
    baseline: StoredSide
    n: int

    @property
    def without_reform(self) -> "StatedRules":
        """The same region in the baseline."""
        return replace(self, side=self.baseline)

    @property
    def region(self) -> Region:
        return self.side.economy.regions[self.n]

    @property
    def timeline(self) -> Timeline:
        return self.side.economy.timeline

    @cached_property
    def paths(self) -> dict[str, Floats]:
        """The stored aggregates."""
        return self.side.paths(self.n)

    @cached_property
    def years(self) -> Ints:
        """`[year]`"""
        return calendar_years(self.side.economy)

    @cached_property
    def ages(self) -> Ints:
        """`[age, 1]`"""
        return self.timeline.entry_age + np.arange(self.timeline.ages)[:, None]

    @cached_property
    def coords(self) -> dict[str, np.ndarray]:
        """The labels of the region's plans."""
        return {
            "region": np.array([self.region.name]),
            "type": np.array(self.region.types),
            "plan": 1 + np.arange(self.region.pension.retirement.plans),
            "age": self.ages[:, 0],
            "year": self.years,
        }

    @property
    def pensions(self) -> list[PensionConfig]:
        """The baseline's table, and then any reform's on this side."""
        return [config.regions[self.region.name].pension for config, _ in self.side.configs]

    @property
    def choice(self) -> RetirementChoiceConfig | None:
        return self.side.economy.config.regions[self.region.name].retirement_choice

    @property
    def is_split(self) -> bool:
        """Whether a cohort has several plans."""
        return len(self.coords["plan"]) > 1

    @property
    def are_detailed(self) -> bool:
        """Whether there is more to check than a formula in its plainest form."""
        return self.region.pension.rules.is_detailed or any(own.balancing for own in self.pensions)

    @property
    def is_surprise(self) -> Bools:
        """`[year]`: whether everyone plans anew, for a reform or for an opening."""
        return np.isin(self.years, list(self.side.economy.markets)[1:])

    @property
    def announced(self) -> int | None:
        """The year in which this side takes over from the baseline by surprise."""
        reform = self.baseline.economy.config.reform
        return reform.announced if reform and self.side is not self.baseline else None

    @property
    def age_at_reform(self) -> Ints:
        """`[age, year]`: each cohort's age in that year."""
        assert self.announced
        return self.ages - (self.years - self.announced)

    @property
    def honoured(self) -> float | None:
        """The share of old rights that is paid, if a reform's rules are only for later work."""
        configs = self.baseline.economy.config, self.side.economy.config
        return accrued_rights(*configs, self.region.name) if self.announced else None

    @property
    def has_old_rights(self) -> Bools:
        """`[age, year]`: from such a reform on, those who were adults before it."""
        if self.honoured is None:
            return np.zeros((len(self.ages), len(self.years)), bool)
        return (self.age_at_reform > self.ages[0]) & (self.age_at_reform <= self.ages)

    @cached_property
    def younger(self) -> Floats:
        """`[year]`: the adults below the law's retirement age."""
        before, after = (
            own.region.households.pensioners[self.timeline.solved]
            for own in (self.without_reform, self)
        )
        return self.paths["adults"] - np.where(self.years < (self.announced or 0), before, after)

    def of_plans(self, name: str) -> Floats:
        """`[type, plan, age, year]`: a stored variable. Only one side has the table."""
        table = self.tables.get("plans", NO_TABLE) if self.side.table == "aggregates" else NO_TABLE
        return of_types(table, name, self.coords)

    def in_force(self, value: Callable[[PensionConfig], Floats | float]) -> Floats:
        """`[..., year]`: a value under the table that holds in each year."""
        chosen: Floats | float = np.nan
        for pension, (_, years) in zip(self.pensions, self.side.configs, strict=True):
            chosen = np.where(years, value(pension), chosen)
        return np.asarray(chosen)

    def yearly(self, key: str, default: float = 0.0) -> Floats:
        """`[year]`: a key's schedule."""
        return self.in_force(lambda own: self.at(getattr(own, key), default))

    def at(self, schedule: Schedule | None, default: float) -> Floats | float:
        """`[year]`: a schedule that may be absent."""
        return schedule.at(self.years) if schedule else default

    def by_cohort(self, schedule: Schedule) -> Floats:
        """`[age, year]`: a schedule by year of entry or of birth."""
        entry = self.years - (self.ages - self.ages[0])
        return replace(schedule, by_birth=False).at(entry - self.ages[0] * schedule.by_birth)

    def stated_age(self, pension: PensionConfig) -> Floats:
        """`[age, year]`: each cohort's `retirement_age`, with any link to life expectancy."""
        if pension.life_expectancy_link is None:
            return self.by_cohort(pension.retirement_age).round(12)
        demography = self.side.economy.demographies[self.region.name]
        linked = statutory_ages(pension, demography, self.timeline)
        return np.asarray(self.ages[0] + linked[cohorts(self.timeline)])

    def past(self, limit: Floats) -> Floats:
        """`[..., age, year]`: the part of each year of age that lies past a limit."""
        return np.asarray(np.clip(self.ages + 1 - limit, 0.0, 1.0))

    def count(self, share: Floats, counted: Floats) -> Floats:
        """`[year]`: the people on the plans, or parts of a year, that are `counted`."""
        per_person = np.where(share == 0, 0.0, share * counted).sum(axis=1)
        return total(self.region.population.people[..., self.timeline.solved] * per_person)

    def basic_pension(self) -> Floats:
        """`[year]`: for a whole year, to one who draws it."""
        earnings = self.paths["wage"] * self.paths["effective_labour"] / self.younger
        rate = self.yearly("basic_pension")
        return np.where(rate > 0, rate * earnings, 0.0)
