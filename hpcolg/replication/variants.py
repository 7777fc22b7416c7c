"""Variants of a shipped economy, dealt over ranks and cut down to what a paper reports."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.document import read_document
from hpcolg.config.parsing import parse_economy
from hpcolg.config.shipped import shipped_files
from hpcolg.demography.build import build_demographies
from hpcolg.economy.build import build_economy
from hpcolg.equilibrium.solve import solve_equilibrium, solve_reform
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.outcome import build_result
from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Cell, Kind
from hpcolg.results.tables import Table

Key = TypeVar("Key", bound=Hashable)
Line = tuple[Floats, Floats]


@dataclass(frozen=True)
class Run:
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

    def line(self, name: str, last: int, scale: float | None = 100.0) -> Line:
        """An aggregate from the base year on, times `scale`; for None, as an index."""
        values = self.path(name, self.base_year, last)
        return np.arange(self.base_year, last + 1.0), values * (scale or 100 / values[0])

    def fall_in_interest(self, last: int) -> float:
        """From the base year to another, in points."""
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

    @property
    def newborn(self) -> float:
        """The welfare of those who enter in the base year, in percent."""
        return float(self.living()[1][0])

    @property
    def largest_loss(self) -> float:
        """The lowest welfare among those alive in the base year, in percent."""
        return float(self.living()[1].min())


def calibration_targets(run: Run, years: tuple[int, int]) -> Iterator[Cell]:
    """The averages that both human-capital papers fit their parameters to."""
    for label, name, scale, published, tolerance in [
        ("capital over output", "capital_output_ratio", 1, 2.8, 0.1),
        ("investment over output (%)", "investment_output_ratio", 100, 20.0, 1.0),
        ("hours (% of time)", "average_hours", 100, 33.3, 2.0),
    ]:
        computed = scale * float(run.path(name, *years).mean())
        yield Cell("Calibration targets", label, published, computed, tolerance, kind=Kind.INPUT)


def solve_variants(
    preset: str,
    variants: Mapping[Key, Mapping[str, Any]],
    team: Team,
    detail: Callable[[Key, Solution, Solution | None], Any] = lambda *_: None,
) -> dict[Key, Run]:
    """Solve a preset under each set of overrides.

    `detail` is given each variant's key, solution and reform, on the rank that solved them.
    """
    # By its path, so that a file of the preset's name in the working folder cannot stand in.
    document = read_document(shipped_files("configs")[preset])

    def run(key: Key) -> Run:
        config = parse_economy(document.with_overrides(variants[key]))
        baseline = solve_equilibrium(build_economy(config, build_demographies(config)))
        reform = solve_reform(baseline) if config.reform else None
        result = build_result(baseline, reform)
        assert result and config.welfare
        aggregates, welfare = result.tables["aggregates"], result.tables["welfare"]
        extra = detail(key, baseline, reform)
        return Run(aggregates, welfare, config.welfare.base_year, config.ages.entry, extra)

    return dict(zip(variants, team.map(run, list(variants)), strict=True))
