"""Calendar years and the padded year index that every array of the economy uses."""

from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.schedule import Schedule
from hpcolg.households.contract import SPARE_YEARS


@dataclass(frozen=True)
class Timeline:
    """The years solved, padded so that every cohort alive in them has its whole life inside.

    Cohort c enters in padded year c, so it is at model age j in year c + j. Cohort 0 is at the
    last age in the first year.
    """

    first_year: int
    last_year: int
    entry_age: int
    ages: int  # how many there are

    def index(self, year: int) -> int:
        """The padded index of a calendar year, or of the cohort that enters in it."""
        return year - self.first_year + self.ages - 1

    def year(self, index: int) -> int:
        """The calendar year of a padded index."""
        return int(index) + self.first_year - self.ages + 1

    @property
    def solved(self) -> slice:
        """The padded indices from the first year to the last."""
        return slice(self.ages - 1, self.index(self.last_year) + 1)

    @property
    def length(self) -> int:
        """The number of padded years."""
        return self.solved.stop + self.ages + SPARE_YEARS

    @property
    def years(self) -> Ints:
        """The calendar year of each padded index."""
        return np.arange(self.length) + self.year(0)

    @property
    def policy_years(self) -> Ints:
        """As `years`, but standing still in the steady states on either side."""
        return self.years.clip(self.first_year, self.last_year)

    @property
    def entry_years(self) -> Ints:
        """The year by which each cohort looks up a schedule."""
        return self.years.clip(max=self.last_year)

    def by_cohort(self, schedule: Schedule) -> Floats:
        """`[cohort]`: the values of a schedule by year of entry or of birth."""
        return schedule.by_entry(self.entry_age).at(self.entry_years)
