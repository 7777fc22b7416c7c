"""Pension formulas, a module each."""

from hpcolg.economy.pensions.earnings_linked import EarningsLinked
from hpcolg.economy.pensions.earnings_points import EarningsPoints
from hpcolg.economy.pensions.flat import Flat
from hpcolg.economy.pensions.notional_accounts import NotionalAccounts
from hpcolg.economy.pensions.scheme import Pension

FORMULAS: dict[str, type[Pension]] = {
    "flat": Flat,
    "earnings-points": EarningsPoints,
    "earnings-linked": EarningsLinked,
    "notional-accounts": NotionalAccounts,
}
