"""From a document to a checked economy config, with region defaults and the reform resolved."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from hpcolg.config.consistency.economy import faults
from hpcolg.config.consistency.sides import faults_of_sides
from hpcolg.config.document import Document
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.lapsing import CHOICES, drop_key, has_key, lapsed, table_at
from hpcolg.config.pension.keys import LINK_STARTS
from hpcolg.config.reform import reform_start, reformed_table
from hpcolg.config.region import RegionConfig
from hpcolg.config.section import Section, section_in, validate
from hpcolg.errors import InputError


def parse_economy(document: Document) -> EconomyConfig:
    """Validate a document, and the economy that its reform would make. Reads no data files."""
    config = _consistent(_with_region_defaults(document))
    sides = [config, reformed_config(config, document.origin)] if config.reform else [config]
    if fault := next(faults_of_sides(*sides), None):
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
    # Some reforms may be null, so that a sweep of tax rates or formulas can pass the baseline's.
    may_be_null = config.reform.compensate or any(
        change.government or (config.reform.announced and "formula" in change.pension)
        for change in config.reform.regions.values()
    )
    if is_null(config, reformed) and not may_be_null:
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
    if fault := next(faults(config), None):
        raise InputError(f"{document.origin}: {fault}")
    return config


def _with_region_defaults(document: Document) -> Document:
    table = copy.deepcopy(document.table)
    defaults, regions = table.pop("region_defaults", {}), table.get("regions")
    if not isinstance(defaults, dict):
        raise InputError(f"{document.origin}: region_defaults should be a table, like a region's.")
    if isinstance(regions, dict) and regions:
        unused = [_inherit(table, name, defaults) for name in regions]
        if idle := sorted(set.intersection(*unused)):
            raise InputError(
                f"{document.origin}: region_defaults.{idle[0]} has no effect, since every region "
                "sets its own or has no use for it. Remove it."
            )
    return replace(document, table=table)


def _inherit(table: dict[str, Any], name: str, defaults: dict[str, Any]) -> set[str]:
    """Give a region its defaults, and return the keys of those that it does not take."""
    region = table["regions"][name]
    given = {part: copy.deepcopy(table_at(region, part)) for part in CHOICES}
    unused = set(_fill(region, defaults, RegionConfig))
    for part in CHOICES:
        for key in lapsed(part, table_at(region), table_at(table, "reform", "regions", name, part)):
            if not has_key(given[part], key):
                drop_key(region[part], key)
                unused.add(f"{part}.{key}")
    return unused


def _fill(table: Any, defaults: dict[str, Any], kind: type[Section]) -> Iterator[str]:
    """Copy in the defaults that a table lacks, and yield the keys of those it has."""
    if not isinstance(table, dict):
        return
    for key, value in defaults.items():
        field = kind.model_fields.get(key)
        inner = section_in(field.annotation) if field else None
        if key in LINK_STARTS and LINK_STARTS & table.keys():
            yield key
        elif key not in table:
            table[key] = copy.deepcopy(value)
        elif inner and key != "types" and isinstance(value, dict):
            yield from (f"{key}.{own}" for own in _fill(table[key], value, inner))
        elif key == "spending_by_age" and isinstance(value, dict):
            yield from (f"{key}.{own}" for own in _fill(table[key], value, Section))
        else:
            yield key
