"""One pass over all households, shared among a team: the root proposes, and all ranks answer."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.capital_market import CapitalMarket
from hpcolg.economy.region import Region
from hpcolg.errors import HpcolgError
from hpcolg.households.contract import EXACT, TOTALS, NoPlanError, Planner, SteadyPlanner
from hpcolg.parallel.team import Team

Value = TypeVar("Value")

_STOP, _SOLVE, _RECORD = 0.0, 1.0, 2.0
_LOOSEST = 0.05
_LABOUR = TOTALS.index("labour")


class World:
    """The map from a point `[region, row, year solved]` to the residuals of all equations.

    A point is the regions' unknowns, except that the capital market defines its first row. In a
    pooled market, all regions carry the same first row and the same residual of it. The attributes
    describe the last pass, on the root; `totals` is whole only if that pass was recorded.
    """

    def __init__(
        self,
        team: Team,
        regions: Sequence[Region],
        market: CapitalMarket,
        mine: Mapping[int, tuple[Planner | SteadyPlanner, Floats]],
        transition: tuple[Floats, slice] | None = None,
    ) -> None:
        """`mine` has this rank's planner and record, by region. Without `transition` it is steady.

        A transition gives the unknowns of all padded years, and the years in which they are set.
        Under a rule the final steady state is not known, so the last year's unknowns hold for ever.
        """
        self.team, self.regions, self.market, self.mine = team, regions, market, mine
        shape, length = (len(regions), len(regions[0].rows)), regions[0].length
        self._unknowns, self._varied = transition or (np.empty((*shape, length)), slice(None))
        self.years = self._varied if transition else slice(0, 1)
        self.holds_last = any(region.rules for region in regions)
        count = self.years.stop - self.years.start
        self._message = np.zeros(2 + shape[0] * shape[1] * count)
        self._proposal = self._message[2:].reshape(*shape, count)
        self._productivity = np.array([region.productivity[self.years] for region in regions])
        self.totals = np.zeros((len(regions), len(TOTALS), length if transition else 1))
        # Each region's residuals, before any are pooled, and its capital.
        self._answer = np.zeros((len(regions), shape[1] + 1, count))
        self.own, self._capital = self._answer[:, :-1], self._answer[:, -1]
        # A rank that holds a whole region also finds its residuals, which shortens the root's turn.
        holders = Counter(n for held in team.all_gather(list(mine)) for n in held)
        self._split = [n for n in range(len(regions)) if holders[n] > 1]
        self._judged = [n for n in mine if holders[n] == 1] + self._split * team.is_root
        # `[region, year]`: the weights of a pooled residual, which are shares of all capital.
        self.shares = np.ones((len(regions), count)) if market.is_pooled else None
        self.passes = 0
        self._last: Floats | None = None

    def point_at(self, unknowns: Floats, weights: Floats | None = None) -> Floats:
        """The point closest to some unknowns, where regions count by `weights[region, year]`."""
        point = unknowns.copy()
        point[:, 0] = self.market.first_row(unknowns[:, 0], self.years, weights)
        return point

    def unknowns_at(self, point: Floats) -> Floats:
        """The unknowns that a point stands for."""
        unknowns = point.copy()
        unknowns[:, 0] = self.market.log_capital(point[:, 0], self.years)
        return unknowns

    def lead(self, search: Callable[[], Value]) -> Value:
        """Run a search on the root, while the other ranks serve its passes. All get its value."""
        outcome: tuple[Value | None, HpcolgError | None] = (None, None)
        if self.team.is_root:
            try:
                outcome = (search(), None)
            except HpcolgError as error:
                outcome = (None, error)
            self._message[0] = _STOP
        while self._serve():
            pass
        value, failure = self.team.share(outcome)
        if failure:
            raise failure
        return value  # type: ignore[return-value]

    def _serve(self) -> bool:
        self.team.broadcast(self._message)
        command, precision = self._message[:2].tolist()
        if command == _STOP:
            return False
        recording, years = command == _RECORD, self.years
        summed = list(range(len(self.regions))) if recording else self._split
        if self.team.size > 1:
            self.totals[summed] = self._answer[:] = 0.0
        prices = {}
        for n in {*self.mine, *self._judged}:
            self._unknowns[n, :, self._varied] = self._proposal[n]
            if self.holds_last:
                self._unknowns[n, :, years.stop :] = self._proposal[n, :, -1:]
            prices[n] = self.regions[n].prices(self._unknowns[n])
        for n, (planner, record) in self.mine.items():
            try:
                terms = self.regions[n].terms(prices[n])
                self.totals[n] = planner.totals(terms, precision, record if recording else None)
            except NoPlanError as error:
                # The NaN survives the sum over ranks, and tells the root where the trouble is.
                self.totals[n] = 1.0
                self.totals[n, :, min(max(error.year, years.start), years.stop - 1)] = np.nan
        if self.team.size > 1 and summed:
            sums = self.totals[summed]
            self.team.reduce(sums)
            self.totals[summed] = sums
        for n in self._judged:
            residuals = self.regions[n].residuals(prices[n], self.totals[n], self.market, n)
            for row, residual in enumerate(residuals):
                self.own[n, row] = residual[years]
            if self.market.is_pooled:
                labour = self._productivity[n] * self.totals[n, _LABOUR, years]
                self._capital[n] = labour * prices[n].capital_intensity[years]
        self.team.reduce(self._answer)
        return True

    def own_residuals(self, point: Floats, error: float) -> Floats | None:
        """A copy of `own` at a point. It costs a pass unless the last one was there."""
        if self._last is not point and self(point, error) is None:
            return None
        return self.own.copy()

    def __call__(self, point: Floats, error: float, recording: bool = False) -> Floats | None:
        """The residuals, to within about `error`; None where households have no plan."""
        self.passes, self._last = self.passes + 1, point
        precision = min(max(error**0.5, EXACT), _LOOSEST)
        self._message[:2] = _RECORD if recording else _SOLVE, precision
        self._proposal[:] = self.unknowns_at(point) if self.market.is_pooled else point
        self._serve()
        if not np.isfinite(self.own).all():
            return None
        residuals = self.own.copy()
        if self.market.is_pooled:
            self.shares = self._capital / self._capital.sum(axis=0)
            residuals[:, 0] = (self.shares * residuals[:, 0]).sum(axis=0)
        return residuals
