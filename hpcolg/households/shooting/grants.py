"""The lump sums that give cohorts a promised utility, by Newton's method around the kernels."""

from collections.abc import Callable

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import Households, NoPlanError
from hpcolg.households.shooting.layout import ByYear, Sum, Trait
from hpcolg.households.utility import equivalent_variation

_MOST_STEPS = 60
# Relative to a cohort's means: the error that rounding leaves, and the most that it may leave.
_FINEST, _NOISE = 1e-13, 1e-10


class Grants:
    """Finds the row GRANT of a planner's `traits`, for the cohorts that its `tiles` cover."""

    def __init__(self, households: Households, traits: Floats, tiles: Ints, cohorts: slice) -> None:
        self.tastes, self.traits, self.cohorts = (
            households.preferences,
            traits[..., cohorts],
            cohorts,
        )
        is_mine = np.zeros(traits[:, 0].shape, bool)
        for kind, first, count, _ in tiles:
            is_mine[kind, first : first + count] = True
        self.is_mine = is_mine[:, cohorts]
        ages = self.traits[0, Trait.START].astype(np.int64)
        self.years = np.arange(cohorts.start, cohorts.stop) + ages  # in which they are paid
        people = households.population.people
        self.people = self.is_mine * people[:, ages, np.minimum(self.years, people.shape[2] - 1)]

    def meet(
        self,
        promised: Floats,
        paths: Floats,
        precision: float,
        solve: Callable[[], tuple[Floats, Floats]],
    ) -> Floats:
        """The yearly sums once promises are met. `solve` gives sums and `utility[type, cohort]`."""
        own, tastes, promised = self.traits, self.tastes, promised[:, self.cohorts]
        is_paid, earlier = self.is_mine & ~np.isnan(promised), np.inf
        compound = np.append(0.0, np.cumsum(paths[ByYear.LOG_RETURN]))
        since_entry = compound[self.years + 1] - compound[self.cohorts]
        for _ in range(_MOST_STEPS):
            sums, utility = solve()
            # The lump sum that is worth as much, at the margin, as doubling all consumption.
            weight = own[:, Trait.WEIGHT]
            slope = weight if tastes.sigma == 1 else (1 - tastes.sigma) * own[:, Trait.UTILITY]
            means = tastes.phi * slope * np.exp(since_entry - own[:, Trait.LOG_LAMBDA])
            step = means * equivalent_variation(promised, utility, weight, tastes)
            step += own[:, Trait.WRITE_OFF] * paths[ByYear.RETURN, self.years]
            errors = np.where(is_paid, np.abs(step) / np.maximum(means, 1.0), 0.0).max(axis=0)
            error = errors.max(initial=0.0)
            if error <= max(precision**2, _FINEST) or earlier / 2 < error <= _NOISE:
                paid = (self.people * own[:, Trait.GRANT]).sum(axis=0)
                sums[Sum.GRANTS] = np.bincount(self.years, paid, sums.shape[1])
                return sums
            if not np.isfinite(error):
                break
            own[:, Trait.GRANT] += np.where(is_paid, step, 0.0)
            earlier = error
        own[:, Trait.GRANT] = 0.0
        raise NoPlanError(int(self.years[np.argmax(errors)]))
