"""Those who are still at work at a surprise choose their retirement age anew.

Every plan is solved from the savings, human capital and points of every old plan, which tells who
moves where. Those who then share a plan pool these stocks, so that a cohort keeps as many plans as
it had.
"""

from collections.abc import Callable

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import NoPlanError
from hpcolg.households.logit import transitions
from hpcolg.households.shooting.layout import WIDTH, Trait
from hpcolg.households.shooting.solver import BatchSolver

STOCKS = [Trait.SAVINGS, Trait.HUMAN_CAPITAL, Trait.POINTS, Trait.OLD_POINTS, Trait.SETTLED_POINTS]
# Gives the traits of some cohorts, `[type, plan, row, cohort]`, all that follows from stocks.
Endow = Callable[[Floats, Floats, slice], None]
# What a trial takes over from the plan that it tries.
_TERMS = [*range(Trait.CLAIM, Trait.LOG_LAMBDA), Trait.GRANT]


class Rechoice:
    """For tiles that do not inherit from each other. Arrays are `[type, plan, ..., cohort]`."""

    def __init__(self, solver: BatchSolver, tiles: Ints, stocks: Floats) -> None:
        """`stocks[type, plan, row of STOCKS, cohort]` are as recorded. A choice rewrites them."""
        self.solver = solver.for_tiles(tiles, solver.traits)
        plans, ages = solver.parameters.plans, len(solver.tile)
        self.cohorts = cohorts = slice(tiles[:, 1].min(), (tiles[:, 1] + tiles[:, 2]).max())
        self.traits, self.stocks = self._by_plan(solver.traits), stocks[..., cohorts]
        self.old_stocks = self.stocks.copy()
        self.old_shares = self.traits[:, :, Trait.LOG_SHARE].copy()
        start, retirement = self.traits[:, :, Trait.START], self.traits[:, :, Trait.RETIREMENT]
        is_mine = np.zeros(start[:, 0].shape, bool)
        for kind, first, count, _ in tiles:
            is_mine[kind, first - cohorts.start :][:count] = True
        self.chooses = is_mine & (start[:, 0] > 0) & (start <= retirement).any(axis=1)
        self.is_open = self.chooses[:, None] & (start <= retirement)

        self.trials = []
        for old in range(plans):
            trial = solver.for_tiles(tiles, solver.traits[..., : cohorts.stop + WIDTH].copy())
            trial.only, tried = range(plans), self.is_open & self.is_open[:, old, None]
            self._by_plan(trial.traits)[:, :, Trait.START] = np.where(tried, start, ages)
            self.trials.append(trial)

    def _by_plan(self, traits: Floats) -> Floats:
        plans = self.solver.parameters.plans
        return traits.reshape(-1, plans, *traits.shape[1:])[..., self.cohorts]

    def choose(self, paths: Floats, precision: float, endow: Endow) -> None:
        """Set the new shares and stocks."""
        values = np.stack(
            [self._values(old, endow, paths, precision) for old in range(len(self.trials))], axis=1
        )
        # From here on the axes are [type, cohort, old plan, new plan].
        values, is_open = np.moveaxis(values, -1, 1), self.is_open.swapaxes(1, 2)
        gains = values - values.diagonal(axis1=2, axis2=3)[..., None]
        gains = np.where(is_open[..., None] & is_open[..., None, :], gains, -np.inf)
        moves, taste_gain = transitions(self.old_shares.swapaxes(1, 2), gains)
        shares = np.logaddexp.reduce(moves, axis=2)
        pooled = np.einsum("kcon,korc->knrc", np.exp(moves - shares[:, :, None]), self.old_stocks)

        own, chooses = self.traits, self.chooses[:, None]
        np.copyto(self.stocks, pooled, where=chooses[:, None])
        endow(own, self.stocks, self.cohorts)
        np.copyto(own[:, :, Trait.LOG_SHARE], shares.swapaxes(1, 2), where=chooses)
        taste_gain = own[:, :, Trait.TASTE_SCALE] * taste_gain[:, None]
        np.copyto(own[:, :, Trait.TASTE_GAIN], taste_gain, where=chooses)

    def _values(self, old: int, endow: Endow, paths: Floats, precision: float) -> Floats:
        """Of every plan, for those who were on an old one, in units of the shocks' scale."""
        trial = self.trials[old]
        own = self._by_plan(trial.traits)
        own[:, :, _TERMS] = self.traits[:, :, _TERMS]
        endow(own, self.old_stocks[:, old, None], self.cohorts)
        if self.is_open[:, old].any() and (failed := trial.solve(paths, precision)[1]) is not None:
            raise NoPlanError(failed)
        utility = own[:, :, Trait.UTILITY] * own[:, :, Trait.UTILITY_UNIT]
        return np.asarray((utility - own[:, :, Trait.WORK_COST]) / own[:, :, Trait.TASTE_SCALE])
