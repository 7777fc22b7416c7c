"""How pensions in payment and past earnings grow from one year to the next, in real terms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.pension import PensionConfig
from hpcolg.economy.block import Paths
from hpcolg.economy.timeline import Timeline


@dataclass(frozen=True)
class Index:
    """Its log growth into a year weighs that of earnings, that of the wage bill, and 1."""

    weights: Floats  # [3, year]

    @classmethod
    def of(
        cls,
        length: int,
        earnings: Floats | float,
        wage_bill: Floats | float = 0.0,
        rate: Floats | float = 0.0,
    ) -> "Index":
        """From the two weights, and a further yearly rate of growth."""
        return cls(
            np.array(np.broadcast_arrays(earnings, wage_bill, np.log1p(rate) + np.zeros(length)))
        )

    @cached_property
    def moves(self) -> bool:
        """Whether it is ever other than 1."""
        return bool(self.weights.any())

    def level(self, earnings: Floats, v: Paths) -> Floats:
        """`[year]`, from earnings that are not detrended."""
        on_earnings, on_wage_bill, rate = self.weights[:, 1:]
        growth = on_earnings * np.log(earnings[1:] / earnings[:-1]) + rate
        if on_wage_bill.any():
            growth += on_wage_bill * np.log(v.expected_growth[:-1])
        return np.exp(np.append(0.0, growth.cumsum()))

    def after(self, earlier: "Index", year: int) -> "Index":
        """This index from a padded year on, and an earlier one until then."""
        return Index(np.hstack([earlier.weights[:, :year], self.weights[:, year:]]))

    def stationary(self, year: int, length: int) -> "Index":
        """With one year's weights."""
        return Index(self.weights[:, year, None].repeat(length, 1))


def indexation(config: PensionConfig, timeline: Timeline, by_default: float) -> Index:
    """Of pensions in payment, over what they would be with the formula's own weight of wages."""
    years, margin = timeline.policy_years, config.indexation_margin
    weight = config.indexation.at(years) if config.indexation else by_default
    return Index.of(len(years), weight - by_default, rate=margin.at(years) if margin else 0.0)


def revaluation(config: PensionConfig, timeline: Timeline) -> Index:
    """Of past earnings, over mean earnings."""
    years = timeline.policy_years
    weight = config.revaluation.at(years) if config.revaluation else 1.0
    if not isinstance(config.notional_return, str):
        return Index.of(len(years), -1.0, rate=config.notional_return)
    if config.notional_return == "wage-bill":
        return Index.of(len(years), -1.0, wage_bill=weight)
    return Index.of(len(years), weight - 1.0)
