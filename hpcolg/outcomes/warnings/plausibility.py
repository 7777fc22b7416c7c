"""Results that solve the model, but that no real economy shows.

Each kind gives one line, about its worst case among all regions and both sides of a reform.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.reform import named_keys
from hpcolg.demography.remarks import listing
from hpcolg.economy.region import Region
from hpcolg.equilibrium.stages import Solution
from hpcolg.households.parameters import by_cohort
from hpcolg.results.tables import Table
from hpcolg.results.window import Window

_MOST_REPLACEMENT, _MOST_CONTRIBUTIONS, _LATEST_START = 1.0, 0.5, 30
# A rate that is held at a limit must not pass it by the solver's error.
_SLACK = 1e-6
_MOST_FOREIGN_ASSETS = 5.0  # times output

Side = tuple[Solution, Table]  # with its aggregates


@dataclass(frozen=True)
class _Case:
    """The place at which a limit is passed furthest, and all regions that pass it."""

    sides: Sequence[Side]
    side: int
    n: int
    year: int
    regions: Sequence[str]

    @property
    def solution(self) -> Solution:
        return self.sides[self.side][0]

    @property
    def region(self) -> Region:
        return self.solution.economy.regions[self.n]

    @property
    def holds_benefits(self) -> bool:
        timeline = self.solution.economy.timeline
        return bool(self.region.pension.benefits_held[timeline.index(self.year)])

    @property
    def contributions_adjust(self) -> bool:
        year = self.solution.economy.timeline.index(self.year)
        return bool(self.solution.path.prices[self.n].contributions_adjust[year])

    @property
    def place(self) -> str:
        sides = [" in the baseline", " under the reform"] if len(self.sides) > 1 else [""]
        return f"region {self.region.name}{sides[self.side]}"

    def value(self, name: str, year: int | None = None) -> float:
        """An aggregate, by default in the worst year."""
        table = self.sides[self.side][1]
        return float(table[name][self.n, (year or self.year) - table["year"][0]])

    def key(self, name: str) -> str:
        """A pension key, where the config gives it."""
        config = self.sides[0][0].economy.config
        is_reformed = self.side and name in named_keys(config, self.region.name)
        return f"{'reform.' if is_reformed else ''}regions.{self.region.name}.pension.{name}"

    def elsewhere(self, what: str) -> str:
        """A sentence on the other regions, if there are any."""
        if len(self.regions) == 1:
            return ""
        return f" In all, {len(self.regions)} regions have {what}: {listing(self.regions, 4)}."


class _Shown(NamedTuple):
    """The baseline and any reform, over the years that the report shows."""

    sides: Sequence[Side]
    window: Window

    def __call__(self, name: str) -> Floats:
        """`[side, region, year]` of an aggregate."""
        first = self.window.first - self.sides[0][1]["year"][0]
        years = slice(first, first + self.window.last - self.window.first + 1)
        return np.array([table[name][:, years] for _, table in self.sides])

    def worst(self, excess: Floats) -> _Case | None:
        """The largest positive entry of `excess[side, region, year]`, if there is one."""
        if not excess.max() > _SLACK:
            return None
        # Where a reform changes nothing, the baseline is to blame.
        first = np.argmax(excess >= excess.max() - _SLACK)
        side, n, year = map(int, np.unravel_index(first, excess.shape))
        by_region, names = excess.max(axis=(0, 2)), self.sides[0][1]["region"]
        regions = [str(names[k]) for k in np.argsort(-by_region) if by_region[k] > _SLACK]
        return _Case(self.sides, side, n, self.window.first + year, regions)


def implausible(sides: Sequence[Side], window: Window) -> Iterator[str]:
    """The warnings for the baseline and, after it, any reform. Only the root can call this."""
    shown = _Shown(sides, window)
    generosity = np.maximum(shown("replacement_rate"), shown("benefit_ratio"))
    if case := shown.worst(generosity - _MOST_REPLACEMENT):
        yield _generous(case, window.base) + case.elsewhere("pensions above earnings")
    if case := shown.worst(shown("contribution_rate") - _MOST_CONTRIBUTIONS):
        yield _costly(case) + case.elsewhere("contributions above 50%")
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


def _generous(case: _Case, base: int) -> str:
    name, title = "replacement_rate", "replacement rate"
    aside = ""
    if case.value(name) < case.value("benefit_ratio"):
        aside = f" (a replacement rate of {case.value(name):,.0%} by the formula's own measure)"
        name, title = "benefit_ratio", "benefit ratio"
    text = f"The {title} of {case.place} reaches {case.value(name):,.0%} in {case.year}{aside}"
    if base != case.year:
        text += f", and is {case.value(name, base):,.0%} in {base}"
    if case.holds_benefits:
        return f"{text}. Benefits are held at that level. {_lower_benefits(case)}"
    other = ", or give a replacement_rate" * case.region.pension.has_replacement_rate
    return (
        f"{text}. All contributions, {case.value('contribution_rate'):.1%} of earnings, are paid "
        f"out at once to few retirees, {100 * case.value('dependency_ratio'):.2g} per 100 of "
        f"working age. Lower {case.key('contribution_rate')} in those years{other}."
    )


def _lower_benefits(case: _Case) -> str:
    rules = case.solution.economy.config.regions[case.region.name].pension
    if rules.replacement_rate_held_at is not None:
        return f"Give a lower replacement_rate in place of {case.key('replacement_rate_held_at')}."
    return f"Lower {case.key('replacement_rate' if rules.replacement_rate else 'marginal_rates')}."


def _costly(case: _Case) -> str:
    text = (
        f"The contribution rate of {case.place} reaches {case.value('contribution_rate'):.1%} in "
        f"{case.year}"
    )
    if not case.contributions_adjust:
        return f"{text}, as the config sets it. Lower {case.key('contribution_rate')}."
    return (
        f"{text}. It alone pays for a replacement rate held at "
        f"{case.value('replacement_rate'):.0%}, with {100 * case.value('dependency_ratio'):.0f} "
        f"retirees per 100 of working age. {_lower_benefits(case)}"
    )


def _disinvesting(case: _Case) -> str:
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
    is_stated = case.region.pension.benefits_held[economy.timeline.index(year + 1)]
    is_stated &= economy.config.regions[name].pension.replacement_rate is not None
    rate = "replacement_rate" if is_stated else "contribution_rate"
    migration = (
        f'Emigrants take their wealth along, unless regions.{name}.demography.migration = "none".'
    )
    outflow = migration
    if economy.market_in(year).is_open:
        outflow = "Capital leaves for other regions, unless capital_market.opens is later or unset."
        if _has_given_return(case.sides):
            outflow = "Capital moves at once when a given rate or wedge jumps. Phase the change in."
    subject, remedy = [
        ("the population of working age", migration),
        ("work per person", _after_a_jump(case, year, rate)),
        ("capital per unit of labour", outflow),
        ("productivity", f"Raise regions.{name}.productivity.growth."),
    ][int(falls.argmax())]
    return (
        f"Gross investment of {case.place} is negative, at "
        f"{case.value('investment_output_ratio'):.1%} of output in {case.year}. Capital shrinks "
        f"faster than it wears out, mainly because {subject} falls by {falls.max():.1%} in a year. "
        f"{remedy}"
    )


def _after_a_jump(case: _Case, year: int, rate: str) -> str:
    """Why work falls after a year, and the remedy. `rate` is the pension's stated rate."""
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
    return f"Households work less when contributions jump. Phase in {case.key(rate)}."


def _has_given_return(sides: Sequence[Side]) -> bool:
    """Whether the config sets a rate or a wedge, to which saving may respond without limit."""
    configs = [solution.economy.config for solution, _ in sides]
    wedges = (any(own.return_wedge.values) for own in configs[0].regions.values())
    return any(config.capital_market.world_interest_rate for config in configs) or any(wedges)


def _indebted(case: _Case) -> str:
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


def _late_start(case: _Case, ages: np.ndarray, window: Window) -> str:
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
