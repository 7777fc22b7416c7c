"""Public finances that solve, but are not what their writer is likely to mean, or are extreme."""

from collections.abc import Iterator

import numpy as np

from hpcolg.config.government import GovernmentConfig
from hpcolg.config.parsing import is_null
from hpcolg.config.reform import named_keys, reform_start
from hpcolg.config.schedule import Schedule
from hpcolg.demography.remarks import listing
from hpcolg.economy.fiscal.limits import Finances, finances
from hpcolg.economy.fiscal.pension_deficit import PensionDeficit
from hpcolg.economy.fiscal.relaxations import LARGE_STEP
from hpcolg.equilibrium.stages import Solution
from hpcolg.outcomes.warnings.schedules import lone_year, starts_early
from hpcolg.results.window import Window

# The range of each instrument that some country has come near.
_USUAL = {
    "consumption_tax": (-0.1, 1.0),
    "labour_tax": (-0.1, 0.6),
    "capital_tax": (-0.3, 0.9),
    "spending": (-np.inf, 0.7),
    "transfer": (-0.2, 0.4),
}
_MOST_DEBT = 3.0  # times output


def doubtful_budgets(baseline: Solution, reform: Solution | None, window: Window) -> Iterator[str]:
    """The warnings. Each kind gives one line, about the first region that has it. Root only."""
    config, found = baseline.economy.config, dict[str, dict[str, str]]()
    if reform and is_null(config, reform.economy.config):
        yield f"[reform] changes nothing from {reform_start(config)} on, so all its gains are zero."
    sides = {" in the baseline" * bool(reform): baseline, " under the reform": reform}
    for side, solution in sides.items():
        if solution is None:
            continue
        economy, path = solution.economy, solution.path
        first = reform_start(config) if solution is reform else config.time.first_year
        for own in finances(economy, path.prices, path.totals, economy.timeline.index(first)):
            of_keys = _of_reform(own, baseline) if solution is reform else _of_baseline(own)
            for kind, text in (*of_keys, *_of_paths(own, side, window)):
                found.setdefault(kind, {}).setdefault(own.name, text)
    for texts in found.values():
        first_region, *others = texts
        yield texts[first_region] + f" The like holds for {listing(others, 4)}." * bool(others)


def _schedules(government: GovernmentConfig | None) -> dict[str, Schedule]:
    return {key: value for key, value in government or () if isinstance(value, Schedule)}


def _of_baseline(own: Finances) -> Iterator[tuple[str, str]]:
    region = own.economy.config.regions[own.name]
    schedules = {("government", key): value for key, value in _schedules(region.government).items()}
    for (table, key), schedule in (schedules | {("pension", "fund"): region.pension.fund}).items():
        for text in lone_year(key, schedule, own.first_year):
            yield key, f"regions.{own.name}.{table}{text}"


def _of_reform(own: Finances, baseline: Solution) -> Iterator[tuple[str, str]]:
    """A schedule whose first value displaces the baseline's before its own year."""
    config = baseline.economy.config
    old = _schedules(config.regions[own.name].government or GovernmentConfig(adjusts="spending"))
    for key, new in _schedules(own.economy.config.regions[own.name].government).items():
        if key in named_keys(config, own.name, "government") and new.years:
            years = np.arange(own.first_year, new.years[0])
            if (old[key].at(years) != new.values[0]).any():
                kept = old[key].until(new, own.first_year).written()
                yield (
                    f"reform {key}",
                    f"reform.regions.{own.name}.government{starts_early(key, new, own.first_year)} "
                    f"To keep the baseline's schedule until then, write {kept}.",
                )


def _of_paths(own: Finances, side: str, window: Window) -> Iterator[tuple[str, str]]:
    v, government, timeline = own.v, own.government, own.economy.timeline
    given, rule = own.economy.config.regions[own.name].government, government.debt_rule
    years = own.first_year + np.arange(len(v.debt))
    place, is_shown = f"region {own.name}{side}", (window.first <= years) & (years <= window.last)

    low, high = _USUAL[government.adjusts]
    excess = is_shown * np.maximum(v.instrument - high, low - v.instrument)
    if excess.max() > 0:
        at = excess.argmax()
        yield (
            "instrument",
            f"The {own.instrument} of {place} must be {v.instrument[at]:.0%} in {years[at]} to "
            "close the budget, which no country has come near. The pension deficit is then "
            f"{v.pension_deficit_output_ratio[at]:z.1%} of output. Check the other taxes and "
            "outlays, and the pension's rates.",
        )
    if (debt := is_shown * np.abs(v.debt_output_ratio)).max() > _MOST_DEBT:
        at = debt.argmax()
        remedy = f"Let the rule take over sooner, through {own.key('adjusts_from')}."
        yield (
            "debt",
            f"The public debt of {place} reaches {v.debt_output_ratio[at]:.0%} of output in "
            f"{years[at]}, and the model has no default or risk premium."
            + f" {remedy}"
            * bool(rule and timeline.index(years[at]) > rule.floats_from),
        )

    pension = own.economy.config.regions[own.name].pension
    is_funded = own.economy.regions[own.n].block(PensionDeficit).payer == "fund"
    stocks = {
        own.key("debt"): (v.debt_output_ratio, given and given.first_floating_year),
        own.key("fund", "pension"): (v.fund_output_ratio, is_funded and pension.benefits_held_from),
    }
    for key, (ratio, floats_from) in stocks.items():
        steps = np.abs(np.diff(ratio)) * (years[:-1] < (floats_from or np.inf))
        if steps.max() > LARGE_STEP:
            at = steps.argmax()
            yield (
                "step",
                f"{key}{side} takes the ratio from {ratio[at]:.0%} to {ratio[at + 1]:.0%} of "
                f"output within {years[at]}, so all of the change is paid in that year. To spread "
                'it, give a schedule with between = "linear".',
            )

    if given and rule and given.adjusts not in given.model_fields_set:
        floats = max(timeline.year(rule.floats_from), own.first_year)
        if floats < timeline.year(rule.adjusts_from):
            yield (
                "floating",
                f"{own.key(given.adjusts)} is not given, so it is 0 while debt floats{side}, from "
                f"{floats} to {timeline.year(rule.adjusts_from) - 1}. Give its value in those "
                "years.",
            )
    if rule and own.economy.config.solver.jacobian != "sequence-space":
        yield "jacobian", "solver.jacobian has no effect where debt leaves its schedule. Remove it."
