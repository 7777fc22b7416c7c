"""Whose wealth finances a region's capital: its own households', all regions', or the world's.

The first unknown of every region is its capital intensity. A market says what its residual is, and
how the solver's own first row maps to it. Arrays are `[region, year]`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.firms import Firms, demand, factor_prices

_LOWEST_RENTAL = 1e-3  # of a first guess


@dataclass(frozen=True)
class CapitalMarket:
    """Closed markets, in which each region's wealth is all of its capital."""

    name: ClassVar[str] = "closed"
    is_open: ClassVar[bool] = False  # whether regions hold foreign assets
    is_pooled: ClassVar[bool] = False  # whether the regions' residuals are summed into one

    def residual(self, n: int, v: Paths) -> Floats:
        """`[year]`: the share of region n's capital that its own wealth does not supply."""
        return np.asarray(1.0 - v.national_wealth / (v.capital_intensity * v.labour))

    def first_row(self, log_capital: Floats, years: slice, weights: Floats | None) -> Floats:
        """The solver's first row that comes closest to these capital intensities."""
        return log_capital

    def log_capital(self, first_row: Floats, years: slice) -> Floats:
        """The capital intensities that the solver's first row stands for."""
        return first_row

    def stationary(self, year: int) -> Self:
        """The market of one padded year. Its paths have one entry, which serves all years."""
        return self


@dataclass(frozen=True)
class IntegratedMarket(CapitalMarket):
    """The regions share one interest rate, at which their wealth together equals their capital.

    The first row is that rate, on the scale of log capital intensity: it is what reference firms
    would use, which have the first region's α and the lowest cost of capital. On that scale the
    equations are almost linear, and every value leaves all firms a positive rental rate.
    """

    name = "open"
    is_open = is_pooled = True

    alpha: Floats  # [region, 1]
    extra_cost: Floats  # of each region's capital over that of the reference firms

    @classmethod
    def among(cls, firms: Sequence[Firms]) -> Self:
        """The market of these regions' firms."""
        cost = np.array([own.depreciation + own.return_wedge for own in firms])
        return cls(np.array([[own.alpha] for own in firms]), cost - cost.min(axis=0))

    @cached_property
    def _is_uniform(self) -> bool:
        return not (np.ptp(self.alpha) or self.extra_cost.any())

    def first_row(self, log_capital: Floats, years: slice, weights: Floats | None) -> Floats:
        if self._is_uniform:
            return np.asarray(np.average(log_capital, 0, weights, keepdims=True))
        *_, rentals = factor_prices(self.alpha, log_capital)
        rental = np.average(rentals - self.extra_cost[:, years], 0, weights, keepdims=True)
        return demand(self.alpha[0], np.maximum(rental, _LOWEST_RENTAL))

    def log_capital(self, first_row: Floats, years: slice) -> Floats:
        if self._is_uniform:
            return first_row
        *_, rental = factor_prices(self.alpha[0], first_row)
        return demand(self.alpha, rental + self.extra_cost[:, years])

    def stationary(self, year: int) -> Self:
        return replace(self, extra_cost=self.extra_cost[:, year, None])


@dataclass(frozen=True)
class GivenRate(CapitalMarket):
    """Small open economies, which borrow and lend abroad at a rate that they do not move."""

    name = "at a given rate"
    is_open = True

    demanded: Floats  # the log of the capital intensity at which firms pay that rate

    @classmethod
    def at(cls, rate: Floats, firms: Sequence[Firms]) -> Self:
        """The market of these regions' firms, at the world's `rate[year]`."""
        rentals = [(own.alpha, rate + own.return_wedge + own.depreciation) for own in firms]
        with np.errstate(all="ignore"):
            return cls(np.array([demand(*each) for each in rentals]))

    def residual(self, n: int, v: Paths) -> Floats:
        return np.asarray(v.log_capital - self.demanded[n])

    def first_row(self, log_capital: Floats, years: slice, weights: Floats | None) -> Floats:
        return self.demanded[:, years]

    def stationary(self, year: int) -> Self:
        return replace(self, demanded=self.demanded[:, year, None])
