"""One pass over all households, shared among a team: the root proposes, and all ranks answer."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Protocol, TypeVar

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.cohorts import NoPlanError
from hpcolg.economy.markets import imbalances
from hpcolg.economy.prices import Unknown
from hpcolg.economy.region import Region
from hpcolg.errors import HpcolgError
from hpcolg.households.shooting.layout import Sum
from hpcolg.households.shooting.solver import EXACT
from hpcolg.parallel.team import Team

Value = TypeVar("Value")

_STOP, _SOLVE, _RECORD = 0.0, 1.0, 2.0
_LOOSEST = 0.05


class Households(Protocol):
    """This rank's share of one region's households."""

    def totals(self, unknowns: Floats, precision: float, recording: bool) -> Floats:
        """`[Sum, year]` at `unknowns[row, year]`, over the years being solved."""


class World:
    """The map from `unknowns[region, row, year]` to the imbalances of the markets.

    In an open world all regions carry the same capital intensity, and the same imbalance of the
    one capital market. The attributes describe the last pass, on the root; `totals` is whole only
    if that pass was recorded.
    """

    def __init__(
        self,
        team: Team,
        regions: Sequence[Region],
        mine: Mapping[int, Households],
        years: slice,
        is_open: bool,
    ) -> None:
        self.team, self.regions, self.mine = team, regions, mine
        self.years, self.is_open = years, is_open
        count = years.stop - years.start
        self._message = np.zeros(2 + len(regions) * len(Unknown) * count)
        self._proposal = self._message[2:].reshape(len(regions), len(Unknown), count)
        self._productivity = np.array([region.productivity[years] for region in regions])
        self.totals = np.zeros((len(regions), len(Sum), count))
        # Each region's imbalances, as if it were closed, and its effective labour.
        self._answer = np.zeros((len(regions), len(Unknown) + 1, count))
        self.own, self._labour = self._answer[:, :-1], self._answer[:, -1]
        # A rank that holds a whole region also judges its markets, which shortens the root's turn.
        holders = Counter(n for held in team.all_gather(list(mine)) for n in held)
        self._split = [n for n in range(len(regions)) if holders[n] > 1]
        self._judged = [n for n in mine if holders[n] == 1] + self._split * team.is_root
        self.shares = np.ones((len(regions), count))  # of the world's effective labour
        self.passes = 0
        self._last: Floats | None = None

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
        summed = list(range(len(self.regions))) if command == _RECORD else self._split
        if self.team.size > 1:
            self.totals[summed] = self._answer[:] = 0.0
        for n, households in self.mine.items():
            try:
                self.totals[n] = households.totals(self._proposal[n], precision, command == _RECORD)
            except NoPlanError as error:
                # The NaN survives the sum over ranks, and tells the root where the trouble is.
                year = min(max(error.year - self.years.start, 0), self.totals.shape[2] - 1)
                self.totals[n] = 1.0
                self.totals[n, :, year] = np.nan
        if self.team.size > 1 and summed:
            sums = self.totals[summed]
            self.team.reduce(sums)
            self.totals[summed] = sums
        for n in self._judged:
            totals = self.totals[n]
            self.own[n] = imbalances(self.regions[n], self._proposal[n], totals, self.years)
            self._labour[n] = self._productivity[n] * totals[Sum.LABOUR]
        self.team.reduce(self._answer)
        return True

    def imbalances_at(self, unknowns: Floats, error: float) -> Floats | None:
        """A copy of `own` at some unknowns. It costs a pass unless the last one was there."""
        if self._last is not unknowns and self(unknowns, error) is None:
            return None
        return self.own.copy()

    def __call__(self, unknowns: Floats, error: float, recording: bool = False) -> Floats | None:
        """The imbalances, to within about `error`; None where households have no plan."""
        self.passes, self._last = self.passes + 1, unknowns
        # A household's last Newton step is taken to first order, which leaves its square.
        precision = min(max(error**0.5, EXACT), _LOOSEST)
        self._message[:2] = _RECORD if recording else _SOLVE, precision
        self._proposal[:] = unknowns
        self._serve()
        if not np.isfinite(self.own).all():
            return None
        gaps = self.own.copy()
        if self.is_open:
            self.shares = self._labour / self._labour.sum(axis=0)
            gaps[:, Unknown.LOG_CAPITAL] = (self.shares * gaps[:, Unknown.LOG_CAPITAL]).sum(axis=0)
        return gaps
