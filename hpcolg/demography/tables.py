"""What the economy needs to know of a region's people: tables whose diagonals are cohorts."""

from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Floats, Ints

# A life table goes at least this far, whatever the model's last age.
OLDEST_KEPT = 100
# The share of girls among births, taken as the share of women at every age.
FEMALE_SHARE = 0.4886


@dataclass(frozen=True, eq=False)
class Demography:
    """Tables `[year, age]`. Those that the economy gets are over exactly its years.

    Ages are consecutive and cover at least the model's. Ages below entry let types be split at
    birth and households count their children; ages above the last complete the life table.
    Tables are shared between scenarios, so they are never changed in place.
    """

    years: Ints
    ages: Ints
    population: Floats  # persons
    survival: Floats  # the chance to be alive, one year older, next year
    fertility: Floats | None = None  # births per woman
    notes: tuple[str, ...] = ()  # what was filled in, for the run to report
    warnings: tuple[str, ...] = ()  # what may be wrong with the user's data
    first_observed: int | None = None  # the data's first year, if earlier ones are inferred

    def between(self, first: int, last: int) -> "Demography":
        """The years from `first` to `last`, as far as there are any."""
        rows = slice(max(first - self.years[0], 0), max(last + 1 - self.years[0], 0))
        return self._part(rows, slice(None))

    def up_to_age(self, oldest: int) -> "Demography":
        """The ages up to `oldest`."""
        return self._part(slice(None), slice(oldest + 1 - self.ages[0]))

    def noting(self, *notes: str) -> "Demography":
        """With more notes."""
        return replace(self, notes=(*self.notes, *notes))

    def _part(self, rows: slice, columns: slice) -> "Demography":
        return replace(
            self,
            years=self.years[rows],
            ages=self.ages[columns],
            population=self.population[rows, columns],
            survival=self.survival[rows, columns],
            fertility=None if self.fertility is None else self.fertility[rows, columns],
        )


def log_hazards(survival: Floats) -> Floats:
    """The logs of the hazards of death, finite even where death is certain or impossible."""
    return np.log(-np.log(survival.clip(1e-12, 1 - 1e-12)))


def carried(first_year: Floats | float, youngest: Floats | float, ratios: Floats) -> Floats:
    """The table with a given first row and first column, and N[t+1, a+1] = N[t, a]·ratios[t, a]."""
    table = np.empty(ratios.shape[::-1])
    table[0] = youngest
    table[:, 0] = first_year
    for age in range(1, len(table)):
        np.multiply(table[age - 1, :-1], ratios[:-1, age - 1], out=table[age, 1:])
    return table.T


def survivors(survival: Floats) -> Floats:
    """The share of each cohort that is still alive. The first year's rates also held before it."""
    return carried(np.append(1.0, np.cumprod(survival[0, :-1])), 1.0, survival)


def cohort_numbers(years: int, ages: int) -> Ints:
    """`[year, age]`: the cohort of each cell, counted from the oldest of the first year."""
    return np.arange(years)[:, None] + np.arange(ages - 1, -1, -1)
