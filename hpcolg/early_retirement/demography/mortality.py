"""The Gompertz-Makeham law of mortality, and integrals that are weighted by survival."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import root_scalar

from hpcolg.arrays import Floats
from hpcolg.early_retirement.numerics.quadrature import GAUSS_3, interpolant, on_panels, up_to
from hpcolg.errors import InputError

# The indices of the mortality laws of those born before the shock, and after it.
OLD, NEW = 0, 1
_LONGEST_LIFE = 4000.0
# Integrals over age stop where the logarithm of their weight is below minus this.
_NEGLIGIBLE = 28.0
# Far beyond that, death rates are capped so that nothing overflows or underflows.
_LARGEST_EXPONENT, _LARGEST_CUMULATIVE = 100.0, 300.0
# Whole ages are edges of panels, so no panel straddles a corner of an age profile.
_PANELS_A_YEAR = 8


@dataclass(frozen=True)
class Mortality:
    """The death rate mu0 + mu1·exp(mu2·age). The parameters are numbers, or arrays by cohort."""

    mu0: Any
    mu1: Any
    mu2: Any

    def rate(self, age: Any) -> Floats:
        return self.mu0 + self.mu1 * self._growth(age)

    def cumulative(self, age: Any) -> Floats:
        """The integral of the death rate from birth."""
        total = self.mu0 * age + self.mu1 / self.mu2 * (self._growth(age) - 1.0)
        return np.minimum(total, _LARGEST_CUMULATIVE)

    def senescence(self, age: Any) -> Any:
        """The part of the cumulative death rate that is due to mu1."""
        return self.cumulative(age) - self.mu0 * age

    def survival(self, age: Any, discount: float = 0.0) -> Floats:
        """The chance to reach an age, discounted to birth."""
        return np.exp(-discount * age - self.cumulative(age))

    def _growth(self, age: Any) -> Any:
        return np.exp(np.minimum(self.mu2 * age, _LARGEST_EXPONENT))

    @property
    def panel(self) -> float:
        """A span of ages over which a polynomial follows survival closely."""
        return float(min(10.0, 1.0 / self.mu2))

    def last_age(self, discount: float) -> float:
        """An age beyond which survival, discounted at this rate, no longer counts."""
        ages = np.arange(0.0, _LONGEST_LIFE, 5.0)
        gone = discount * ages + self.cumulative(ages) > _NEGLIGIBLE
        if not gone.any():
            raise InputError(
                f"mortality of mu0 = {self.mu0:g} and mu1 = {self.mu1:g} is so low that sums over "
                f"age, growing at {-discount:z.2%} a year, do not converge in {_LONGEST_LIFE:.0f} "
                "years. Raise mu0, mu1 or mu2, or raise preferences.theta, so that consumption "
                "grows more slowly."
            )
        return float(ages[gone.argmax()])

    def life_expectancy(self) -> float:
        """Life expectancy at birth."""
        ages, weights = up_to(self.last_age(0.0), self.panel)
        return float(weights @ self.survival(ages))

    def growth_rate(self, birth_rate: float) -> float:
        """The n at which the age shares birth_rate·exp(-n·age)·survival sum to one."""

        def log_sum_and_derivative(growth: float) -> tuple[float, float]:
            ages, weights = up_to(self.last_age(growth), min(self.panel, 1.0 / birth_rate))
            shares = birth_rate * weights * self.survival(ages, growth)
            return np.log(shares.sum()), -(shares @ ages) / shares.sum()

        # Newton's method converges from any start, since the logarithm of the sum is convex.
        start = birth_rate - self.mu0
        return float(root_scalar(log_sum_and_derivative, x0=start, fprime=True, xtol=1e-9).root)


class TailIntegral:
    """The integral of survival times a function of age, from any age to the end of life.

    It is tabulated once, as piecewise cubics. The function may give several rows at once.
    """

    def __init__(
        self, laws: Sequence[Mortality], last_age: float, function: Callable[[Floats], Any]
    ) -> None:
        # Integrating over minus the age sums the small values first, and so keeps their precision.
        edges = np.arange(-int(last_age * _PANELS_A_YEAR), 1) / _PANELS_A_YEAR
        ages = -on_panels(edges[:-1], edges[1:], GAUSS_3)[0]
        survival = np.array([law.survival(ages) for law in laws])
        values = np.asarray(function(ages))[..., None, :, :] * survival
        self._integral = interpolant(edges, GAUSS_3[0], values).antiderivative()
        self._start = edges[0]

    def __call__(self, age: Any, law: Any) -> Floats:
        """From `age` on, under the mortality OLD or NEW. Any rows are the first axis."""
        # PPoly puts the axes of rows and laws last, and the two transposes bring them to the front.
        old, new = self._integral(np.maximum(-age, self._start).T).T
        return np.where(law == OLD, old, new)
