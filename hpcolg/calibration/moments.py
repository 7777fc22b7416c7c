"""The moments of a region or a type, and how far each is from its target.

For a moment that must be positive, the residual is the log of fitted over wanted, so that a
constant added to it is the papers' scaling factor. For other moments it is a difference.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from hpcolg.arrays import Floats, Ints
from hpcolg.calibration import fiscal
from hpcolg.calibration.samples import Sample

# The moments that may be zero or negative, or have no natural zero, and the difference that counts
# as a residual of 1.
UNITS = {
    "output_growth": 0.02,
    "interest_rate": 0.05,
    "foreign_assets_output_ratio": 1.0,
    "average_retirement_age": 10.0,
    **fiscal.UNITS,
}


@dataclass(frozen=True)
class TargetGroup:
    """A region, or one of its types."""

    label: str
    region: int
    types: slice


@dataclass(frozen=True)
class Average:
    """The mean of a yearly figure. It is one moment."""

    group: TargetGroup
    name: str
    wanted: Floats
    weight: float
    years: Ints

    @property
    def labels(self) -> list[str]:
        """A name for each moment."""
        return [f"{self.group.label}.{self.name}"]

    def measure(self, sample: Sample) -> Floats:
        """The moment in a sample."""
        at, own = sample.columns(self.years), self.group.types
        if self.name not in ("average_hours", "relative_wage"):
            return sample.paths[self.name][at].mean(keepdims=True)
        people = sample.people[..., at]
        hours = people * sample.hours[..., at]
        if self.name == "average_hours":
            yearly = _total(hours[own]) / _total((people * (1.0 - sample.retired[..., at]))[own])
        else:
            labour = hours * sample.human_capital[..., at]
            yearly = _total(labour[own]) / _total(hours[own]) * _total(hours) / _total(labour)
        return yearly.mean(keepdims=True)

    def residual(self, moments: Floats) -> Floats:
        """The weighted distance from the target."""
        if self.name in UNITS:
            return self.weight * (moments - self.wanted) / UNITS[self.name]
        return self.weight * np.log(moments / self.wanted)


@dataclass(frozen=True)
class WageCurve:
    """The coefficients of age, age², ... in a regression of the log wage, a moment each."""

    group: TargetGroup
    wanted: Floats
    weight: float
    years: Ints
    ages: Ints  # calendar ages
    by_cohort: bool

    @property
    def labels(self) -> list[str]:
        """A name for each moment."""
        return [f"{self.group.label}.wage_polynomial.{n + 1}" for n in range(len(self.wanted))]

    def measure(self, sample: Sample) -> Floats:
        """The coefficients in a sample."""
        ages = (self.ages - sample.entry_age)[:, None]
        cells = (self.group.types, ages, sample.columns(self.years + self.by_cohort * ages))
        wages = np.average(sample.human_capital[cells], axis=0, weights=sample.people[cells])
        return wage_coefficients(self.ages, wages.mean(axis=1), len(self.wanted))

    def residual(self, moments: Floats) -> Floats:
        """The gap between the two curves in orthogonal polynomials.

        The raw coefficients all but cancel one another. These have the same zero, and their
        length is the root mean square gap in log wages.
        """
        scaled = (self.ages - self.ages.mean()) / self.ages.std()
        basis, triangle = np.linalg.qr(polynomial.polyvander(scaled, len(self.wanted)))
        parts = self.log_wages(moments - self.wanted) @ (basis * np.sign(triangle.diagonal()))
        return np.asarray(self.weight * parts[1:] / np.sqrt(len(self.ages)))

    def log_wages(self, coefficients: Floats) -> Floats:
        """`[age]`: a curve, less its mean."""
        curve = polynomial.polyval(self.ages, np.append(0.0, coefficients))
        return np.asarray(curve - curve.mean())


Moment = Average | WageCurve


def wage_coefficients(ages: Ints, wages: Floats, degree: int) -> Floats:
    """The coefficients of age, age², ... in a least-squares fit of the log wage."""
    return np.asarray(polynomial.polyfit(ages, np.log(wages), degree)[1:], dtype=float)


def _total(table: Floats) -> Floats:
    return np.asarray(table.sum(axis=(0, 1)))
