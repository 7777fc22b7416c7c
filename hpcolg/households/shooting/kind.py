"""Households without risk, whose first-order conditions are solved by shooting."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import Assignment, CrossSection, Households, Rival, Terms
from hpcolg.households.shooting.layout import Life, Trait
from hpcolg.households.shooting.planner import WARM_START, OneCohort, TilePlanner, tiles_of
from hpcolg.households.shooting.uniqueness.quick import better_plans
from hpcolg.households.shooting.uniqueness.survey import all_rivals

_RESPONSE_PRECISION = 1e-4
# In the order of `Life`.
_PROFILES = (
    *("consumption", "hours", "training", "human_capital", "savings"),
    *("pension", "inheritance", "pension_points", "marginal_wage"),
)


class ShootingHouseholds(Households):
    """A record is `[type, Life, age, year]`."""

    def pieces(self, cohorts: range) -> Ints:
        return np.bincount(tiles_of(self, cohorts)[:, 3])

    def planner(self, assignment: Assignment, method: str = "newton") -> TilePlanner:
        return TilePlanner(self, assignment, brent=method == "brent")

    def steady_planner(self, warm_start: Floats | None, method: str) -> OneCohort:
        return OneCohort(self.planner(Assignment(range(1), warm_start=warm_start), method))

    def pooled(self, solved: Sequence[tuple[Assignment, Floats]]) -> Floats:
        (_, pooled), *others = solved
        for assignment, own in others:
            for kind, first, count, _ in tiles_of(self, assignment.cohorts, assignment.pieces):
                pooled[kind, :, first : first + count] = own[kind, :, first : first + count]
        return pooled

    def lump_sums(self, warm_start: Floats) -> Floats:
        return warm_start[:, Trait.GRANT - WARM_START.start]

    def responses(
        self, steady: CrossSection, cohorts: range, terms: Terms, changed: Sequence[Terms]
    ) -> Iterator[Floats]:
        assignment = Assignment(cohorts, warm_start=steady.warm_start, estates=steady.estates)
        planner = self.planner(assignment)
        unchanged = planner.totals(terms, _RESPONSE_PRECISION)
        return (planner.totals(each, _RESPONSE_PRECISION) - unchanged for each in changed)

    def record_shape(self, with_incomes: bool) -> tuple[int, ...]:
        rows = len(Life) if with_incomes else int(Life.PENSION)
        return len(self.learning.xi), rows, self.population.people.shape[1], len(self.growth)

    def profiles(self, record: Floats) -> dict[str, Floats]:
        profiles = dict(zip(_PROFILES, record.swapaxes(0, 1), strict=False))
        if self.learning.given is not None:
            # The kernels follow it only until retirement.
            profiles["human_capital"] = np.broadcast_to(self.learning.given, record[:, 0].shape)
        return profiles

    def survey(self, assignment: Assignment, terms: Terms, end: int) -> tuple[int, list[Rival]]:
        return all_rivals(self, assignment, terms, end) if self.learning.is_chosen else (0, [])

    def quick_scan(self, assignment: Assignment, terms: Terms) -> Iterator[Rival]:
        return better_plans(self, assignment, terms) if self.learning.is_chosen else iter(())
