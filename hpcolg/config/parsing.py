"""From a document to a checked economy config, with region defaults and the reform resolved."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from hpcolg.config import consistency
from hpcolg.config.document import Document
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.reform import reform_start, reformed_table
from hpcolg.config.region import RegionConfig
from hpcolg.config.section import Section, section_in, validate
from hpcolg.errors import InputError


def parse_economy(document: Document) -> EconomyConfig:
    """Validate a document, and the economy that its reform would make. Reads no data files."""
    config = _consistent(_with_region_defaults(document))
    sides = [config, reformed_config(config, document.origin)] if config.reform else [config]
    wedged = [name for name, own in config.regions.items() if any(own.return_wedge.values)]
    if wedged and all(side.capital_market.open_from is None for side in sides):
        raise InputError(
            f"{document.origin}: regions.{wedged[0]}.return_wedge has no effect while capital "
            "markets are closed. Remove it, or set capital_market.opens or world_interest_rate."
        )
    if fault := next(consistency.of_both_sides(*sides), None):
        raise InputError(f"{document.origin}: {fault}")
    return config


def reformed_config(config: EconomyConfig, origin: str = "config") -> EconomyConfig:
    """The economy under its reform, as if the new rules had always been known."""
    try:
        table = reformed_table(config)
    except InputError as error:
        raise InputError(f"{origin}: {error}") from None
    reformed = _consistent(Document(table, f"{origin}, under [reform]", Path.cwd()))
    assert config.reform
    # A fiscal reform may be null, so that a sweep of a tax rate can pass through the baseline's.
    is_fiscal = any(change.government for change in config.reform.regions.values())
    if is_null(config, reformed) and not (is_fiscal or config.reform.compensate):
        raise InputError(
            f"{origin}: [reform] changes nothing from {reform_start(config)} on. Change a value, "
            "or remove it."
        )
    return reformed


def is_null(config: EconomyConfig, reformed: EconomyConfig) -> bool:
    """Whether the reform leaves all keys as they are."""
    markets = [_market_from(reform_start(config), side) for side in (config, reformed)]
    # Sections compare which keys were given too, but a default that is written out is no change.
    regions = [[own.model_dump() for own in side.regions.values()] for side in (config, reformed)]
    return regions[0] == regions[1] and markets[0] == markets[1]


def _market_from(start: int, config: EconomyConfig) -> tuple[range, list[float] | None]:
    """The years from `start` on in which capital moves, and any rate that is given in them."""
    opens, rate = config.capital_market.open_from, config.capital_market.world_interest_rate
    years = range(0) if opens is None else range(max(opens, start), config.time.last_year + 1)
    return years, rate.at(years).tolist() if rate else None


def _consistent(document: Document) -> EconomyConfig:
    config = validate(EconomyConfig, document)
    if fault := next(consistency.faults(config), None):
        raise InputError(f"{document.origin}: {fault}")
    return config


def _with_region_defaults(document: Document) -> Document:
    table = copy.deepcopy(document.table)
    defaults, regions = table.pop("region_defaults", {}), table.get("regions")
    if not isinstance(defaults, dict):
        raise InputError(f"{document.origin}: region_defaults should be a table, like a region's.")
    if isinstance(regions, dict) and regions:
        overridden = [set(_fill(region, defaults, RegionConfig)) for region in regions.values()]
        if idle := sorted(set.intersection(*overridden)):
            raise InputError(
                f"{document.origin}: region_defaults.{idle[0]} has no effect, since every region "
                "sets its own. Remove it."
            )
    return replace(document, table=table)


def _fill(table: Any, defaults: dict[str, Any], kind: type[Section]) -> Iterator[str]:
    """Copy in the defaults that a table lacks, and yield the keys of those it has."""
    if not isinstance(table, dict):
        return
    for key, value in defaults.items():
        field = kind.model_fields.get(key)
        inner = section_in(field.annotation) if field else None
        if key not in table:
            table[key] = copy.deepcopy(value)
        elif inner and key != "types" and isinstance(value, dict):
            yield from (f"{key}.{own}" for own in _fill(table[key], value, inner))
        else:
            yield key
