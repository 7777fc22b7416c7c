"""Pension formulas, a module each."""

from dataclasses import replace

import numpy as np

from hpcolg.config.reform import keeps_held_rate
from hpcolg.economy.block import RegionInputs
from hpcolg.economy.pensions.earnings_linked import EarningsLinked
from hpcolg.economy.pensions.earnings_points import EarningsPoints
from hpcolg.economy.pensions.flat import Flat
from hpcolg.economy.pensions.notional_accounts import NotionalAccounts
from hpcolg.economy.pensions.scheme import Pension
from hpcolg.economy.retirement import after_surprise, retirement_ages
from hpcolg.errors import InputError

FORMULAS: dict[str, type[Pension]] = {
    "flat": Flat,
    "earnings-points": EarningsPoints,
    "earnings-linked": EarningsLinked,
    "notional-accounts": NotionalAccounts,
}


def build_pension(inputs: RegionInputs) -> Pension:
    """A region's pension. A reform by surprise leaves those who have retired as they are."""
    name, timeline, baseline = inputs.name, inputs.timeline, inputs.baseline
    config = inputs.config.regions[name].pension
    retirement = retirement_ages(config, inputs.demography, timeline)
    reform = baseline.config.reform if baseline else None
    before = None
    if baseline and reform and reform.announced:
        before, year = build_pension(baseline), timeline.index(reform.announced)
        retirement = after_surprise(before.retirement, retirement, year)
    try:
        pension = FORMULAS[config.formula].build(config, retirement, inputs.demography, timeline)
    except InputError as error:
        raise InputError(f"regions.{name}.pension: {error}") from None
    if before:
        retired = np.arange(timeline.length) + retirement < year
        factor = np.where(retired, before.rules.claim_factor, pension.rules.claim_factor)
        pension = replace(pension, rules=replace(pension.rules, claim_factor=factor))
    if baseline and pension.held_at and keeps_held_rate(baseline.config, inputs.config, name):
        # The baseline pays that rate in the year itself, so the reform does too.
        pension = replace(pension, kept_after=max(pension.held_at - 1, timeline.solved.start))
    return pension
