"""What shows only when the baseline and its reform are read together.

A key of the baseline has an effect if either side reads it. One of the reform must be read there.
"""

from collections.abc import Iterator

from hpcolg.config.consistency.fiscal import MOST_YEARS_OFF_SCHEDULE
from hpcolg.config.consistency.pension import size_faults, switch_faults
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.government import GovernmentConfig
from hpcolg.config.pension.keys import PAYMENT_KEYS
from hpcolg.config.reform import named_keys, reform_start
from hpcolg.config.region import RegionConfig
from hpcolg.config.schedule import Schedule


def faults_of_sides(config: EconomyConfig, reformed: EconomyConfig | None = None) -> Iterator[str]:
    """A message for each key that has no effect, and for a reform that cannot be compensated."""
    sides = [config, reformed] if reformed else [config]
    yield from size_faults(sides)
    is_closed = all(side.capital_market.open_from is None for side in sides)
    for name, region in config.regions.items():
        if is_closed and any(region.return_wedge.values):
            yield (
                f"regions.{name}.return_wedge has no effect while capital markets are closed. "
                "Remove it, or set capital_market.opens or world_interest_rate."
            )
        yield from switch_faults(name, config, reformed)
        before, after = _unread(region, config.time.first_year, None), {}
        if reformed:
            past = region if config.reform and config.reform.announced else None
            after = _unread(reformed.regions[name], reform_start(config), past)
        for key, reason in before.items():
            if not reformed or key in after or _is_reformed(config, name, key):
                yield f"regions.{name}.{key} {reason}."
        for key, reason in after.items():
            if _is_reformed(config, name, key):
                yield f"reform.regions.{name}.{key} {reason}."
    if reformed and config.reform and config.reform.compensate:
        yield from (f"reform.compensate {fault}." for fault in _uncompensable(config, reformed))


def _is_reformed(config: EconomyConfig, region: str, key: str) -> bool:
    table, _, last = key.partition(".")
    return last in named_keys(config, region, table)


def _unread(region: RegionConfig, start: int, past: RegionConfig | None) -> dict[str, str]:
    """Why each key is not read from `start` on, in whole or in part.

    After a surprise, the stocks of that year are those that `past` has left.
    """
    pension, government, first = region.pension, region.government, start + bool(past)
    reasons = {"pension.fund": _after_floating(pension.fund, first, pension.benefits_held_from)}
    given = {f"pension.{key}" for key in pension.model_fields_set}
    if pension.pays_nothing:
        # Old rights are paid from the new age out of contributions, but in the baseline's amounts.
        has_rights = past and not past.pension.pays_nothing
        for key in ["drawing_share"] if has_rights else sorted(PAYMENT_KEYS):
            if key != "contributing_share" or pension.contribution_rate is None:
                reasons[f"pension.{key}"] = (
                    'has no effect under formula = "none". Remove it, or add a basic_pension'
                )
    if government:
        given |= {f"government.{key}" for key in government.model_fields_set}
        floats = government.first_floating_year
        reasons["government.debt"] = _after_floating(government.debt, first, floats)
        reasons[f"government.{government.adjusts}"] = _while_adjusting(government, start)
        if not any(map(_may_borrow, (government, past.government if past else None))):
            reasons["government.bond_spread"] = "has no effect without debt. Add that, or remove it"
    return {key: reason for key, reason in reasons.items() if reason and key in given}


def _may_borrow(government: GovernmentConfig | None) -> bool:
    return bool(government and (government.rule != "debt" or "debt" in government.model_fields_set))


def _after_floating(stock: Schedule, first: int, floats: int | None) -> str:
    """A stock's schedule is read from the year `first` to the year in which it floats."""
    if floats is None:
        return ""
    if floats < first:
        return f"has no effect, since it floats from {floats}. Remove it, or let it float later"
    if stock.changes_after(floats):
        year = stock.years[-1]
        return f"for {year} has no effect, since it floats from {floats}. Remove that year"
    return ""


def _while_adjusting(government: GovernmentConfig, start: int) -> str:
    """The instrument's own schedule is read while debt floats, and under a permanent change."""
    key, years = government.adjusts, government.floating_years(start)
    if government.rule == "permanent":
        return ""
    if not years:
        return (
            f'has no effect, since adjusts = "{key}" sets it in every year. Remove it, let another '
            "instrument adjust, or choose a rule with years in which debt floats"
        )
    if (own := getattr(government, key)).changes_after(years[-1]):
        return (
            f"for {own.years[-1]} has no effect, since it adjusts from {years.stop}. Remove that "
            "year"
        )
    return ""


def _uncompensable(config: EconomyConfig, reformed: EconomyConfig) -> Iterator[str]:
    assert config.reform
    if (year := config.reform.announced) is None:
        yield "needs reform.announced, the year in which those alive are compensated. Add it"
        return
    if config.time.last_year - year > MOST_YEARS_OFF_SCHEDULE:
        yield f"covers at most {MOST_YEARS_OFF_SCHEDULE} years. Lower time.last_year"
    if (opens := max(side.capital_market.opens or 0 for side in (config, reformed))) > year:
        yield (
            f"cannot be kept to, since capital_market.opens surprises everyone again in {opens}. "
            f"Open the market by {year}, or announce the reform later"
        )
    for name, region in reformed.regions.items():
        if region.government and region.government.adjusts == "spending":
            yield (
                f'holds spending at given amounts, but region {name} has adjusts = "spending" '
                f"under the reform. Name a tax or the transfer in "
                f"reform.regions.{name}.government.adjusts"
            )
