"""The stable populations before and after the shock, and the path from one to the other.

The path solves the renewal equation L(t) = survivors of the old cohorts + b·∫ L(v)·S(t − v) dv.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hpcolg.arrays import Floats
from hpcolg.early_retirement.demography.mortality import NEW, OLD, Mortality, TailIntegral
from hpcolg.early_retirement.numerics.quadrature import interpolant

_STEPS_A_YEAR = 4
# The Fourier transform is circular. Damping by exp(-30) over its length removes what wraps around.
_DAMPING = 30.0


@dataclass(frozen=True)
class StablePopulation:
    """A population whose age structure and growth rate are constant."""

    birth_rate: float
    mortality: Mortality
    growth: float

    def share(self, age: Floats | float) -> Floats:
        """The share of the population, per year of age."""
        return self.birth_rate * self.mortality.survival(age, self.growth)


class PopulationPath:
    """`size(dates)` is the population from year 0, when it is 1, to `last_year`."""

    def __init__(
        self, old: StablePopulation, new: StablePopulation, last_age: float, last_year: float
    ) -> None:
        self._old, self._new = old, new
        dates = np.arange(2 * int(last_year + 2) * _STEPS_A_YEAR + 1) / (2 * _STEPS_A_YEAR)
        laws = old.mortality, new.mortality
        survivors = TailIntegral(laws, last_age, lambda age: np.exp(-old.growth * age))(dates, OLD)
        survivors *= np.exp((old.growth - new.growth) * dates) / survivors[0]
        births = new.share(dates)
        fine = _by_trapezoids(survivors, births * dates[1])[::2]
        coarse = _by_trapezoids(survivors[::2], births[::2] * dates[2])
        size = (4 * fine - coarse) / 3 * np.exp(new.growth * dates[::2])
        # Each step has the cubic through the four nearest values.
        self.size = interpolant(dates[2:-2:2], np.arange(-1.0, 3.0), sliding_window_view(size, 4))

    def births(self, dates: Floats, law: np.ndarray) -> Floats:
        """A year's births at these dates, of cohorts that are OLD or NEW."""
        old = self._old.birth_rate * np.exp(self._old.growth * dates)
        return np.where(law == NEW, self._new.birth_rate * self.size(np.maximum(dates, 0.0)), old)


def _by_trapezoids(survivors: Floats, births: Floats) -> Floats:
    """The trapezoidal rule makes the equation a convolution, which a Fourier transform inverts."""
    count = len(survivors)
    length = 1 << (4 * count).bit_length()
    damping = np.exp(-_DAMPING / length * np.arange(count))
    kernel = -births * damping
    kernel[0] = 1.0 - births[0] / 2
    forcing = (survivors - survivors[0] * births / 2) * damping
    spectrum = np.fft.rfft(forcing, length) / np.fft.rfft(kernel, length)
    return np.fft.irfft(spectrum, length)[:count] / damping
