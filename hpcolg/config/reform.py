"""A reform is a set of overrides: keys that replace those of the baseline's tables."""

from collections.abc import Mapping
from typing import Any

from hpcolg.config.document import MERGED_TABLES, UNSET
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.lapsing import CHOICES, drop_key, has_key, lapsed
from hpcolg.config.pension import PensionConfig
from hpcolg.config.pension.keys import RATE_KEYS
from hpcolg.errors import InputError, suggestion


def named_keys(config: EconomyConfig, region: str, table: str = "pension") -> Mapping[str, Any]:
    """The keys that the reform gives for one of a region's tables, as they were written."""
    change = config.reform.regions.get(region) if config.reform else None
    return getattr(change, table) if change else {}


def reform_start(config: EconomyConfig) -> int:
    """The year from which households know of the reform."""
    assert config.reform
    return config.reform.announced or config.time.first_year


def reformed_table(config: EconomyConfig) -> dict[str, Any]:
    """The baseline's keys with the reform's in their place, before validation."""
    assert config.reform
    table = config.to_table()
    del table["reform"]
    if market := config.reform.capital_market:
        _override(table.setdefault("capital_market", {}), market, "reform.capital_market")
    for name, change in config.reform.regions.items():
        if name not in config.regions:
            hint = suggestion(name, config.regions) or f" There are {', '.join(config.regions)}."
            raise InputError(f"reform.regions.{name} is not a region.{hint}")
        own, before = table["regions"][name], config.regions[name].pension
        for part, named in change:
            if named:
                _override(own.setdefault(part, {}), named, f"reform.regions.{name}.{part}")
            unused = lapsed(part, own, named) if CHOICES[part] & named.keys() else set()
            if part == "pension" and own[part].get("formula", "flat") != before.formula:
                unused |= _of_old_formula(own[part], bool(config.reform.announced))
            for key in unused:
                if not has_key(named, key):
                    drop_key(own[part], key)
        if "deficit" not in own["pension"] and _holds_contributions(
            before, change.pension, reform_start(config)
        ):
            own["pension"] = {k: value for k, value in own["pension"].items() if k not in RATE_KEYS}
    return table


def _of_old_formula(pension: Mapping[str, Any], is_surprise: bool) -> set[str]:
    """The keys of the baseline that refer to its formula's own rate, and so cannot be kept."""
    if not is_surprise:
        return {"balancing.benefit_floor"}
    kept = {"replacement_rate_from"} if "deficit" in pension else set()
    return (RATE_KEYS - kept) | {"balancing", "balancing.benefit_floor"}


def _override(table: dict[str, Any], named: Mapping[str, Any], prefix: str) -> None:
    for key, value in named.items():
        if key in MERGED_TABLES and isinstance(value, dict):
            _override(table.setdefault(key, {}), value, f"{prefix}.{key}")
        elif value != UNSET:
            table[key] = value
        elif table.pop(key, None) is None:
            raise InputError(
                f"{prefix}.{key} is unset, but the baseline does not set it either."
                + (suggestion(key, table) or " Remove it.")
            )


def _holds_contributions(baseline: PensionConfig, named: Mapping[str, Any], start: int) -> bool:
    """Whether the reform's contribution rate ends the baseline's hold on the replacement rate.

    A stated replacement rate that takes over only after all the new values is left standing.
    """
    rate = named.get("contribution_rate", UNSET)
    if rate == UNSET or RATE_KEYS & named.keys():
        return False
    years = sorted(int(y) for y in rate if str(y).isdecimal()) if isinstance(rate, dict) else []
    return (baseline.replacement_rate_from or 0) <= max([start, *years[1:]])


def changes_formula(config: EconomyConfig, reformed: EconomyConfig, region: str) -> bool:
    """Whether the reform gives a region another formula."""
    return config.regions[region].pension.formula != reformed.regions[region].pension.formula


def accrued_rights(config: EconomyConfig, reformed: EconomyConfig, region: str) -> float | None:
    """The share of old rights that a reform pays, if its rules are only for later work."""
    if not (config.reform and config.reform.announced):
        return None
    share = reformed.regions[region].pension.accrued_rights
    return 1.0 if share is None and changes_formula(config, reformed, region) else share


def keeps_held_rate(config: EconomyConfig, reformed: EconomyConfig, region: str) -> bool:
    """Whether the reform goes on paying the replacement rate that the baseline finds and holds.

    Under another formula that number would mean something else, so the reform finds its own.
    """
    return (
        reformed.regions[region].pension.replacement_rate_held_at is not None
        and "replacement_rate_held_at" not in named_keys(config, region)
        and not changes_formula(config, reformed, region)
    )
