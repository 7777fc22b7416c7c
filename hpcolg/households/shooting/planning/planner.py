"""Set out some cohorts for the kernels, and solve them on given terms.

The kernels know no consumer price p. Utility is Cobb-Douglas, so they choose expenditure p·c
instead, with each year's utility weighted by p^(-φ(1 - σ)).
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import (
    Assignment,
    CrossSection,
    Households,
    NoPlanError,
    Terms,
    Utility,
)
from hpcolg.households.shooting.layout import WIDTH, ByYear, Life, Sum, Trait
from hpcolg.households.shooting.planning.grants import Grants
from hpcolg.households.shooting.solver import BatchParameters, BatchSolver, new_traits, plan_tiles
from hpcolg.households.utility import utility_weights

# The rows of the traits that make up a warm start `[group, row, cohort]`.
WARM_START = slice(Trait.LOG_LAMBDA, Trait.GRANT + 1)
_HEADS = slice(Sum.RETIREES, Sum.FLAT_CLAIMS + 1)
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
        retirement, types = households.retirement, len(learning.xi)
        self.traits = traits = new_traits(types * retirement.plans, len(households.growth) - WIDTH)
        self.by_plan = by_plan = traits.reshape(types, -1, *traits.shape[1:])
        by_plan[:, :, Trait.RETIREMENT] = retirement.ages
        by_plan[:, :, Trait.FIRST_ACCRUAL] = rules.first_accrual
        by_plan[:, :, Trait.XI], traits[:, Trait.PSI] = learning.xi[:, None], learning.psi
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
            retirement.plans,
            retirement.choice is not None,
            rules.is_detailed,
        )
        tiles = tiles_of(households, assignment.cohorts, assignment.pieces)
        self.solver = BatchSolver(parameters, traits, tiles)
        self.paths = np.zeros((len(ByYear), len(households.growth)))
        self.paths[ByYear.LOG_PATIENCE] = households.log_patience
        self.paths[ByYear.DEFLATOR] = households.deflator
        self.paths[ByYear.GOODS], self.parts = 1.0, None
        if rules.is_detailed:
            # Imported here, so that plain economies do not wait for it.
            from hpcolg.households.shooting.planning.parts import Parts

            self.parts = Parts(households, assignment, self.solver, by_plan)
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
        # Under plain rules, one rank counts the retirees of all cohorts.
        if not (self.parts or (self.assignment.pieces and self.assignment.pieces.start)):
            totals[_HEADS] = self.households.pensioners
        return totals

    def utilities(self, terms: Terms, precision: float, record: Floats | None = None) -> Utility:
        self.solve(terms, precision, record, with_utility=True)
        utility, is_ruined = self._utility(), self._mean(Trait.WRITE_OFF) > 0
        return utility._replace(total=np.where(is_ruined, np.nan, utility.total))

    @property
    def _cohorts(self) -> slice:
        return slice(self.assignment.cohorts.start, self.assignment.cohorts.stop)

    def _mean(self, row: Trait) -> Floats:
        """`[type, cohort]`: a result of the last solve, over each cohort's plans."""
        own = self.by_plan[..., self._cohorts]
        if own.shape[1] == 1:
            return own[:, 0, row].copy()
        return np.asarray((np.exp(own[:, :, Trait.LOG_SHARE]) * own[:, :, row]).sum(axis=1))

    def _utility_unit(self) -> Floats:
        """`[cohort]`: what a unit of the kernels' utility of expenditure is worth."""
        tastes = self.households.preferences
        return np.asarray(self.paths[ByYear.GOODS] ** (tastes.phi * (1 - tastes.sigma)))

    def _utility(self) -> Utility:
        tastes, goods = self.households.preferences, self.paths[ByYear.GOODS]
        utility = self._mean(Trait.UTILITY) * self._utility_unit()[self._cohorts]
        if tastes.sigma == 1 and (goods != 1.0).any():
            ahead = sliding_window_view(np.log(goods), self._weights.shape[1])[self._cohorts]
            utility += tastes.phi * (self._weights * ahead.T).sum(axis=1)
        other = self._mean(Trait.TASTE_GAIN) - self._mean(Trait.WORK_COST)
        return Utility(utility + other, self._mean(Trait.WEIGHT), other)

    @cached_property
    def _weights(self) -> Floats:
        return utility_weights(self.households, self.assignment.cohorts, self.assignment.start)

    @cached_property
    def _grants(self) -> Grants:
        return Grants(self.households, self.by_plan, self.solver.tiles, self.assignment)

    def solve(
        self, terms: Terms, precision: float, record: Floats | None, with_utility: bool = False
    ) -> Floats:
        """The kernel's sums `[Sum, year]`. Utilities go into the traits."""
        households, paths = self.households, self.paths
        # Savings are carried in the units of the year before.
        gross = np.multiply(terms.gross_return, households.deflator, out=paths[ByYear.RETURN])
        np.log(gross, out=paths[ByYear.LOG_RETURN])
        paths[ByYear.NET_WAGE], paths[ByYear.INCOME] = terms.net_wage, terms.income
        kept = 1.0 - terms.pension_tax
        paths[ByYear.FLAT_PENSION] = kept * terms.flat_pension
        if households.claim_rules.is_linked:
            paths[ByYear.ACCRUAL], paths[ByYear.PAYOUT] = terms.accrual, kept * terms.payout
            np.divide(households.productivity, terms.claim_value, out=paths[ByYear.CLAIM_UNIT])
            self.by_plan[:, :, Trait.CLAIM] = terms.claim
        if terms.consumer_price is None:
            paths = paths[: ByYear.GOODS]
        else:
            self._set_price(terms.consumer_price)
        if self.parts:
            self.parts.set_terms(terms, paths, self._utility_unit())
        if terms.promised_utility is None:
            return self._run(paths, precision, record, with_utility)

        def attempt() -> tuple[Floats, Utility]:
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
        if self.parts:
            return self.parts.solve(paths, precision, record, with_utility)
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
            if not planner.parts:
                totals[_HEADS] = planner.households.pensioners[0]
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
