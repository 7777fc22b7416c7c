"""What is allowed, but may not be what its author meant."""

from collections.abc import Iterator

from hpcolg.config.economy import EconomyConfig
from hpcolg.config.government import GovernmentConfig
from hpcolg.config.reform import reform_start


def config_notes(config: EconomyConfig, reformed: EconomyConfig | None) -> Iterator[str]:
    """Common keys that no region uses, and taxes that fall to 0 when they stop adjusting."""
    # This is no fault, since these keys are required.
    for table in ("preferences", "production"):
        for key in sorted(getattr(config, table).model_fields_set):
            if all(key in config.own_keys(name, table) for name in config.regions):
                yield f"{table}.{key} has no effect, since every region sets its own."
    for name, region in config.regions.items():
        key, before = f"regions.{name}.government", region.government
        notes = list(_floating_at_zero(before, config.time.first_year))
        yield from (f"{key}.{note}" for note in notes)
        if reformed and (after := reformed.regions[name].government):
            if not (notes and before and before.adjusts == after.adjusts):
                later = _floating_at_zero(after, reform_start(config))
                yield from (f"reform.{key}.{note}" for note in later)
            if before and before.adjusts not in {after.adjusts, *after.model_fields_set}:
                yield (
                    f"reform.{key}.{before.adjusts} is not given, so it falls to 0 when "
                    f"{after.adjusts} takes over. Give it a value if it is to go on."
                )


def _floating_at_zero(government: GovernmentConfig | None, start: int) -> Iterator[str]:
    if government is None or government.adjusts in government.model_fields_set:
        return
    if years := government.floating_years(start):
        yield (
            f"{government.adjusts} is not given, so it is 0 while debt floats, from {years[0]} to "
            f"{years[-1]}. Give it a value if it is to go on."
        )
