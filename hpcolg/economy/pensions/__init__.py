"""Pension formulas, and the blocks that may go with them, a module each."""

from dataclasses import replace

from hpcolg.config.reform import keeps_held_rate
from hpcolg.economy.block import RegionInputs
from hpcolg.economy.pensions.earnings_linked import EarningsLinked
from hpcolg.economy.pensions.earnings_points import EarningsPoints
from hpcolg.economy.pensions.flat import Flat, NoPension
from hpcolg.economy.pensions.notional_accounts import NotionalAccounts
from hpcolg.economy.pensions.scheme import Pension
from hpcolg.economy.retirement import build_retirement, surprised
from hpcolg.errors import InputError

FORMULAS: dict[str, type[Pension]] = {
    "flat": Flat,
    "earnings-points": EarningsPoints,
    "earnings-linked": EarningsLinked,
    "notional-accounts": NotionalAccounts,
    "none": NoPension,
}


def build_pension(inputs: RegionInputs) -> Pension:
    """A region's pension. A surprise leaves the ages and factors of claimants as they are."""
    name, baseline, year = inputs.name, inputs.baseline, inputs.announced
    retirement, before = build_retirement(inputs), None
    if baseline and year:
        before = build_pension(baseline)
        retirement = surprised(before.retirement, retirement, year)
    try:
        pension = FORMULAS[inputs.pension.formula].build(inputs, retirement)
    except InputError as error:
        raise InputError(f"regions.{name}.pension: {error}") from None
    if before and year and type(before) is type(pension):
        pension = pension.after(before, year)
    if baseline and pension.held_at and keeps_held_rate(baseline.config, inputs.config, name):
        # The baseline pays that rate in the year itself, so the reform does too.
        pension = replace(
            pension, kept_after=max(pension.held_at - 1, inputs.timeline.solved.start)
        )
    return pension
