"""Valid keys that have no effect at the values which the others have."""

import math
from collections.abc import Iterator

from hpcolg.economy.build import Economy
from hpcolg.economy.pensions.balancing import Balancing
from hpcolg.economy.retirement import statutory_ages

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
        who, normal, others = "retires", "normal_age", "retirement_age or normal_age"
        if economy.config.regions[name].retirement_choice:
            who, normal, others = "can claim", "retirement_age", "retirement_choice.ages"
            others += " or earliest_age" * (key == "early_penalty")
        yield (
            f".{key} has no effect, since nobody {who} {_SIDES[key][1]} {normal}."
            + f" Remove it, or change {others}." * (not beside_used)
        )


def _applies(economy: Economy, n: int, key: str) -> bool:
    name, timeline = economy.regions[n].name, economy.timeline
    retirement, rules = economy.regions[n].pension.retirement, economy.config.regions[name].pension
    if retirement.choice:
        late = retirement.claiming - statutory_ages(rules, economy.demographies[name], timeline)
    elif rules.normal_age:
        late = retirement.statutory + timeline.entry_age - timeline.by_cohort(rules.normal_age)
    else:
        return False
    return bool((_SIDES[key][0] * late > 0).any())


def idle_balancing(economy: Economy, n: int) -> Iterator[str]:
    """As `idle_factors`, for a weight that leaves the burden where it was.

    It is not refused, since a sweep of weights runs from 0 to 1.
    """
    region = economy.regions[n]
    config = economy.config.regions[region.name].pension.balancing
    if config is None or config.contribution_ceiling:
        return
    is_held = region.block(Balancing).are_benefits_held
    if config.weight == (0 if is_held else 1) and (is_held or not config.benefit_floor):
        yield (
            f".balancing shares nothing, since weight = {config.weight:g} leaves "
            f"{'benefits' if is_held else 'contributions'} held, as they are without it. "
            f"{'Raise' if is_held else 'Lower'} the weight, or remove the table."
        )


def idle_in_choice(economy: Economy, n: int) -> Iterator[str]:
    """The end of a sentence that begins with region n's table, for each idle key of its choice."""
    name = economy.regions[n].name
    if (choice := economy.config.regions[name].retirement_choice) is None:
        return
    if choice.work_cost == 0 and "work_cost_growth" in choice.model_fields_set:
        yield (
            ".retirement_choice.work_cost_growth has no effect while work_cost is 0. Remove it, or "
            "raise work_cost."
        )
    sides = [own.config.regions[name].pension for own in (economy, economy.reformed) if own]
    ages = [age for own in sides if own.earliest_age for age in own.earliest_age.values]
    if ages and min(ages) <= choice.ages[0] - 1:
        yield (
            f".pension.earliest_age is {min(ages):g}, but acts as {choice.ages[0]}, since nobody "
            "can stop work before the first of retirement_choice.ages. Begin those at "
            f"{math.ceil(min(ages))}, or raise it."
        )
