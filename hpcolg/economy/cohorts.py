"""A range of one region's cohorts, planning their lives at given prices."""

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.economy.prices import Prices
from hpcolg.economy.region import Region
from hpcolg.households.shooting.layout import WIDTH, Life, Path, Sum, Trait, every_year
from hpcolg.households.shooting.solver import EXACT, BatchSolver, Setting, new_traits, plan_tiles

# The rows of the traits that one solve hands to the next as its start.
GUESS = slice(Trait.LOG_LAMBDA, Trait.RESPONSE + 1)


class NoPlanError(Exception):
    """Households cannot plan at these prices. `year` is the padded year of the first trouble."""

    def __init__(self, year: int) -> None:
        self.year = year


def life_rows(region: Region) -> int:
    """How many rows of `Life` a record of this region needs."""
    return len(Life) if region.pension.is_linked or region.generation_gap else int(Life.PENSION)


def tiles_of(region: Region, cohorts: range) -> Ints:
    """The tiles that cover some cohorts of every type."""
    return plan_tiles(len(region.types), cohorts, region.generation_gap)


def household_paths(region: Region, prices: Prices) -> Floats:
    """`[Path, year]` in detrended goods. Savings are carried in the units of the year before."""
    paths = np.zeros((len(Path), region.length))
    gross = 1.0 + prices.interest_rate
    np.multiply(gross, region.deflator, out=paths[Path.RETURN])
    np.reciprocal(paths[Path.RETURN], out=paths[Path.DISCOUNT])
    np.log(paths[Path.RETURN], out=paths[Path.LOG_RETURN])
    paths[Path.LOG_PATIENCE] = region.log_patience
    paths[Path.NET_WAGE] = (1.0 - prices.contribution_rate) * prices.wage
    paths[Path.INCOME] = gross * prices.transfer
    pension = region.pension
    paths[Path.FLAT_PENSION] = pension.flat_benefit(prices)
    if pension.is_linked:
        paths[Path.ACCRUAL] = pension.terms.accrues * pension.accrual(prices, region.growth)
        paths[Path.PAYOUT] = prices.benefit_rate / region.productivity
    return paths


class Cohorts:
    """Solves some tiles of a region again and again, each time from its last answer.

    With a `start`, those who entered before that padded year plan anew from `state[type, Life,
    age]`, the cross-section of that year. `guess[type, row, cohort]` holds the rows GUESS.
    """

    def __init__(
        self,
        region: Region,
        tiles: Ints,
        start: int = 0,
        state: Floats | None = None,
        guess: Floats | None = None,
        brent: bool = False,
        training: Floats | None = None,
    ) -> None:
        self.region = region
        pension, population = region.pension, region.population
        self.traits = new_traits(len(region.types), region.length - WIDTH)
        self.traits[:, Trait.RETIREMENT] = pension.retirement
        self.traits[:, Trait.FIRST_ACCRUAL] = pension.terms.first_accrual
        self.traits[:, Trait.XI] = region.xi
        self.traits[:, Trait.PSI] = region.psi
        self.traits[:, Trait.DEPRECIATION] = region.skill_depreciation
        if guess is not None:
            self.traits[:, GUESS] = guess
        if pension.is_linked:
            slopes = pension.terms.schedule[:, 2]
            self.traits[:, Trait.SLOPE] = self.traits[:, Trait.SLOPE].clip(slopes[-1], slopes[0])
        if state is not None:
            self._resume(start, state)
        if training is None and region.fixed_training is not None:
            training = every_year(region.fixed_training)
        setting = Setting(
            sigma=region.preferences.sigma,
            phi=region.preferences.phi,
            log_survival=population.log_survival,
            log_size_weight=population.log_size_weight,
            people=population.people,
            dead=population.dead,
            training=np.empty((0, 0, 0)) if training is None else training,
            accrual_weights=pension.terms.accrual_weights,
            schedule=pension.terms.schedule,
            generation_gap=region.generation_gap,
            brent=brent,
        )
        self.solver = BatchSolver(setting, self.traits, tiles)
        # `[lineage, age, lane]`: the estates that the first tile of each lineage inherits.
        self.inherited: Floats | float = 0.0

    def _resume(self, start: int, state: Floats) -> None:
        ages = np.arange(1, self.region.ages)
        self.traits[:, Trait.START, start - ages] = ages
        self.traits[:, Trait.SAVINGS, start - ages] = state[:, Life.SAVINGS, 1:]
        self.traits[:, Trait.HUMAN_CAPITAL, start - ages] = state[:, Life.HUMAN_CAPITAL, 1:]
        if self.region.pension.is_linked:
            self.traits[:, Trait.POINTS, start - ages] = state[:, Life.POINTS, 1:]

    def solve(
        self,
        prices: Prices,
        precision: float = EXACT,
        record: Floats | None = None,
        with_utility: bool = False,
    ) -> Floats:
        """Totals `[Sum, year]` of these cohorts, in each year's detrended goods.

        Life cycles go into `record[type, Life, age, year]`, and utilities into the traits.
        """
        region, pension = self.region, self.region.pension
        usable = (prices.interest_rate > -1.0) & (prices.contribution_rate < 1.0)
        usable &= prices.benefit_rate >= 0.0
        if not usable.all():
            raise NoPlanError(int(usable.argmin()))
        if pension.is_linked:
            retires = np.minimum(np.arange(region.length) + pension.retirement, region.length - 1)
            mean_earnings = prices.wage * prices.earnings_index * region.productivity
            self.traits[:, Trait.CLAIM] = pension.terms.claim_factor * mean_earnings[retires]
        if region.generation_gap:
            self.solver.legacies[:] = self.inherited
        paths = household_paths(region, prices)
        totals, failed = self.solver.solve(paths, precision, record, with_utility)
        if failed is not None:
            raise NoPlanError(failed)
        totals[: Sum.LABOUR] *= region.deflator
        if pension.is_linked:
            totals[Sum.CLAIMS] /= region.productivity
        return totals
