"""The details of a planner's traits: the plans among which cohorts are split, and their claims."""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.households.claims import ages_in, point_value
from hpcolg.households.contract import EXACT, Assignment, Households, NoPlanError, Terms
from hpcolg.households.parameters import OldRights, benefit
from hpcolg.households.shooting.layout import ByYear, Life, Sum, Trait
from hpcolg.households.shooting.planning.rechoice import STOCKS, Rechoice
from hpcolg.households.shooting.solver import BatchSolver
from hpcolg.households.utility import cost_of_work


class Parts:
    """Runs a detailed batch. `traits` are the solver's, as `[type, plan, row, cohort]`."""

    def __init__(
        self, households: Households, assignment: Assignment, solver: BatchSolver, traits: Floats
    ) -> None:
        self.households, self.solver, self.traits = households, solver, traits
        retirement, old = households.retirement, households.claim_rules.old_rights
        traits[:, :, Trait.CLAIMING] = retirement.claiming
        self.ages = traits[0, 0, Trait.START].astype(np.int64)  # [cohort], at which plans are made
        if old:
            self._take_over(old, assignment)
        self.stocks = traits[:, :, STOCKS]
        self.waves: list[Rechoice] = []
        self.rest, self.tightening = solver, 1.0
        if retirement.shares is not None:
            self._give_shares(retirement.shares, assignment)
        else:
            self._offer_choice(assignment)

    def _take_over(self, old: OldRights, assignment: Assignment) -> None:
        traits, is_later = self.traits, assignment.start > old.start
        traits[:, :, Trait.OLD_FLAT_CLAIM] = old.flat_claim
        traits[:, :, Trait.OLD_POINTS] = old.old_points
        traits[:, :, Trait.SETTLED_POINTS] = old.settled_points
        if old.restarts_points and not is_later:
            traits[:, :, Trait.POINTS] = old.settled_points
        if is_later and self.households.retirement.choice:
            self._recall(assignment, Trait.OLD_POINTS, Life.OLD_POINTS)
            self._recall(assignment, Trait.SETTLED_POINTS, Life.SETTLED_POINTS)

    def _recall(self, assignment: Assignment, trait: Trait, row: Life) -> None:
        assert assignment.state is not None
        alive = assignment.start - np.arange(1, len(self.solver.tile))
        self.solver.traits[:, trait, alive] = assignment.state[:, row, 1:]

    def _give_shares(self, shares: Floats, assignment: Assignment) -> None:
        with np.errstate(divide="ignore"):
            self.traits[:, :, Trait.LOG_SHARE] = np.log(shares)
        # A steady state solves every plan, since the cohorts that start from it may follow any.
        if len(assignment.cohorts) > 1:
            self.traits[:, :, Trait.START][:, shares == 0] = len(self.solver.tile)

    def _offer_choice(self, assignment: Assignment) -> None:
        households, tiles, start = self.households, self.solver.tiles, assignment.start
        choice, cohorts = households.retirement.choice, assignment.cohorts
        assert choice
        costs = cost_of_work(households, cohorts, start)
        self.traits[:, :, Trait.WORK_COST, cohorts.start : cohorts.stop] = costs
        self.traits[:, :, Trait.TASTE_SCALE] = choice.taste_scale
        # An error in utility moves the shares by that error over the scale.
        self.tightening = min(choice.taste_scale / len(self.solver.tile), 1.0) ** 0.5
        if assignment.state is None:
            return
        self._recall(assignment, Trait.LOG_SHARE, Life.LOG_SHARE)
        if cohorts.start == 0:
            # Those alive in the first year keep the steady state's ages, which saves half the work.
            return
        # Heirs choose once their parents have, so each generation is a wave of its own.
        is_alive, gap = tiles[:, 1] < start, households.generation_gap or len(cohorts)
        generation = (tiles[:, 1] - cohorts.start) // gap
        self.waves = [
            Rechoice(self.solver, tiles[is_alive & (generation == n)], self.stocks)
            for n in np.unique(generation[is_alive])
        ]
        self.rest = self.solver.for_tiles(tiles[~is_alive], self.solver.traits)

    def settle(self) -> None:
        """Keep the last choices of those who chose anew, and solve the solver's own tiles."""
        self.waves, self.rest = [], self.solver

    def set_terms(self, terms: Terms, paths: Floats, utility_unit: Floats | float) -> None:
        """`utility_unit[cohort]` is what a unit of the kernels' utility is worth."""
        households, traits = self.households, self.traits
        old = households.claim_rules.old_rights
        self.kept, self.flat_value = 1.0 - terms.pension_tax, terms.flat_value
        paths[ByYear.POINT_INDEX] = 1.0 if terms.point_index is None else terms.point_index
        traits[:, :, Trait.FLAT_CLAIM] = terms.flat_claim
        traits[:, :, Trait.FLAT_PAID] = terms.flat_claim * (old.still_to_earn if old else 1.0)
        traits[:, :, Trait.POINT_SCALE] = terms.point_scale
        self.point_value = point_value(households, terms, self.ages)
        if old:
            paths[ByYear.OLD_FLAT_PENSION] = self.kept * old.flat_pension
            paths[ByYear.OLD_PAYOUT] = self.kept * old.payout
            self.settled_value = point_value(households, terms, ages_in(old.start, len(self.ages)))
        self._endow(traits, self.stocks, slice(None))
        traits[:, :, Trait.UTILITY_UNIT] = utility_unit

    def _endow(self, traits: Floats, stocks: Floats, cohorts: slice) -> None:
        rules = self.households.claim_rules
        traits[:, :, STOCKS] = stocks
        traits[:, :, Trait.POINTS] *= self.point_value[:, cohorts]
        if old := rules.old_rights:
            settled = traits[:, :, Trait.SETTLED_POINTS] * self.settled_value[:, cohorts]
            traits[:, :, Trait.SETTLED] = benefit(settled, rules.schedule)
            points = traits[:, :, Trait.OLD_POINTS] * old.point_value[:, cohorts]
            traits[:, :, Trait.OLD_CLAIM] = old.claim[:, cohorts] * benefit(points, old.schedule)

    def solve(
        self, paths: Floats, precision: float, record: Floats | None, with_utility: bool
    ) -> Floats:
        """The sums `[Sum, year]`, with pensions before tax."""
        sums = np.zeros((len(Sum), paths.shape[1]))
        precision = max(precision * self.tightening, min(precision, EXACT))
        for wave in *self.waves, None:
            if wave:
                wave.choose(paths, precision, self._endow)
            solver = wave.solver if wave else self.rest
            own, failed = solver.solve(paths, precision, record, with_utility)
            if failed is not None:
                raise NoPlanError(failed)
            sums += own
        sums[Sum.FLAT_CLAIMS] *= self.flat_value
        sums[Sum.PENSIONS] /= self.kept
        return sums
