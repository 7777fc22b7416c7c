"""What a result's config says of each region's public finances, for summaries and reports."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

Config = Mapping[str, Any]


class InstrumentColumn(NamedTuple):
    """How a value of `government.adjusts` is called, and where the aggregates hold it."""

    words: str
    column: str


INSTRUMENTS = {
    "consumption_tax": InstrumentColumn("consumption tax", "consumption_tax"),
    "labour_tax": InstrumentColumn("labour tax", "labour_tax"),
    "capital_tax": InstrumentColumn("capital tax", "capital_tax"),
    "spending": InstrumentColumn("purchases", "spending_output_ratio"),
    "transfer": InstrumentColumn("cash transfers", "transfer_output_ratio"),
}


def _settings(config: Config, side: str, *path: str) -> dict[str, Any]:
    """A table of the config in the "baseline", or with the keys that the "reform" replaces."""
    merged: dict[str, Any] = {}
    for table in [config] if side == "baseline" else [config, config.get("reform", {})]:
        for key in path:
            table = table.get(key, {})
        merged |= table
    return {key: value for key, value in merged.items() if value != "unset"}


def instrument(config: Config, region: str, side: str) -> InstrumentColumn | None:
    """What closes the budget, if the region has a government."""
    return INSTRUMENTS.get(
        _settings(config, side, "regions", region, "government").get("adjusts", "")
    )


def has_finances(config: Config, region: str) -> bool:
    """Whether the region has a government or a pension deficit, before or after any reform."""
    return any(
        instrument(config, region, side)
        or "deficit" in _settings(config, side, "regions", region, "pension")
        for side in ("baseline", "reform")
    )


def fiscal_gap_in_words(config: Config, region: str, side: str, change: float) -> str:
    """As in "consumption tax 3.10 points above its schedule, from 2030"."""
    government = _settings(config, side, "regions", region, "government")
    words, column = INSTRUMENTS[government["adjusts"]]
    # Each surprise sets the change anew.
    years = [government["adjusts_from"], _settings(config, side, "capital_market").get("opens")]
    years.append(
        _settings(config, "baseline", "reform").get("announced") if side != "baseline" else None
    )
    unit = "% of output" if column.endswith("_output_ratio") else " points"
    direction = "below" if change < 0 else "above"
    start = max(year for year in years if year is not None)
    return f"{words} {100 * abs(change):.2f}{unit} {direction} schedule, from {start}"


def welfare_caveat(config: Config, regions: Iterable[str]) -> str:
    """What a plain welfare gain leaves out where a government buys goods, or else nothing."""
    governments = [
        _settings(config, side, "regions", region, "government")
        for region in regions
        for side in ("baseline", "reform")
    ]
    if any(own.get("adjusts") == "spending" for own in governments):
        return (
            "Public purchases adjust and give no utility, so welfare gains count a cut in them as "
            "free, and a rise as wasted."
        )
    if any(own.get("spending") or own.get("spending_by_age") for own in governments):
        return (
            "Public purchases give no utility and grow with output, so welfare gains count the "
            "part of any growth that goes to them, and any other rise in them, as wasted."
        )
    return ""
