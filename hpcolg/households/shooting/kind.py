"""Households without risk, whose first-order conditions are solved by shooting."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import Assignment, CrossSection, Households, Rival, Terms
from hpcolg.households.parameters import by_year
from hpcolg.households.shooting.layout import Life, Trait
from hpcolg.households.shooting.planning.planner import WARM_START, OneCohort, TilePlanner, tiles_of
from hpcolg.households.shooting.uniqueness.quick import better_plans
from hpcolg.households.shooting.uniqueness.survey import all_rivals

_RESPONSE_PRECISION = 1e-4
# In the order of `Life`.
_PROFILES = (
    *("consumption", "hours", "training", "human_capital", "savings"),
    *("pension", "inheritance", "pension_points", "marginal_wage"),
)


class ShootingHouseholds(Households):
    """A record is `[group, Life, age, year]`."""

    def pieces(self, cohorts: range) -> Ints:
        _, firsts, _, lineages = tiles_of(self, cohorts).T
        costs, (ages, plans) = np.full(len(firsts), self.retirement.plans), self._ages_and_plans
        if self.retirement.choice and cohorts.start:
            # Those alive try each plan from each other one, but have half of a life left.
            costs += (firsts < cohorts.start + ages) * plans**2 // 2
        return np.bincount(lineages, costs).astype(np.int64)

    @property
    def _ages_and_plans(self) -> tuple[int, int]:
        return self.population.people.shape[1], self.retirement.plans

    def planner(self, assignment: Assignment, method: str = "newton") -> TilePlanner:
        return TilePlanner(self, assignment, brent=method == "brent")

    def steady_planner(self, warm_start: Floats | None, method: str) -> OneCohort:
        return OneCohort(self.planner(Assignment(range(1), warm_start=warm_start), method))

    def pooled(self, solved: Sequence[tuple[Assignment, Floats]]) -> Floats:
        (_, pooled), *others = solved
        plans = self.retirement.plans
        for assignment, own in others:
            for kind, first, count, _ in tiles_of(self, assignment.cohorts, assignment.pieces):
                tile = np.s_[kind * plans : (kind + 1) * plans, :, first : first + count]
                pooled[tile] = own[tile]
        return pooled

    def lump_sums(self, warm_start: Floats) -> Floats:
        return warm_start[:: self.retirement.plans, Trait.GRANT - WARM_START.start]

    def responses(
        self, steady: CrossSection, cohorts: range, terms: Terms, changed: Sequence[Terms]
    ) -> Iterator[Floats]:
        assignment = Assignment(cohorts, warm_start=steady.warm_start, estates=steady.estates)
        planner = self.planner(assignment)
        unchanged = planner.totals(terms, _RESPONSE_PRECISION)
        return (planner.totals(each, _RESPONSE_PRECISION) - unchanged for each in changed)

    def record_shape(self, with_incomes: bool) -> tuple[int, ...]:
        ages, plans = self._ages_and_plans
        rows = Life.LOG_SHARE if with_incomes else Life.PENSION
        rows_kept = len(Life) if self.retirement.choice else int(rows)
        return len(self.learning.xi) * plans, rows_kept, ages, len(self.growth)

    def plans(self, record: Floats) -> dict[str, Floats]:
        retirement, (ages, plans) = self.retirement, self._ages_and_plans
        rows = np.moveaxis(record.reshape(-1, plans, *record.shape[1:]), 2, 0)
        tables, shape = dict(zip(_PROFILES, rows, strict=False)), rows.shape[1:]
        if self.learning.given is not None:
            # The kernels follow it only until retirement.
            tables["human_capital"] = np.broadcast_to(self.learning.given, shape)
        if retirement.shares is not None:
            shares = by_year(retirement.shares[:, : shape[-1]], ages)
            return tables | {"share": np.broadcast_to(shares, shape)}
        tables |= {"share": rows[Life.SHARE], "taste_gain": rows[Life.TASTE_GAIN]}
        if self.claim_rules.old_rights:
            tables |= {
                "old_points": rows[Life.OLD_POINTS],
                "settled_points": rows[Life.SETTLED_POINTS],
            }
        return tables

    def survey(self, assignment: Assignment, terms: Terms, end: int) -> tuple[int, list[Rival]]:
        return all_rivals(self, assignment, terms, end) if self.learning.is_chosen else (0, [])

    def quick_scan(self, assignment: Assignment, terms: Terms) -> Iterator[Rival]:
        return better_plans(self, assignment, terms) if self.learning.is_chosen else iter(())
