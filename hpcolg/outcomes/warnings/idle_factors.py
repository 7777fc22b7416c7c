"""Penalties and credits that are given, although nobody retires on their side of the normal age."""

from collections.abc import Iterator

from hpcolg.economy.build import Economy

_SIDES = {"early_penalty": (-1, "before"), "late_credit": (1, "after")}


def idle_factors(economy: Economy, n: int, beside_used: bool) -> Iterator[str]:
    """The end of a sentence that begins with region n's pension table, for each idle key.

    A law has both keys, so one that is idle `beside_used`, the other one, is no likely mistake.
    """
    economies, name = [economy, *filter(None, [economy.reformed])], economy.regions[n].name
    given = [
        key
        for key in _SIDES
        if any(key in own.config.regions[name].pension.model_fields_set for own in economies)
    ]
    idle = [key for key in given if not any(_applies(own, n, key) for own in economies)]
    for key in idle if beside_used == (idle != given) else ():
        yield (
            f".{key} has no effect, since nobody retires {_SIDES[key][1]} normal_age."
            + " Remove it, or change retirement_age or normal_age." * (not beside_used)
        )


def _applies(economy: Economy, n: int, key: str) -> bool:
    region, timeline = economy.regions[n], economy.timeline
    if region.pension.retirement.choice:
        return True
    if (normal := economy.config.regions[region.name].pension.normal_age) is None:
        return False
    late = region.pension.retirement.statutory + timeline.entry_age - timeline.by_cohort(normal)
    return bool((_SIDES[key][0] * late > 0).any())
