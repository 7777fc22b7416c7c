"""Set out some cohorts for the kernels, and solve them on given terms.

The kernels know no consumer price p. Utility is Cobb-Douglas, so they choose expenditure p·c
instead, with each year's utility weighted by p^(-φ(1 - σ)).
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import Assignment, CrossSection, Households, NoPlanError, Terms
from hpcolg.households.shooting.grants import Grants
from hpcolg.households.shooting.layout import WIDTH, ByYear, Life, Sum, Trait
from hpcolg.households.shooting.solver import BatchParameters, BatchSolver, new_traits, plan_tiles
from hpcolg.households.utility import utility_weights

# The rows of the traits that make up a warm start `[type, row, cohort]`.
WARM_START = slice(Trait.LOG_LAMBDA, Trait.GRANT + 1)
_MOST_GENERATIONS = 300


def tiles_of(households: Households, cohorts: range, pieces: range | None = None) -> Ints:
    """The tiles that cover some cohorts of every type. A piece of work is one lineage."""
    tiles = plan_tiles(len(households.learning.xi), cohorts, households.generation_gap)
    if pieces is None:
        return tiles
    return tiles[(pieces.start <= tiles[:, 3]) & (tiles[:, 3] < pieces.stop)]


class TilePlanner:
    """The `Planner` of households that are solved by shooting."""

    def __init__(self, households: Households, assignment: Assignment, brent: bool = False) -> None:
        self.households, self.assignment = households, assignment
        learning, rules = households.learning, households.claim_rules
        self.traits = traits = new_traits(len(learning.xi), len(households.growth) - WIDTH)
        traits[:, Trait.RETIREMENT] = households.retirement
        traits[:, Trait.FIRST_ACCRUAL] = rules.first_accrual
        traits[:, Trait.XI], traits[:, Trait.PSI] = learning.xi, learning.psi
        traits[:, Trait.DEPRECIATION] = learning.depreciation
        if assignment.warm_start is not None:
            traits[:, WARM_START] = assignment.warm_start
        if rules.is_linked:
            steepest, flattest = rules.schedule[[0, -1], 2]
            traits[:, Trait.SLOPE] = traits[:, Trait.SLOPE].clip(flattest, steepest)
        if assignment.state is not None:
            self._resume(assignment.start, assignment.state)
        parameters = BatchParameters(
            households.preferences.sigma,
            households.preferences.phi,
            households.population,
            learning.fixed_training,
            rules.accrual_weights,
            rules.schedule,
            households.generation_gap,
            brent,
            learning.given,
        )
        tiles = tiles_of(households, assignment.cohorts, assignment.pieces)
        self.solver = BatchSolver(parameters, traits, tiles)
        self.paths = np.zeros((len(ByYear), len(households.growth)))
        self.paths[ByYear.LOG_PATIENCE] = households.log_patience
        self.paths[ByYear.DEFLATOR] = households.deflator
        self.paths[ByYear.PRODUCTIVITY], self.paths[ByYear.GOODS] = households.productivity, 1.0
        # `[lineage, age, lane]`: the estates that the first tile of each lineage inherits.
        self.inherited: Floats | float = 0.0
        if households.generation_gap and assignment.estates is not None:
            type_of_lineage = tiles[np.unique(tiles[:, 3], return_index=True)[1], 0]
            self.inherited = assignment.estates[type_of_lineage, :, None]

    def _resume(self, start: int, state: Floats) -> None:
        ages = np.arange(1, state.shape[2])
        self.traits[:, Trait.START, start - ages] = ages
        self.traits[:, Trait.SAVINGS, start - ages] = state[:, Life.SAVINGS, 1:]
        self.traits[:, Trait.HUMAN_CAPITAL, start - ages] = state[:, Life.HUMAN_CAPITAL, 1:]
        if self.households.claim_rules.is_linked:
            self.traits[:, Trait.POINTS, start - ages] = state[:, Life.POINTS, 1:]

    @property
    def warm_start(self) -> Floats:
        return self.traits[:, WARM_START]

    def totals(self, terms: Terms, precision: float, record: Floats | None = None) -> Floats:
        totals = self.solve(terms, precision, record)
        # Retirement ages are given, so one rank counts the retirees of all cohorts.
        if not (self.assignment.pieces and self.assignment.pieces.start):
            totals[Sum.RETIREES] = self.households.pensioners
        return totals

    def utilities(
        self, terms: Terms, precision: float, record: Floats | None = None
    ) -> tuple[Floats, Floats]:
        self.solve(terms, precision, record, with_utility=True)
        own = self.traits[..., self._cohorts]
        return np.where(own[:, Trait.WRITE_OFF] > 0, np.nan, self._utility()), own[:, Trait.WEIGHT]

    @property
    def _cohorts(self) -> slice:
        return slice(self.assignment.cohorts.start, self.assignment.cohorts.stop)

    def _utility(self) -> Floats:
        """`[type, cohort]`, from the kernels' utility of expenditure."""
        tastes, goods = self.households.preferences, self.paths[ByYear.GOODS]
        of_expenditure = self.traits[:, Trait.UTILITY, self._cohorts]
        if (goods == 1.0).all():
            return of_expenditure.copy()
        if tastes.sigma != 1:
            at_entry = goods[self._cohorts] ** (tastes.phi * (1 - tastes.sigma))
            return np.asarray(of_expenditure * at_entry)
        ahead = sliding_window_view(np.log(goods), self._weights.shape[1])[self._cohorts]
        return np.asarray(of_expenditure + tastes.phi * (self._weights * ahead.T).sum(axis=1))

    @cached_property
    def _weights(self) -> Floats:
        return utility_weights(self.households, self.assignment.cohorts, self.assignment.start)

    @cached_property
    def _grants(self) -> Grants:
        return Grants(self.households, self.traits, self.solver.tiles, self._cohorts)

    def solve(
        self, terms: Terms, precision: float, record: Floats | None, with_utility: bool = False
    ) -> Floats:
        """The kernel's sums `[Sum, year]`. Utilities go into the traits."""
        households, paths = self.households, self.paths
        # Savings are carried in the units of the year before.
        gross = np.multiply(terms.gross_return, households.deflator, out=paths[ByYear.RETURN])
        np.log(gross, out=paths[ByYear.LOG_RETURN])
        paths[ByYear.NET_WAGE], paths[ByYear.INCOME] = terms.net_wage, terms.income
        paths[ByYear.FLAT_PENSION] = terms.flat_pension
        if households.claim_rules.is_linked:
            paths[ByYear.ACCRUAL], paths[ByYear.PAYOUT] = terms.accrual, terms.payout
            self.traits[:, Trait.CLAIM] = terms.claim
        if terms.consumer_price is None:
            paths = paths[: ByYear.GOODS]
        else:
            self._set_price(terms.consumer_price)
        if terms.promised_utility is None:
            return self._run(paths, precision, record, with_utility)

        def attempt() -> tuple[Floats, Floats]:
            return self._run(paths, precision, record, True), self._utility()

        return self._grants.meet(terms.promised_utility, paths, precision, attempt)

    def _set_price(self, price: Floats) -> None:
        if not price.min() > 0:
            raise NoPlanError(int(np.argmin(price > 0)))
        tastes, paths = self.households.preferences, self.paths
        log_weight = tastes.phi * (tastes.sigma - 1) * np.log(price)
        paths[ByYear.GOODS], paths[ByYear.LOG_PATIENCE] = 1.0 / price, self.households.log_patience
        paths[ByYear.LOG_PATIENCE, :-1] += log_weight[1:] - log_weight[:-1]

    def _run(
        self, paths: Floats, precision: float, record: Floats | None, with_utility: bool
    ) -> Floats:
        if self.households.generation_gap:
            self.solver.legacies[:] = self.inherited
        sums, failed = self.solver.solve(paths, precision, record, with_utility)
        if failed is not None:
            raise NoPlanError(failed)
        return sums


class OneCohort:
    """In a steady state, one cohort's totals over its years are those of a cross-section."""

    def __init__(self, planner: TilePlanner) -> None:
        self.planner = planner

    def totals(self, terms: Terms, precision: float, record: Floats | None = None) -> Floats:
        planner = self.planner
        for _ in range(_MOST_GENERATIONS):
            totals = planner.solve(terms, precision, record).sum(axis=1, keepdims=True)
            totals[Sum.RETIREES] = planner.households.pensioners[0]
            if not planner.households.generation_gap:
                return totals
            left = planner.solver.legacies.copy()
            change, planner.inherited = np.abs(left - planner.inherited).max(), left
            if change <= max(precision**2, 1e-13) * np.abs(left).max():
                return totals
        planner.inherited = 0.0
        raise NoPlanError(0)

    def cross_section(self, record: Floats) -> CrossSection:
        state, planner = record.diagonal(axis1=2, axis2=3).copy(), self.planner
        return CrossSection(state, planner.warm_start[..., :1], planner.solver.legacies[:, :, 0])
