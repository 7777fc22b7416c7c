"""Whose wealth finances a region's capital: its own households', or that of all regions.

The first unknown of every region is its capital intensity. A market says what its residual is, and
how the solver's own first row maps to it. Arrays are `[region, year]`.
"""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.firms import Firms


@dataclass(frozen=True)
class CapitalMarket:
    """Closed markets, in which each region's households own all of its capital."""

    name: ClassVar[str] = "closed"
    is_open: ClassVar[bool] = False  # whether regions hold foreign assets
    is_pooled: ClassVar[bool] = False  # whether the regions' residuals are summed into one

    def residual(self, firms: Firms, v: Paths) -> Floats:
        """`[year]`: the share of a region's capital that its own households do not supply."""
        return np.asarray(1.0 - v.wealth / (v.capital_intensity * v.labour))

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
    """The regions share one interest rate, at which their wealth together equals their capital."""

    name = "open"
    is_open = is_pooled = True

    def first_row(self, log_capital: Floats, years: slice, weights: Floats | None) -> Floats:
        return np.broadcast_to(np.average(log_capital, 0, weights), log_capital.shape)
