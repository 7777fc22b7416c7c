"""Easier versions of public finances that do not solve, one for each likely cause.

The first that solves is a start from which to approach the real one. If that stays out of reach,
the hardest version that solves shows the cause.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.block import Paths
from hpcolg.economy.build import Economy
from hpcolg.economy.fiscal.government import YIELDS, Government
from hpcolg.economy.fiscal.limits import Finances, endless_fund, more_wealth, without_fiscal_gap
from hpcolg.economy.fiscal.pension_deficit import PensionDeficit
from hpcolg.economy.pensions import Pension
from hpcolg.economy.region import Region

# Over output: a change of a stock within a year that is large, and a debt that has run away.
LARGE_STEP, _RUNAWAY = 0.1, 1.0
_SMOOTHING_YEARS = 100
# A rise of contributions at which households move much of their work.
_JUMP = 0.04
# Below this share of its base, an instrument is not what fails.
_STRAINED = 0.35
# Debt is at least this share of wealth where the spread matters.
_MANY_BONDS = 0.2
# Holding debt at another ratio moves the interest rate by about this much.
_NEAR_GROWTH = 0.002
# An instrument that must tighten by this much over time has costs to pay for in advance.
_RISING = 0.02
# This far above growth, public assets earn enough to pay for them.
_AMPLE_RETURN = 0.05


class Relaxation(NamedTuple):
    """A family of economies, from an easy one at a share of 0 to the real one at 1."""

    eased: Callable[[Region, float], Region]
    # From the highest share that solves, and its solution: the cause, or nothing if it is none.
    cause: Callable[[float, Sequence[Finances]], str]
    first_shares: tuple[float, ...] = (0.0,)  # tried in turn
    has_shares: bool = True  # or else it is one economy


class _Step(NamedTuple):
    """The largest change of a stock's schedule within a year."""

    size: float
    key: str
    year: int


def relaxations(economy: Economy, start: int, past: Sequence[Paths]) -> Iterator[Relaxation]:
    """Those that apply from a padded year on. `past` has the prices before a surprise, if any."""
    governments = [region.block(Government) for region in economy.regions]
    rules = [own.debt_rule for own in governments if own.debt_rule]
    before = dict(zip(economy.config.regions, past, strict=False))
    steps = (own for r in economy.regions for own in _steps(economy, r, start, before.get(r.name)))
    if (step := max(steps)).size > LARGE_STEP:
        yield Relaxation(partial(_smoothed, start, before), partial(_of_step, step))
    is_open = any(market.is_open for market in economy.markets.values())
    if is_open and any(own.has_spread for own in governments):
        yield Relaxation(_with_less_spread, _of_spread)
    if any(rule.is_permanent for rule in rules):
        yield Relaxation(_with_debt_held, _of_low_interest, has_shares=False)
    if any(rule.adjusts_from > max(rule.floats_from, start) for rule in rules):
        yield Relaxation(partial(_adjusting_sooner, start), _of_floating)
    if any(region.block(PensionDeficit).payer == "fund" for region in economy.regions):
        yield Relaxation(_with_smaller_pension, _of_fund, (0.5, 0.25))
    yield Relaxation(partial(_with_lower_outlays, start, not past), _of_outlays, (0.5, 0.25, 0.1))


def _with_schedules(region: Region, **schedules: Floats) -> Region:
    return region.with_own(region.block(Government).with_schedules(**schedules))


def _stocks(region: Region, start: int, past: Paths | None) -> tuple[Floats, Floats]:
    """`[year]`: the schedules of debt and the fund, from the ratios that are inherited."""
    debt, fund = region.block(Government).schedules["debt"], region.block(PensionDeficit).fund
    if past is None:
        return debt, fund
    is_inherited = np.arange(len(debt)) <= start
    return (
        np.where(is_inherited, past.debt_output_ratio[start], debt),
        np.where(is_inherited, past.fund_output_ratio[start], fund),
    )


def _steps(economy: Economy, region: Region, start: int, past: Paths | None) -> Iterator[_Step]:
    rule, pension = region.block(Government).debt_rule, region.pension
    years = np.arange(region.length - 1)
    floats = pension.benefits_held[:-1] & (region.block(PensionDeficit).payer == "fund")
    are_read = years < (rule.floats_from if rule else region.length), ~floats
    keys = "government.debt", "pension.fund"
    for key, path, is_read in zip(keys, _stocks(region, start, past), are_read, strict=True):
        sizes = np.abs(np.diff(path)) * is_read
        year = economy.timeline.year(int(sizes.argmax()))
        yield _Step(float(sizes.max()), f"regions.{region.name}.{key}", year)


def _smoothed(start: int, before: dict[str, Paths], region: Region, share: float) -> Region:
    def smooth(path: Floats) -> Floats:
        padded = np.pad(path, (_SMOOTHING_YEARS - 1, 0), "edge")
        average = np.convolve(padded, np.full(_SMOOTHING_YEARS, 1 / _SMOOTHING_YEARS), "valid")
        return np.asarray(average + share * (path - average))

    debt, fund = map(smooth, _stocks(region, start, before.get(region.name)))
    region = region.with_own(replace(region.block(PensionDeficit), fund=fund))
    return _with_schedules(region, debt=debt)


def _of_step(step: _Step, share: float, regions: Sequence[Finances]) -> str:
    return (
        f"{step.key} moves by {step.size:.0%} of output in {step.year}, all of which would have to "
        'be paid within that year. Spread the change over many years, with between = "linear".'
    )


def _with_less_spread(region: Region, share: float) -> Region:
    spread = region.block(Government).schedules["bond_spread"]
    return _with_schedules(region, bond_spread=share * spread)


def _of_spread(share: float, regions: Sequence[Finances]) -> str:
    def bonds(own: Finances) -> Floats:
        has_spread = own.government.has_spread
        return np.asarray(has_spread * np.abs(own.v.debt) / own.v.wealth.clip(1e-9 * own.v.output))

    own = max(regions, key=lambda own: bonds(own).max())
    at = _reached(bonds(own).clip(max=1.0))
    return (
        f"the wealth of region {own.name} would fall below its public debt by {own.year(at)}. In "
        "an open market the bond spread lowers households' return, and the more so the less they "
        f"own. With {f'{share:.0%} of the' if share else 'no'} spread, wealth is already down to "
        f"{own.v.wealth_output_ratio[at]:.2f} times output, against debt of "
        f"{own.v.debt_output_ratio[at]:.2f}. {more_wealth(own)}"
    ) * bool(bonds(own).max() > _MANY_BONDS)


def _with_debt_held(region: Region, share: float) -> Region:
    government = region.block(Government)
    rule = government.debt_rule and replace(government.debt_rule, is_permanent=False)
    return region.with_own(replace(government, debt_rule=rule))


def _of_low_interest(share: float, regions: Sequence[Finances]) -> str:
    permanent = [own for own in regions if (rule := own.government.debt_rule) and rule.is_permanent]
    causes = [
        *(text for own in regions for text in endless_fund(own)),
        *(text for own in permanent for text in without_fiscal_gap(own, _NEAR_GROWTH)),
        *(text for own in permanent for text in _unfundable(own)),
    ]
    return causes[0] if causes else ""


def _unfundable(own: Finances) -> Iterator[str]:
    """Public assets push the interest rate down, so there is a most that they can earn."""
    v, start = own.v, own.economy.timeline.index(own.first_year)
    at = _year_of_adjusting(own.government, start, 1.0) - start
    margin = v.bond_rate[-1] - (v.expected_growth[-1] - 1.0)
    # Spending closes a budget by falling, and a tax by rising.
    rise = (v.instrument[-1] - v.instrument[at]) * np.sign(YIELDS[own.government.adjusts])
    if rise > _RISING and margin < _AMPLE_RETURN:
        yield (
            f"no one lasting change of the {own.instrument} sustains the budget of region "
            f"{own.name}. To hold debt, it would have to go from {v.instrument[at]:z.0%} in "
            f"{own.year(at)} to {v.instrument[-1]:.0%} in {own.year(len(v.debt) - 1)}. A level in "
            "between must build public assets to pay for that, but they earn "
            f"{100 * margin:.1f} points more than growth, and less as they pile up. Choose rule = "
            f'"gradual", lower {own.key("bond_spread")}, or reform what makes costs rise.'
        )


def _year_of_adjusting(government: Government, start: int, share: float) -> int:
    assert government.debt_rule
    floats = max(government.debt_rule.floats_from, start)
    return floats + int(share * max(government.debt_rule.adjusts_from - floats, 0))


def _adjusting_sooner(start: int, region: Region, share: float) -> Region:
    government = region.block(Government)
    if government.debt_rule is None:
        return region
    rule = replace(government.debt_rule, adjusts_from=_year_of_adjusting(government, start, share))
    return region.with_own(replace(government, debt_rule=rule))


def _of_floating(share: float, regions: Sequence[Finances]) -> str:
    timeline = regions[0].economy.timeline
    start = timeline.index(regions[0].first_year)

    def drift(own: Finances) -> float:
        if own.government.debt_rule is None:
            return 0.0
        first, last = (_year_of_adjusting(own.government, start, s) - start for s in (0, share))
        return float(own.v.debt_output_ratio[last] - own.v.debt_output_ratio[first])

    own = max(regions, key=lambda own: abs(drift(own)))
    if abs(drift(own)) < _RUNAWAY:
        return ""
    at, planned = (_year_of_adjusting(own.government, start, s) - start for s in (share, 1))
    ratio, schedule = own.v.debt_output_ratio[at], own.key(own.government.adjusts)
    stock, change = ("debt", "a smaller deficit") if drift(own) > 0 else ("assets", "less surplus")
    return (
        f"the public {stock} of region {own.name} cannot be sustained until {own.year(planned)}. "
        f"Even if the rule takes over in {own.year(at)}, floating debt has by then reached "
        f"{ratio:,.0%} of output, and the {own.instrument} must go to "
        f"{own.v.instrument[at]:.0%}. Set {own.key('adjusts_from')} before that year, or give "
        f"{schedule} a schedule that leaves {change}."
    )


def _with_smaller_pension(region: Region, share: float) -> Region:
    if region.block(PensionDeficit).payer != "fund":
        return region
    for block in region.pension, region.block(PensionDeficit):
        region = region.with_own(block.scaled(share, only_promises=False))
    return region


def _of_fund(share: float, regions: Sequence[Finances]) -> str:
    def jumps(own: Finances) -> Floats:
        rate = own.v.contribution_rate
        return np.asarray(own.v.fund_is_spent[2:] * (rate[2:] - rate[:-2]))

    own = max(regions, key=lambda own: jumps(own).max())
    return (
        f"contributions in region {own.name} would jump when the pension fund runs out, and "
        f"households move their work to the years before. Even with {share:.0%} of the pension, "
        f"they rise by {100 * jumps(own).max():.0f} points by {own.year(jumps(own).argmax() + 2)}. "
        f'Set {own.key("after_fund", "pension")} = "benefits", or raise contributions earlier.'
    ) * bool(jumps(own).max() > _JUMP)


def _with_lower_outlays(start: int, with_debt: bool, region: Region, share: float) -> Region:
    # With given taxes, lower outlays would make floating debt run away the other way.
    region = _adjusting_sooner(start, region, 0.0)
    schedules = region.block(Government).schedules
    keys = ("spending", "age_spending", "transfer", *["debt"] * with_debt)
    region = _with_schedules(region, **{key: share * schedules[key] for key in keys})
    if region.block(PensionDeficit).payer != "government":
        return region
    return region.with_own(region.block(Pension).scaled(share, only_promises=True))


def _of_outlays(share: float, regions: Sequence[Finances]) -> str:
    own = max(regions, key=lambda own: own.strain.max())
    at, is_tax = _reached(own.strain), own.government.adjusts != "transfer"
    limit = "which would have to pass its Laffer peak"
    if not is_tax:
        limit = "which would be a poll tax that households cannot pay"
    return (
        f"the spending and debt of region {own.name} cannot be sustained by the {own.instrument}, "
        f"{limit}. Even with {share:.0%} of them, the {own.instrument} reaches "
        f"{own.v.instrument[at]:.0%}{' of output' * (not is_tax)} in {own.year(at)}. "
        f"Lower {own.key('spending')} or other outlays, or name another instrument in "
        f"{own.key('adjusts')}."
    ) * bool(own.strain.max() > _STRAINED)


def _reached(path: Floats) -> int:
    """The first year in which a path is about as high as it gets."""
    return int(np.argmax(path >= path.max() - 0.02 * abs(path.max())))
