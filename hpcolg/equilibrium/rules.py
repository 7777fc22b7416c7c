"""Correct a steady state's inverse Jacobian in the years in which a rule says something else.

That inverse can only move a rule's unknown to given values. So the values are sought at which the
rules hold, which is one dense system for each region. In a pooled market these systems meet in the
capital market alone, and the Woodbury identity joins them at a cost that is linear in regions.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hpcolg.arrays import Floats, Ints
from hpcolg.economy.region import Region
from hpcolg.equilibrium.schur import InverseJacobian, Matrices


def years_held(regions: Sequence[Region]) -> int:
    """How long after the horizon the inverse follows a rule's last value, which holds for ever."""
    return 2 * regions[0].ages * any(region.rules for region in regions)


class _RegionRules:
    """The equations of one region's rules that depart from a steady state's, each with a value.

    `pivoted[row, residual, frequency]` is the region's part of the plain inverse, and `fading` the
    share of a rule's last value that is left in each year after the horizon.
    """

    def __init__(self, pivoted: Matrices, region: Region, years: slice, fading: Floats) -> None:
        names, self.pivoted = [row.name for row in region.rows], pivoted
        self.own_rows = [names.index(rule.unknown) for rule in region.rules]
        departing = [np.flatnonzero(rule.departs[years]) for rule in region.rules]
        self.years, counts = np.concatenate(departing), [len(each) for each in departing]
        self.rows = np.repeat(self.own_rows, counts)
        spans = [slice(*ends) for ends in pairwise(np.cumsum([0, *counts]))]
        self.fading, self.after = fading, years.stop - years.start + np.arange(len(fading))
        # Each is some equations, and the row, years and weights of one unknown in them.
        self.terms = []
        for rule, span, own in zip(region.rules, spans, departing, strict=True):
            for (name, lag), path in rule.weights.items():
                weights = path[years][own]
                used = np.flatnonzero(weights)
                term = span.start + used, names.index(name), own[used] - lag, weights[used]
                self.terms.append(term)
        self.causes = list(zip(self.own_rows, departing, strict=True))
        matrix = np.zeros((len(self.years), len(self.years)))
        for equations, row, at, weights in self.terms:
            matrix[equations] += weights[:, None] * self._responses(row, at)
        self.inverse = _inverted(matrix)

    def _responses(self, row: int, at: Ints) -> Floats:
        """`[year in at, value]`: how a row of the plain inverse moves with each value."""
        blocks = []
        for cause, years in self.causes:
            response = np.fft.irfft(self.pivoted[row, cause])
            blocks.append(_toeplitz(response, at, years))
            blocks[-1][:, -1] += _toeplitz(response, at, self.after) @ self.fading
        return np.hstack(blocks)

    def applied_to(self, change: Floats) -> Floats:
        """`[equation]`: how the rules' residuals move with a `change[row, year]`."""
        moved = np.zeros(len(self.years))
        for equations, row, at, weights in self.terms:
            moved[equations] += weights * change[row, at]
        return moved

    def feedback(self, per_capital: Matrices, count: int) -> Floats:
        """`[year, year]`: the capital residual that is left once the rules hold again.

        The cause is the move of the interest rate that clears such a residual in one year.
        """
        years, moved = np.arange(count), np.zeros((len(self.years), count))
        for equations, row, at, weights in self.terms:
            if self.pivoted[row, 0].any():
                response = np.fft.irfft(self.pivoted[row, 0] * per_capital)
                moved[equations] += weights[:, None] * _toeplitz(response, at, years)
        reached = moved.any(axis=1)
        return self._responses(0, years) @ self.inverse[:, reached] @ moved[reached]


class RuledInverse:
    """As `InverseJacobian`, for a stage over some padded years in which regions have rules."""

    def __init__(
        self,
        pivoted: Matrices,
        shares: Floats | None,
        period: int,
        regions: Sequence[Region],
        years: slice,
    ) -> None:
        held = years_held(regions)
        # The transform is periodic, so what is held must fade before it comes round to the start.
        self.fading = np.cos(np.linspace(0.0, np.pi / 2, held)) ** 2
        self.ruled = {
            n: _RegionRules(pivoted[n], region, years, self.fading)
            for n, region in enumerate(regions)
            if region.rules
        }
        if shares is not None:
            shares = np.pad(shares, [(0, 0), (0, held)], "edge")
        self.plain = InverseJacobian(pivoted, shares, period)
        if shares is not None:
            matrix = np.eye(shares.shape[1])
            for n, own in self.ruled.items():
                matrix -= shares[n, :, None] * own.feedback(self.plain.per_capital, len(matrix))
            self.multiplier = _inverted(matrix)

    def __call__(self, residuals: Floats) -> Floats:
        plain, given = self.plain, self._with_last_held(residuals)
        values = self._values(residuals, plain(given))
        if plain.shares is not None:
            # These values hold at given interest rates, but they move the rate of all regions.
            spectra = np.fft.rfft(values, plain.period)
            imbalances = np.fft.irfft((plain.pivoted[:, 0] * spectra).sum(axis=1))
            imbalance = (plain.shares * imbalances[:, : values.shape[2]]).sum(axis=0)
            capital = plain.per_capital * np.fft.rfft(self.multiplier @ imbalance, plain.period)
            values += self._values(0 * residuals, np.fft.irfft(-capital * plain.pivoted[:, :, 0]))
        return plain(given + values)[..., : residuals.shape[2]]

    def _values(self, residuals: Floats, change: Floats) -> Floats:
        """What to add to the plain equations, so that `change` meets the rules' residuals."""
        values = np.zeros_like(residuals)
        for n, own in self.ruled.items():
            left = residuals[n, own.rows, own.years] - own.applied_to(change[n])
            values[n, own.rows, own.years] = own.inverse @ left
        return self._with_last_held(values)

    def _with_last_held(self, residuals: Floats) -> Floats:
        after = np.zeros((*residuals.shape[:2], len(self.fading)))
        for n, own in self.ruled.items():
            after[n, own.own_rows] = residuals[n, own.own_rows, -1:] * self.fading
        return np.concatenate((residuals, after), axis=2)


def _toeplitz(response: Floats, effects: Ints, causes: Ints) -> Floats:
    """`[effect, cause]` by year, from a periodic `response[years later]`."""
    period = len(response)
    windows = sliding_window_view(np.tile(response, 2)[::-1], period)
    return np.asarray(windows[period - 1 - effects].take(causes, axis=1))


def _inverted(matrix: Floats) -> Floats:
    """NaN if it is singular, which fails the search's first step."""
    try:
        return np.linalg.inv(matrix).astype(float, copy=False)
    except np.linalg.LinAlgError:
        return matrix * np.nan
