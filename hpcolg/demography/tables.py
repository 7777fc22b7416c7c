"""What the economy needs to know of a region's people."""

from dataclasses import dataclass

from hpcolg.arrays import Floats, Ints


@dataclass(frozen=True)
class Demography:
    """Tables `[year, age]` over exactly the economy's years.

    Ages are consecutive and cover at least the model's. Ages below entry let types be split at
    birth and households count their children; ages above the last complete the life table.
    """

    years: Ints
    ages: Ints
    population: Floats  # persons
    survival: Floats  # the chance to be alive, one year older, next year
    fertility: Floats | None = None  # births per woman
    notes: tuple[str, ...] = ()  # what was filled in, for the run to report
