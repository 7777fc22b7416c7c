"""Competitive firms, which produce Y = K^α · L^(1-α) and pay marginal products."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import (
    DETRENDED,
    Arrays,
    Block,
    Descriptions,
    Paths,
    RegionInputs,
    Unknown,
    carried,
)
from hpcolg.households.contract import Terms


@dataclass(frozen=True)
class Firms(Block):
    """The unknown is the log of capital per unit of labour. The capital market has its residual."""

    UNKNOWNS = (Unknown("log_capital", "capital market", in_logs=True),)
    ACCOUNTS: ClassVar[Descriptions] = {
        "goods_market": ("share of output", "Output less its uses, in the region or the open world")
    }
    COLUMNS: ClassVar[Descriptions] = {
        "interest_rate": ("per year", "Return on capital, after depreciation"),
        "wage": (DETRENDED, "Gross wage per unit of effective labour"),
        "capital_output_ratio": ("ratio", "Capital in use over output"),
        "output_per_adult": (DETRENDED, "Output per person of model age"),
        "capital_intensity": (DETRENDED, "Capital per unit of effective labour"),
        "depreciation": ("per year", "Depreciation of capital"),
    }

    alpha: float
    depreciation: Floats  # [year]
    return_wedge: Floats  # [year], what they pay over the world's rate in an open market

    @classmethod
    def build(cls, inputs: RegionInputs) -> Self:
        """The firms of a region."""
        production, years = inputs.config.production_of(inputs.name), inputs.timeline.policy_years
        wedge = inputs.config.regions[inputs.name].return_wedge
        return cls(production.alpha, production.delta.at(years), wedge.at(years))

    def guess(self, interest_rate: float, hours: float) -> Mapping[str, float]:
        return {"log_capital": float(demand(self.alpha, interest_rate + self.depreciation[0]))}

    def prices(self, v: Paths) -> None:
        v.capital_intensity, v.wage, rental = factor_prices(self.alpha, v.log_capital)
        v.depreciation, v.interest_rate = self.depreciation, rental - self.depreciation
        v.net_interest_rate = (
            v.interest_rate
        )  # what households earn, unless a later block takes some

    def terms(self, v: Paths, terms: Terms) -> None:
        terms.gross_return, terms.wage = 1.0 + v.net_interest_rate, v.wage

    def outcomes(self, v: Paths) -> None:
        v.capital, v.output = v.capital_intensity * v.labour, v.wage * v.labour / (1 - self.alpha)
        v.capital_output_ratio, v.output_per_adult = v.capital / v.output, v.output / v.adults

    def accounts(self, v: Paths, lives: Arrays) -> Arrays:
        investment = carried(v, v.capital) - (1.0 - v.depreciation) * v.capital
        return {"goods_market": v.output - investment}

    def stationary(self, year: int, cohort: int, length: int) -> Self:
        held = (np.full(length, path[year]) for path in (self.depreciation, self.return_wedge))
        return type(self)(self.alpha, *held)


def factor_prices(alpha: Floats | float, log_capital: Floats) -> tuple[Floats, Floats, Floats]:
    """Capital per unit of labour, and the wage and rental rate that firms then pay."""
    capital, wage = np.exp(log_capital), (1.0 - alpha) * np.exp(alpha * log_capital)
    return capital, wage, alpha / (1.0 - alpha) * wage / capital


def demand(alpha: Floats | float, rental: Floats) -> Floats:
    """The log of the capital intensity at which firms pay a rental rate."""
    return np.log(alpha / rental) / (1.0 - alpha)
