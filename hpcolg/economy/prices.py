"""The unknowns of the equilibrium, and the prices and rates that follow from them."""

from enum import IntEnum
from typing import NamedTuple

from hpcolg.arrays import Floats


class Unknown(IntEnum):
    """Rows of `unknowns[region, row, year]`. Each has a market, whose imbalance is the same row.

    They are scaled so that ageing and policy move them little, which makes first guesses good.
    """

    LOG_CAPITAL = 0  # per unit of effective labour
    TRANSFER = 1  # bequests per adult, over the wage
    BURDEN = 2  # pension claims over the wage bill, divided by retirees per person of working age
    LOG_INDEX = 3  # effective labour per hour or per worker, to which pensions are indexed


MARKETS = ("capital market", "market for bequests", "pension budget", "earnings index")


class Prices(NamedTuple):
    """Paths `[year]`. Amounts are divided by the year's productivity."""

    capital_intensity: Floats
    interest_rate: Floats
    wage: Floats
    transfer: Floats
    contribution_rate: Floats
    benefit_rate: Floats  # the replacement rate, or the factor on a formula's benefit
    earnings_index: Floats
