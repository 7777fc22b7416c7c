"""Results that solve the model, but that no real economy shows.

Each kind gives one line, about its worst case among all regions and both sides of a reform.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.parameters import by_cohort
from hpcolg.outcomes.warnings.cases import Case, Shown, Side
from hpcolg.outcomes.warnings.pension_rates import after_contributions_jump, extreme_rates
from hpcolg.outcomes.warnings.retirement_ages import doubtful_ages
from hpcolg.results.window import Window

_LATEST_START = 30
_JUMP = 0.05  # of the contribution rate, in one year
_MOST_FOREIGN_ASSETS = 5.0  # times output


def implausible(sides: Sequence[Side], window: Window) -> Iterator[str]:
    """The warnings for the baseline and, after it, any reform. Only the root can call this."""
    shown = Shown(sides, window)
    yield from extreme_rates(shown)
    yield from doubtful_ages(shown)
    if case := shown.worst(-shown("investment_output_ratio")):
        yield _disinvesting(case) + case.elsewhere("negative investment")
    foreign = np.abs(shown("foreign_assets_output_ratio")) * _has_given_return(sides)
    if case := shown.worst(foreign - _MOST_FOREIGN_ASSETS):
        yield _indebted(case) + case.elsewhere("such foreign positions")
    starts = np.array([_first_working_ages(solution, window) for solution, _ in sides])
    entry = sides[0][0].economy.timeline.entry_age
    if case := shown.worst(starts - max(_LATEST_START, entry)):
        own = starts[case.side, case.n].astype(int)
        yield _late_start(case, own, window) + case.elsewhere("no paid work until after 30")


def _disinvesting(case: Case) -> str:
    """Capital is people times labour per person times intensity. The steepest fall is the cause."""
    economy, name = case.solution.economy, case.region.name
    year = min(case.year, economy.timeline.last_year - 1)

    def parts(at: int) -> Floats:
        people = case.value("adults", at) - case.value("retirees", at)
        labour = case.value("effective_labour", at) / people
        return np.array(
            [people, labour, case.value("capital_intensity", at), case.value("productivity", at)]
        )

    falls = 1 - parts(year + 1) / parts(year)
    migration = (
        f'Emigrants take their wealth along, unless regions.{name}.demography.migration = "none".'
    )
    outflow = migration
    if economy.market_in(year).is_open:
        outflow = "Capital leaves for other regions, unless capital_market.opens is later or unset."
        if _has_given_return(case.sides):
            outflow = "Capital moves at once when a given rate or wedge jumps. Phase the change in."
    elif jumped := [at for at in (year - 1, year) if _contributions_jump(case, at)]:
        outflow = (
            f"Saving falls when contributions jump. {after_contributions_jump(case, jumped[0])}"
        )
    subject, remedy = [
        ("the population of working age", migration),
        ("work per person", _after_a_jump(case, year)),
        ("capital per unit of labour", outflow),
        ("productivity", f"Raise regions.{name}.productivity.growth."),
    ][int(falls.argmax())]
    return (
        f"Gross investment of {case.place} is negative, at "
        f"{case.value('investment_output_ratio'):.1%} of output in {case.year}. Capital shrinks "
        f"faster than it wears out, mainly because {subject} falls by {falls.max():.1%} in a year. "
        f"{remedy}"
    )


def _contributions_jump(case: Case, year: int) -> bool:
    """Whether they rise sharply after a year."""
    return case.price("contribution_rate", year + 1) - case.price("contribution_rate", year) > _JUMP


def _after_a_jump(case: Case, year: int) -> str:
    """Why work falls after a year, and the remedy."""
    economy, name = case.solution.economy, case.region.name
    if economy.is_fiscal:
        v, at = case.solution.path.prices[case.n], economy.timeline.index(year)
        rates = "contribution_rate", "labour_tax", "consumption_tax"
        jumps = max(rates, key=lambda own: getattr(v, own)[at + 1] - getattr(v, own)[at])
        if jumps != "contribution_rate":
            return (
                f"Households work less once the {jumps.replace('_', ' ')} has jumped. Phase in the "
                f"change in regions.{name}.government, or the change that it pays for."
            )
        if v.fund_is_spent[at + 1]:
            return (
                "Households work less when contributions jump, as the fund runs out. Try "
                f'{case.key("after_fund")} = "benefits".'
            )
    return f"Households work less when contributions jump. {after_contributions_jump(case, year)}"


def _has_given_return(sides: Sequence[Side]) -> bool:
    """Whether the config sets a rate or a wedge, to which saving may respond without limit."""
    configs = [solution.economy.config for solution, _ in sides]
    wedges = (any(own.return_wedge.values) for own in configs[0].regions.values())
    return any(config.capital_market.world_interest_rate for config in configs) or any(wedges)


def _indebted(case: Case) -> str:
    assets = case.value("foreign_assets_output_ratio")
    change = "Lower" if assets > 0 else "Raise"
    return (
        f"The net foreign assets of {case.place} reach {assets:,.1f} times its output in "
        f"{case.year}, at an interest rate of {case.value('interest_rate'):.1%}. Saving responds "
        f"strongly to that rate. {change} it through capital_market.world_interest_rate or "
        f"return_wedge, or else {change.lower()} the region's preferences.beta."
    )


def _first_working_ages(solution: Solution, window: Window) -> Floats:
    """`[region, year of entry]`, of the type that starts last."""
    timeline = solution.economy.timeline
    cohorts = slice(timeline.index(window.first), timeline.index(window.last) + 1)
    hours = (solution.profiles(n)["hours"] for n in range(len(solution.economy.regions)))
    starts = [(by_cohort(own)[..., cohorts] > 0).argmax(axis=1).max(axis=0) for own in hours]
    return timeline.entry_age + np.array(starts, float)


def _late_start(case: Case, ages: np.ndarray, window: Window) -> str:
    """`ages` are the first working ages by year of entry."""
    entry, region = case.solution.economy.timeline.entry_age, case.region
    who = "Some types" if len(region.types) > 1 else "Households"
    text = (
        f"{who} of {case.place} that are born in {case.year - entry} do no paid work until age "
        f"{ages.max()}"
    )
    if window.base != case.year:
        text += f"; the first working age is {ages[window.base - window.first]} for those born in "
        text += str(window.base - entry)
    key = f"regions.{region.name}.human_capital"
    if region.learning.given is not None:
        return f"{text}. Early wages are too low beside later ones. Flatten {key}.by_age."
    return (
        f"{text}. At an interest rate of {case.value('interest_rate'):.1%}, training pays better "
        f"than work. Lower {key}.xi, or calibrate xi, psi and delta to a wage profile together "
        "with preferences.beta."
    )
