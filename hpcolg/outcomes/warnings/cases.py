"""The worst case of a limit that is passed, among all regions and both sides of a reform."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.lapsing import has_key
from hpcolg.config.pension import PensionConfig
from hpcolg.config.reform import named_keys
from hpcolg.demography.remarks import listing
from hpcolg.economy.region import Region
from hpcolg.equilibrium.stages import Solution
from hpcolg.results.tables import Table
from hpcolg.results.window import Window

# A rate that is held at a limit must not pass it by the solver's error.
SLACK = 1e-6

Side = tuple[Solution, Table]  # with its aggregates


@dataclass(frozen=True)
class Case:
    """The place at which a limit is passed furthest, and all regions that pass it."""

    sides: Sequence[Side]
    side: int
    n: int
    year: int
    regions: Sequence[str]

    @property
    def solution(self) -> Solution:
        return self.sides[self.side][0]

    @property
    def region(self) -> Region:
        return self.solution.economy.regions[self.n]

    @property
    def rules(self) -> PensionConfig:
        return self.solution.economy.config.regions[self.region.name].pension

    @property
    def holds_benefits(self) -> bool:
        timeline = self.solution.economy.timeline
        return bool(self.region.pension.benefits_held[timeline.index(self.year)])

    @property
    def contributions_adjust(self) -> bool:
        return bool(self.price("contributions_adjust"))

    @property
    def place(self) -> str:
        sides = [" in the baseline", " under the reform"] if len(self.sides) > 1 else [""]
        return f"region {self.region.name}{sides[self.side]}"

    def value(self, name: str, year: int | None = None) -> float:
        """An aggregate, by default in the worst year."""
        table = self.sides[self.side][1]
        return float(table[name][self.n, (year or self.year) - table["year"][0]])

    def price(self, name: str, year: int | None = None) -> float:
        """Likewise for a variable of the blocks. It is 0 in a region that has no such block."""
        path = getattr(self.solution.path.prices[self.n], name, None)
        at = self.solution.economy.timeline.index(year or self.year)
        return 0.0 if path is None else float(path[at])

    def key(self, name: str) -> str:
        """A pension key, where the config gives it or should."""
        config = self.sides[0][0].economy.config
        is_given = has_key(config.regions[self.region.name].pension.to_table(), name)
        is_named = has_key(named_keys(config, self.region.name), name)
        is_reformed = self.side and (is_named or not is_given)
        return f"{'reform.' if is_reformed else ''}regions.{self.region.name}.pension.{name}"

    def elsewhere(self, what: str) -> str:
        """A sentence on the other regions, if there are any."""
        if len(self.regions) == 1:
            return ""
        return f" In all, {len(self.regions)} regions have {what}: {listing(self.regions, 4)}."


class Shown(NamedTuple):
    """The baseline and any reform, over the years that the report shows."""

    sides: Sequence[Side]
    window: Window

    def __call__(self, name: str) -> Floats:
        """`[side, region, year]` of an aggregate."""
        first = self.window.first - self.sides[0][1]["year"][0]
        years = slice(first, first + self.window.last - self.window.first + 1)
        return np.array([table[name][:, years] for _, table in self.sides])

    @property
    def years(self) -> Ints:
        return np.arange(self.window.first, self.window.last + 1)

    def by_region(self, path: Callable[[Solution, int], Floats]) -> Floats:
        """`[side, region, year]`, from a function that gives it for a solution's region n."""
        regions = range(len(self.sides[0][0].economy.regions))
        return np.array([[path(solution, n) for n in regions] for solution, _ in self.sides])

    def worst(self, excess: Floats) -> Case | None:
        """The largest positive entry of `excess[side, region, year]`, if there is one."""
        if not excess.max() > SLACK:
            return None
        # Where a reform changes nothing, the baseline is to blame.
        first = np.argmax(excess >= excess.max() - SLACK)
        side, n, year = map(int, np.unravel_index(first, excess.shape))
        by_region, names = excess.max(axis=(0, 2)), self.sides[0][1]["region"]
        regions = [str(names[k]) for k in np.argsort(-by_region) if by_region[k] > SLACK]
        return Case(self.sides, side, n, self.window.first + year, regions)
