"""Paths that meet the equations of public finances, but are no equilibrium, and what to tell."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.build import Economy
from hpcolg.economy.fiscal.authority import Authority
from hpcolg.economy.fiscal.government import YIELDS, Government
from hpcolg.economy.fiscal.pension_deficit import PensionDeficit

# Purchases that are held at zero must not pass it by the solver's error.
_SLACK = 1e-6


class Finances(NamedTuple):
    """One region's solved variables, from the start of a stage to the last year."""

    economy: Economy
    n: int
    first_year: int
    v: Paths

    @property
    def name(self) -> str:
        """The region's."""
        return self.economy.regions[self.n].name

    @property
    def government(self) -> Government:
        """The region's."""
        return self.economy.regions[self.n].block(Government)

    @property
    def instrument(self) -> str:
        """What adjusts, in words."""
        return self.government.adjusts.replace("_", " ")

    @property
    def strain(self) -> Floats:
        """`[year]`: about the share of its base that the instrument takes."""
        v, adjusts = self.v, self.government.adjusts
        shares = {
            "consumption_tax": v.consumption_tax / (1.0 + v.consumption_tax),
            "labour_tax": v.labour_tax + v.contribution_rate,
            "capital_tax": v.capital_tax,
            "transfer": -v.transfer_output_ratio / YIELDS["consumption_tax"],
        }
        return np.asarray(shares.get(adjusts, 0.0 * v.instrument))

    def key(self, name: str, table: str = "government") -> str:
        """The whole name of one of the region's keys."""
        return f"regions.{self.name}.{table}.{name}"

    def year(self, index: int | np.integer) -> int:
        """The calendar year of an index into the variables."""
        return self.first_year + int(index)


def finances(
    economy: Economy, prices: Sequence[Paths], totals: Floats, start: int
) -> list[Finances]:
    """From a solution's prices and `totals[region, row, year]`, and its stage's padded year."""
    years, first = slice(start, economy.timeline.solved.stop), economy.timeline.year(start)
    return [
        Finances(economy, n, first, region.outcomes(prices[n].during(years), totals[n, :, years]))
        for n, region in enumerate(economy.regions)
    ]


def first_fault(
    regions: Sequence[Finances], faults: Callable[[Finances], Iterator[str]] | None = None
) -> str:
    """The whole message, if any region passes one of some limits, by default all; or nothing."""
    fault = next((text for own in regions for text in (faults or _faults)(own)), "")
    return fault and f"No equilibrium found: {fault}"


def _faults(own: Finances) -> Iterator[str]:
    v, region = own.v, own.economy.regions[own.n]
    is_short = (v.bond_rate != v.interest_rate) & (v.debt != 0) & (v.wealth <= v.debt.clip(0))
    if is_short.any():
        at = is_short.argmax()
        yield (
            f"the wealth of region {own.name} is below its public debt in {own.year(at)}, at "
            f"{v.wealth_output_ratio[at]:.2f} and {v.debt_output_ratio[at]:.2f} times output. A "
            f"bond spread needs households to hold all the debt. {more_wealth(own)}"
        )
    yield from endless_fund(own)
    if v.spending_share.min() < -_SLACK:
        at = np.argmax(v.spending_share < -_SLACK)
        yield (
            f"the debt of region {own.name} cannot be sustained by cutting spending, which would "
            f"be negative from {own.year(at)}, and as low as {v.spending_share.min():.1%} of "
            f"output. Raise a tax, or let one adjust through {own.key('adjusts')}."
        )
    rule = own.government.debt_rule
    if rule and rule.is_permanent:
        yield from without_fiscal_gap(own)
    if any(isinstance(block, Authority) and block.baseline for block in region.blocks):
        yield from without_efficiency_gain(own)


def endless_fund(own: Finances) -> Iterator[str]:
    """The cause, if a pension fund lasts beyond the last year."""
    if (
        own.economy.regions[own.n].block(PensionDeficit).payer == "fund"
        and not own.v.fund_is_spent[-1]
    ):
        yield (
            f"the pension fund of region {own.name} never runs out. Contributions and interest "
            f"more than pay for benefits up to {own.year(len(own.v.fund) - 1)}, so it would grow "
            f"without bound. Lower {own.key('contribution_rate', 'pension')} or the fund, raise "
            'benefits, or let the budget keep the surplus with deficit = "government".'
        )


def more_wealth(own: Finances) -> str:
    """The remedy where wealth is too low for a spread."""
    beta = own.economy.config.key_for(own.name, "preferences", "beta")
    return (
        f"Remove {own.key('bond_spread')}, or raise saving through {beta}, a lower capital tax or "
        "a higher world interest rate."
    )


def without_fiscal_gap(own: Finances, margin: float = 0.0) -> Iterator[str]:
    """The cause, if the last year's interest on bonds is not above growth by a margin."""
    if comparison := _against_growth(own, own.v.bond_rate, margin):
        yield (
            f"the debt of region {own.name} pays {comparison}. Unless interest exceeds growth, "
            f"surpluses have no present value, and there is no fiscal gap. Lower "
            f'{own.key("bond_spread")}, or choose rule = "gradual".'
        )


def without_efficiency_gain(own: Finances) -> Iterator[str]:
    """The cause, if the last year's interest rate is not above growth."""
    if comparison := _against_growth(own, own.v.interest_rate, 0.0):
        yield (
            f"the authority of region {own.name} pays {comparison}. Unless interest exceeds "
            "growth, it could pay every cohort more by borrowing for ever. Remove "
            "reform.compensate."
        )


def _against_growth(own: Finances, rate: Floats, margin: float) -> str:
    growth = own.v.expected_growth[-1] - 1.0
    if rate[-1] > growth + margin:
        return ""
    return f"{rate[-1]:.2%} in {own.year(len(rate) - 1)}, when output grows by {growth:.2%}"
