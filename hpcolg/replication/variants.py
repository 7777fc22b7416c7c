"""Solve variants of a preset, partitioned among ranks, and keep what a paper reports."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.document import read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.config.shipped import shipped_files
from hpcolg.demography.regions.build import build_demographies
from hpcolg.economy.build import build_economy
from hpcolg.equilibrium.solve import solve_equilibrium, solve_reform
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.outcome import build_result
from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Line
from hpcolg.results.tables import Table

Key = TypeVar("Key", bound=Hashable)
LAST_YEAR_SHOWN = 2050


@dataclass(frozen=True)
class SolvedVariant:
    """An audited solution. Its methods read the first region, unless another is given."""

    aggregates: Table
    welfare: Table
    base_year: int
    entry_age: int
    detail: Any  # whatever else the paper needs from the solution

    def path(self, name: str, first: int, last: int, region: int = 0) -> Floats:
        """An aggregate from one year to another."""
        start = self.aggregates["year"][0]
        return self.aggregates[name][region, first - start : last + 1 - start]

    def at(self, name: str, year: int) -> float:
        """An aggregate in one year."""
        return float(self.path(name, year, year)[0])

    def growth(self, first: int, last: int, region: int = 0) -> Floats:
        """The growth of output per adult into each year, in percent."""
        span = first - 1, last, region
        output = self.path("output_per_adult", *span) * self.path("productivity", *span)
        return 100 * (output[1:] / output[:-1] - 1)

    @property
    def years_shown(self) -> Floats:
        return np.arange(self.base_year, LAST_YEAR_SHOWN + 1.0)

    def line(self, name: str, scale: float | None = 100.0) -> Line:
        """An aggregate in the years shown, times `scale`, or as an index if that is None."""
        values = self.path(name, self.base_year, LAST_YEAR_SHOWN)
        return self.years_shown, values * (scale or 100 / values[0])

    def fall_in_interest(self, last: int = LAST_YEAR_SHOWN) -> float:
        """From the base year to another, in percentage points."""
        return 100 * (self.at("interest_rate", self.base_year) - self.at("interest_rate", last))

    def living(self, name: str = "cev") -> Line:
        """Ages in the base year, and their welfare in percent."""
        alive = self.welfare["age"] >= self.entry_age
        return self.welfare["age"][alive].astype(float), 100 * self.welfare[name][0, alive]

    def entrants(self) -> Line:
        """Years of entry from the base year on, and their welfare in percent."""
        ahead = self.entry_age - self.welfare["age"][::-1]
        gains = 100 * self.welfare["cev"][0, ::-1]
        return self.base_year + ahead[ahead >= 0].astype(float), gains[ahead >= 0]

    def newborn(self) -> float:
        """The welfare of those who enter in the base year, in percent."""
        return float(self.living()[1][0])

    def largest_loss(self) -> float:
        """The lowest welfare among those alive in the base year, in percent."""
        return float(self.living()[1].min())


Measure = Callable[[SolvedVariant], float]


def solve_variants(
    preset: str,
    variants: Mapping[Key, Mapping[str, Any]],
    team: Team,
    detail: Callable[[Key, Solution, Solution | None], Any] = lambda *_: None,
) -> dict[Key, SolvedVariant]:
    """Solve a preset under each set of overrides.

    `detail` is given each variant's key, solution and reform, on the rank that solved them.
    """
    # Read by its path, so that a file of the same name in the working folder is not used instead.
    document = read_document(shipped_files("configs")[preset])

    def run(key: Key) -> SolvedVariant:
        config = parse_economy(document.with_overrides(variants[key]))
        baseline = solve_equilibrium(build_economy(config, build_demographies(config)))
        reform = solve_reform(baseline) if config.reform else None
        result = build_result(baseline, reform)
        assert result and config.welfare
        aggregates, welfare = result.tables["aggregates"], result.tables["welfare"]
        base_year, extra = config.welfare.base_year, detail(key, baseline, reform)
        return SolvedVariant(aggregates, welfare, base_year, config.ages.entry, extra)

    return dict(zip(variants, team.map(run, list(variants)), strict=True))
