"""The lump sums that give cohorts a promised utility, by Newton's method around the kernels."""

from collections.abc import Callable

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.claims import ages_in
from hpcolg.households.contract import Assignment, Households, NoPlanError, Utility
from hpcolg.households.shooting.layout import ByYear, Sum, Trait
from hpcolg.households.utility import equivalent_variation

_MOST_STEPS = 60
# Relative to a cohort's means: the error that rounding leaves, and the most that it may leave.
_FINEST, _NOISE = 1e-13, 1e-10


class Grants:
    """Finds the row GRANT of `traits[type, plan, row, cohort]`, for the cohorts that `tiles` cover.

    All plans of a cohort get the same sum, and it is their mean utility that is promised.
    """

    def __init__(
        self, households: Households, traits: Floats, tiles: Ints, assignment: Assignment
    ) -> None:
        self.cohorts = cohorts = slice(assignment.cohorts.start, assignment.cohorts.stop)
        self.tastes, self.traits = households.preferences, traits[..., cohorts]
        is_mine = np.zeros(traits[:, 0, 0].shape, bool)
        for kind, first, count, _ in tiles:
            is_mine[kind, first : first + count] = True
        self.is_mine = is_mine[:, cohorts]
        ages = ages_in(assignment.start, cohorts.stop)[cohorts]
        self.years = np.arange(cohorts.start, cohorts.stop) + ages  # in which they are paid
        people = households.population.people
        self.people = self.is_mine * people[:, ages, np.minimum(self.years, people.shape[2] - 1)]

    def meet(
        self,
        promised: Floats,
        paths: Floats,
        precision: float,
        solve: Callable[[], tuple[Floats, Utility]],
    ) -> Floats:
        """The yearly sums once promises are met. `solve` gives sums and utilities."""
        own, tastes, promised = self.traits, self.tastes, promised[:, self.cohorts]
        is_paid, earlier = self.is_mine & ~np.isnan(promised), np.inf
        compound = np.append(0.0, np.cumsum(paths[ByYear.LOG_RETURN]))
        since_entry = compound[self.years + 1] - compound[self.cohorts]
        for _ in range(_MOST_STEPS):
            sums, utility = solve()
            # The lump sum that is worth as much, at the margin, as doubling all consumption.
            shares = np.exp(own[:, :, Trait.LOG_SHARE])
            felt = (1 - tastes.sigma) * (shares * own[:, :, Trait.UTILITY]).sum(axis=1)
            marginal = shares * np.exp(own[:, :, Trait.LOG_LAMBDA] - since_entry)
            slope = utility.weight if tastes.sigma == 1 else felt
            means = tastes.phi * slope / marginal.sum(axis=1, where=shares > 0)
            step = means * equivalent_variation(promised, utility, tastes)
            step += own[:, :, Trait.WRITE_OFF].max(axis=1) * paths[ByYear.RETURN, self.years]
            errors = np.where(is_paid, np.abs(step) / np.maximum(means, 1.0), 0.0).max(axis=0)
            error = errors.max(initial=0.0)
            if error <= max(precision**2, _FINEST) or earlier / 2 < error <= _NOISE:
                paid = (self.people * own[:, 0, Trait.GRANT]).sum(axis=0)
                sums[Sum.GRANTS] = np.bincount(self.years, paid, sums.shape[1])
                return sums
            if not np.isfinite(error):
                break
            own[:, :, Trait.GRANT] += np.where(is_paid, step, 0.0)[:, None]
            earlier = error
        own[:, :, Trait.GRANT] = 0.0
        raise NoPlanError(int(self.years[np.argmax(errors)]))
