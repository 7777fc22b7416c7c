"""The population after the shock, which is 1 in year 0.

It solves the renewal equation L(t) = survivors of the old cohorts + b·∫ L(v)·S(t − v) dv.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.economy.parameters import NEW, OLD, OpenEconomy

_STEPS_A_YEAR = 4
# The transform is circular. Damping by this many powers of e over its length removes what wraps.
_DAMPING = 30.0
# From four equally spaced values to the cubic through them.
_CUBIC = np.linalg.inv(np.vander(np.arange(4.0), increasing=True))


class PopulationPath:
    """Its size at any date up to `last_year`."""

    def __init__(self, economy: OpenEconomy, last_year: float) -> None:
        self._old, self._new = economy.demographies
        steps = int(last_year + 2) * _STEPS_A_YEAR
        dates = np.arange(2 * steps + 1) / (2 * _STEPS_A_YEAR)
        survivors = economy.tails.grid.tail(self._old.growth)(dates, OLD)
        survivors *= np.exp((self._old.growth - self._new.growth) * dates) / survivors[0]
        births = self._new.birth_rate * self._new.mortality.survival(dates, self._new.growth)
        fine = _by_trapezoids(survivors, births * dates[1])[::2]
        coarse = _by_trapezoids(survivors[::2], births[::2] * dates[2])
        size = (4 * fine - coarse) / 3 * np.exp(self._new.growth * dates[::2])
        self._cubics = _CUBIC @ np.array([size[n : n + steps - 2] for n in range(4)])

    def size(self, dates: Floats) -> Floats:
        """From year 0 on."""
        scaled = dates * _STEPS_A_YEAR
        first = np.maximum(scaled.astype(np.int64) - 1, 0)
        x, (c0, c1, c2, c3) = scaled - first, self._cubics.take(first, axis=1, mode="clip")
        return np.asarray(((c3 * x + c2) * x + c1) * x + c0)

    def births(self, dates: Floats, law: np.ndarray) -> Floats:
        """A year's births at these dates, of cohorts that are OLD or NEW."""
        old = self._old.birth_rate * np.exp(self._old.growth * dates)
        return np.where(law == NEW, self._new.birth_rate * self.size(np.maximum(dates, 0.0)), old)


def _by_trapezoids(survivors: Floats, births: Floats) -> Floats:
    """The rule makes the equation a convolution, which one division of transforms solves."""
    count = len(survivors)
    length = 1 << (4 * count).bit_length()
    damping = np.exp(-_DAMPING / length * np.arange(count))
    kernel = -births * damping
    kernel[0] = 1.0 - births[0] / 2
    forcing = (survivors - survivors[0] * births / 2) * damping
    spectrum = np.fft.rfft(forcing, length) / np.fft.rfft(kernel, length)
    return np.fft.irfft(spectrum, length)[:count] / damping
