"""Pensions and contribution rates that are extreme, with the rule that makes them so."""

from collections.abc import Iterator

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.warnings.cases import SLACK, Case, Shown

_MOST_REPLACEMENT, _MOST_CONTRIBUTIONS = 1.0, 0.5
# A smaller excess over a ceiling would not show in the rates that the warning prints.
_VISIBLE = 5e-4


def extreme_rates(shown: Shown) -> Iterator[str]:
    """A line for each kind, about its worst case."""
    generosity = np.maximum(shown("replacement_rate"), shown("benefit_ratio"))
    if case := shown.worst(generosity - _MOST_REPLACEMENT):
        yield _generous(case, shown.window.base) + case.elsewhere("pensions above earnings")
    contributions = shown("contribution_rate")
    if case := shown.worst(contributions - _MOST_CONTRIBUTIONS):
        yield _costly(case) + case.elsewhere("contributions above 50%")
    ceilings = shown.by_region(lambda solution, n: _ceiling(solution, n, shown))
    if case := shown.worst(contributions - ceilings - _VISIBLE):
        yield _past_ceiling(case) + case.elsewhere("contributions above their ceiling")


def _ceiling(solution: Solution, n: int, shown: Shown) -> Floats:
    """`[year]`, on all earnings. It is infinite where none holds."""
    economy, years = solution.economy, shown.years
    rules = economy.config.regions[economy.regions[n].name].pension
    if not (rules.balancing and (ceiling := rules.balancing.contribution_ceiling)):
        return np.full(len(years), np.inf)
    first = max(rules.balancing.base_year + 1, solution.surprise[0] if solution.surprise else 0)
    return np.where(years < first, np.inf, ceiling.at(years) * rules.contributing_share.at(years))


def _basic(case: Case, year: int | None = None) -> float:
    """The cost of a basic pension over the wage bill."""
    return case.price("other_outlays", year) - case.price("transition_cost", year)


def _is_balanced(case: Case, year: int) -> bool:
    return bool(case.rules.balancing and year > case.rules.balancing.base_year)


def _is_at_floor(case: Case, year: int) -> bool:
    """Without a stated floor, balancing stops at 0."""
    floor, rate = case.rules.schedule("balancing.benefit_floor"), case.price("benefit_rate", year)
    return _is_balanced(case, year) and bool(rate < (floor.at(year) if floor else 0.0) + SLACK)


def _spread_old_rights(case: Case) -> str:
    return (
        f'Let a government borrow for them, with {case.key("deficit")} = "government", or lower '
        f"{case.key('accrued_rights')}."
    )


def _particular_cause(case: Case) -> str:
    """Cause and remedy, unless the formula's own rate accounts for most of the outlays."""
    outlays = case.value("benefit_ratio") * case.value("dependency_ratio")
    if case.price("transition_cost") > outlays / 2:
        return (
            "Most of the outlays are for rights accrued under the old rules. Lower "
            f"{case.key('accrued_rights')}, or the baseline's pensions."
        )
    # Under held contributions, a lower basic pension would only raise the formula's.
    if case.contributions_adjust and _basic(case) > outlays / 2:
        return f"Most of the outlays are for the basic pension. Lower {case.key('basic_pension')}."
    if case.rules.schedule("balancing.benefit_floor") and _is_at_floor(case, case.year):
        return f"Benefits are at their floor. Lower {case.key('balancing.benefit_floor')}."
    return ""


def _generous(case: Case, base: int) -> str:
    name, title = "replacement_rate", "replacement rate"
    aside = ""
    if case.value(name) < case.value("benefit_ratio"):
        aside = f" (a replacement rate of {case.value(name):,.0%} by the formula's own measure)"
        aside *= case.rules.formula != "none"
        name, title = "benefit_ratio", "benefit ratio"
    text = f"The {title} of {case.place} reaches {case.value(name):,.0%} in {case.year}{aside}"
    if base != case.year:
        text += f", and is {case.value(name, base):,.0%} in {base}"
    if cause := _particular_cause(case):
        return f"{text}. {cause}"
    if case.holds_benefits:
        held = "Balancing starts from benefits that are held too high."
        held = held if _is_balanced(case, case.year) else "Benefits are held at that level."
        return f"{text}. {held} {_lower_benefits(case)}"
    if case.rules.balancing and _is_balanced(case, case.year):
        return (
            f"{text}. Balancing starts from what the contributions of "
            f"{case.rules.balancing.base_year} paid for. Lower {case.key('contribution_rate')}."
        )
    other = ", or give a replacement_rate" * case.region.pension.has_replacement_rate
    drawing = float(case.rules.drawing_share.at(case.year))
    return (
        f"{text}. All contributions, {case.value('contribution_rate'):.1%} of earnings, are paid "
        f"out at once to few retirees, {100 * case.value('dependency_ratio'):.2g} per 100 of "
        f"working age{f', of whom {drawing:.0%} draw a pension' * (drawing < 1)}. Lower "
        f"{case.key('contribution_rate')} in those years{other}."
    )


def _lower_benefits(case: Case) -> str:
    rules = case.rules
    if rules.replacement_rate_held_at is not None:
        return f"Give a lower replacement_rate in place of {case.key('replacement_rate_held_at')}."
    if rules.formula == "notional-accounts":
        return f"Lower {case.key('notional_return')} or the contributions that are credited."
    return f"Lower {case.key('replacement_rate' if rules.replacement_rate else 'marginal_rates')}."


def _costly(case: Case) -> str:
    rate, of_old_rights = case.value("contribution_rate"), case.price("transition_cost")
    text = f"The contribution rate of {case.place} reaches {rate:.1%} in {case.year}"
    if not (case.contributions_adjust or of_old_rights > SLACK):
        return f"{text}, as the config sets it. Lower {case.key('contribution_rate')}."
    if rate - of_old_rights <= _MOST_CONTRIBUTIONS or not case.contributions_adjust:
        return (
            f"{text}, of which {100 * of_old_rights:.1f} points are the extra cost of rights "
            f"accrued under the old rules. {_spread_old_rights(case)}"
        )
    if cause := _particular_cause(case):
        return f"{text}. {cause}"
    retirees = f"{100 * case.value('dependency_ratio'):.0f} retirees per 100 of working age"
    if (balancing := case.rules.balancing) and _is_balanced(case, case.year):
        return (
            f"{text}, with {retirees}. Balancing puts a weight of {balancing.weight:g} on "
            f"benefits. Raise {case.key('balancing.weight')}, or set a lower "
            "balancing.contribution_ceiling."
        )
    basic = " and a basic pension" * (_basic(case) > 0)
    return (
        f"{text}. It alone pays for a replacement rate held at "
        f"{case.value('replacement_rate'):.0%}{basic}, with {retirees}. {_lower_benefits(case)}"
    )


def _past_ceiling(case: Case) -> str:
    rules, key = case.rules, "balancing.contribution_ceiling"
    ceiling = rules.schedule(key)
    assert ceiling
    rate = case.value("contribution_rate") / rules.contributing_share.at(case.year)
    text = (
        f"Contributions of {case.place} pass their ceiling of {ceiling.at(case.year):.1%}, and "
        f"reach {rate:.1%} in {case.year}"
    )
    if not _is_at_floor(case, case.year):
        return (
            f"{text}. The ceiling holds for the new rules, and rights accrued under the old ones "
            f"come on top. Lower {case.key('accrued_rights')}, or lower {case.key(key)} to leave "
            "room for them."
        )
    if rules.schedule("balancing.benefit_floor") is None:
        return f"{text}. The basic pension alone costs more. Lower {case.key('basic_pension')}."
    return (
        f"{text}, since the floor under benefits comes first. Lower "
        f"{case.key('balancing.benefit_floor')}, or raise the ceiling or the retirement age."
    )


def after_contributions_jump(case: Case, year: int) -> str:
    """The remedy for contributions that rise sharply after a year."""
    rules, timeline = case.rules, case.solution.economy.timeline

    def rise(name: str) -> float:
        return case.price(name, year + 1) - case.price(name, year)

    half, key = max(rise("contribution_rate") / 2, SLACK), "contribution_rate"
    if rise("transition_cost") > half:
        return f"They pay for rights accrued under the old rules. {_spread_old_rights(case)}"
    if rules.basic_pension and (rise("other_outlays") > half or rules.formula == "none"):
        key = "basic_pension"
    elif np.diff(rules.contributing_share.at([year, year + 1]))[0] > SLACK:
        key = "contributing_share"
    elif _is_at_floor(case, year + 1):
        key = "balancing.benefit_floor"
    elif rules.replacement_rate and case.region.pension.benefits_held[timeline.index(year + 1)]:
        key = "replacement_rate"
    return f"Phase in {case.key(key)}."
