"""Correct a steady state's inverse Jacobian in the years in which a rule says something else.

That inverse can only move a rule's unknown to given values. So the values are sought at which the
rule holds: one small dense system for each region, by the Woodbury identity. In a pooled market,
each region's system leaves out what the other regions' values do to the interest rate, which keeps
the cost linear in regions.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.region import Region
from hpcolg.equilibrium.schur import InverseJacobian
from hpcolg.equilibrium.updates import Inverse


class _RegionRules:
    """The equations, of all rules of region n, that depart from a steady state's."""

    def __init__(self, plain: InverseJacobian, n: int, region: Region, years: slice) -> None:
        names, self.n = [row.name for row in region.rows], n
        departing = [np.flatnonzero(rule.departs[years]) for rule in region.rules]
        self.years = np.concatenate(departing)
        own_rows = [names.index(rule.unknown) for rule in region.rules]
        self.rows = np.repeat(own_rows, [len(each) for each in departing])
        ends = np.cumsum([0, *map(len, departing)])
        spans = [slice(*pair) for pair in pairwise(ends)]
        # Each is a span of the equations, and the row, years and weights of an unknown in them.
        self.terms = [
            (span, names.index(name), own - lag, weight[years][own])
            for rule, span, own in zip(region.rules, spans, departing, strict=True)
            for (name, lag), weight in rule.weights.items()
        ]
        matrix = np.zeros((len(self.years), len(self.years)))
        for span, row, at, weight in self.terms:
            for columns, cause in zip(spans, own_rows, strict=True):
                response = plain.impulse_response(n, row, cause)
                matrix[span, columns] += (
                    weight[:, None] * response[at[:, None] - self.years[columns]]
                )
        self.inverse = np.linalg.inv(matrix) if np.isfinite(matrix).all() else matrix

    def values(self, residuals: Floats, change: Floats) -> Floats:
        """What to add to the plain equations, so that `change` meets the rules' residuals."""
        left = residuals[self.n, self.rows, self.years]
        for span, row, at, weight in self.terms:
            left[span] -= weight * change[self.n, row, at]
        return np.asarray(self.inverse @ left)


def under_rules(plain: InverseJacobian, regions: Sequence[Region], years: slice) -> Inverse:
    """The inverse for a stage over some padded years. Without rules it is the plain one."""
    ruled = [_RegionRules(plain, n, own, years) for n, own in enumerate(regions) if own.rules]
    if not ruled:
        return plain

    def corrected(residuals: Floats) -> Floats:
        change, moved = plain(residuals), residuals.copy()
        for own in ruled:
            moved[own.n, own.rows, own.years] += own.values(residuals, change)
        return plain(moved)

    return corrected
