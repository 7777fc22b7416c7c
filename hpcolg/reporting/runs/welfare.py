"""Who gains and who loses: against the base year's prices, and from a reform."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hpcolg.reporting.charts import BORN, MOST_LINES, Axis, Chart
from hpcolg.reporting.content import Headline, Item, Listing
from hpcolg.reporting.lettering import number
from hpcolg.reporting.quantities import OWN_BASE_YEAR, Quantity
from hpcolg.reporting.runs.arrangement import bars, finding, label, plots_by_group, varying
from hpcolg.reporting.runs.comparison import Comparison, Curve
from hpcolg.results.fiscal_policy import welfare_caveat
from hpcolg.results.window import OLDEST_VALUED, base_year

_OLDER = 60
_NOT_THE_REFORM = "This is the reformed economy against its own base year, not the reform's gain."
_MEASURE = "The change in consumption, at all remaining ages, that is worth as much as"


def _base_years(comparison: Comparison) -> dict[str, int]:
    return {run.label: year for run in comparison.runs if (year := base_year(run.config))}


def _living(comparison: Comparison, name: str = "cev") -> list[Curve]:
    entry = min(run.entry_age for run in comparison.runs)
    return comparison.curves("welfare", name, (entry, OLDEST_VALUED))


def _reformed(comparison: Comparison) -> list[Curve]:
    return comparison.curves("reform", "cev", comparison.focus.cohorts)


def _when(comparison: Comparison) -> str:
    years = set(_base_years(comparison).values())
    return str(years.pop()) if len(years) == 1 else "each run's base year"


def main_gains(comparison: Comparison) -> tuple[Axis, Axis, list[Curve]] | None:
    """The axes and curves of a reform's gains, or else of a lone run's gains by age."""
    if gain := comparison.quantity("reform", "cev"):
        return BORN, gain.axis, _reformed(comparison)
    gain = comparison.quantity("welfare", "cev") if len(comparison.runs) == 1 else None
    return (_age_axis(comparison), gain.axis, _living(comparison)) if gain else None


def notes(comparison: Comparison) -> list[str]:
    """A caution that a comparison of runs does not give the gain from a reform."""
    if len(comparison.runs) == 1 or not _base_years(comparison):
        return []
    return [f"{OWN_BASE_YEAR} For that gain, put the change in a [reform] table."]


def _caveat(comparison: Comparison) -> str:
    """What gains leave out where a government buys goods."""
    caveats = (welfare_caveat(run.config, comparison.regions) for run in comparison.runs)
    return "".join(f" {caveat}" for caveat in dict.fromkeys(caveats) if caveat)


def _age_axis(comparison: Comparison) -> Axis:
    return Axis(f"Age in {_when(comparison)}", "years", whole=True)


def items(comparison: Comparison) -> Iterator[Item]:
    """By age, by cohort, by type and, among many, by region."""
    if gain := comparison.quantity("reform", "cev"):
        plots = plots_by_group(_reformed(comparison), comparison.focus, BORN, gain.axis)
        caption = f"{_MEASURE} the reform, against its own baseline.{_caveat(comparison)}"
        yield Chart("reform_welfare", "Welfare under the reform", plots, caption)
    for item in _against_base_year(comparison):
        if len(comparison.with_baseline.runs) > 1:
            caveat = OWN_BASE_YEAR if len(comparison.runs) > 1 else _NOT_THE_REFORM
            title = f"{item.title}, against the prices of {_when(comparison)}"
            item = replace(item, title=title, caption=f"{item.caption} {caveat}".lstrip())
        yield item


def _against_base_year(comparison: Comparison) -> Iterator[Item]:
    focus, when = comparison.focus, _when(comparison)
    gain = comparison.quantity("welfare", "cev")
    if not gain:
        return
    age, living = _age_axis(comparison), _living(comparison)
    taxes = " taxes, transfers," * any("government" in run.tables for run in comparison.runs)
    caption = f"{_MEASURE} the changes in prices,{taxes} pensions and bequests after {when}."
    caption += _caveat(comparison)
    if any(curve.x[-1] > OLDEST_VALUED for curve in comparison.curves("welfare", "cev")):
        caption += f" Ages above {OLDEST_VALUED} are left out, here and in the findings."
    plots = plots_by_group(living, focus, age, gain.axis)
    yield Chart("welfare_by_age", "Welfare by age", plots, caption)

    if 0 < len(living) <= MOST_LINES:
        yield _listing(living, age, gain)

    years = _base_years(comparison)
    every = comparison.curves("welfare", "cev", (-np.inf, OLDEST_VALUED))
    if sum(curve.x.size for curve in every) > sum(curve.x.size for curve in living):
        cohorts = [replace(c, x=years[c.run] - c.x[::-1], y=c.y[::-1]) for c in every]
        plots = plots_by_group(cohorts, focus, BORN, gain.axis)
        caption = f"As by age, with the cohorts that enter after {when}."
        yield Chart("welfare_by_cohort", "Welfare by cohort", plots, caption)
    if part := comparison.quantity("welfare", "value_of_training"):
        plots = plots_by_group(_living(comparison, "value_of_training"), focus, age, part.axis)
        yield Chart("value_of_training", "The value of adjusting training", plots, part.caption)

    item = "region" if focus.others else "type"
    if focus.others or any(curve.type for curve in living):
        panels = [
            *bars(living, _entrants, gain.axis, item, f"Entrants of {when}"),
            *bars(living, lambda c: c.at(_OLDER), gain.axis, item, f"Aged {_OLDER} in {when}"),
        ]
        yield Chart(f"welfare_by_{item}", f"Welfare by {item}", panels, same_scale=False)


def _listing(living: list[Curve], age: Axis, gain: Quantity) -> Listing:
    youngest, oldest = int(living[0].x[0]), int(living[0].x[-1])
    ages = [youngest, *range(youngest // 10 * 10 + 10, oldest + 1, 10)]
    header = [age.name, *(label(curve, varying(living) or ["region"]) for curve in living)]
    rows = [[str(own), *(gain.text(curve.at(own)) for curve in living)] for own in ages]
    return Listing("Welfare in numbers", header, rows, caption=f"In {gain.axis.unit}.")


def _entrants(curve: Curve) -> float:
    return float(curve.y[0])


def _extreme(
    title: str, note: str, curves: list[Curve], pick: Callable[[np.ndarray], float], word: str
) -> Headline:
    """The lowest or highest gain, with the age or cohort that has it, as in "−2.10 at 54"."""

    def text(curve: Curve) -> str:
        gain = pick(curve.y)
        return f"{number(gain, '+.2f')} {word} {number(curve.x[curve.y == gain][0], 'g')}"

    return finding(title, note, curves, lambda curve: pick(curve.y), text)


def findings(comparison: Comparison) -> Iterator[Headline]:
    """The gain of entrants, and of those who fare worst and best."""
    reformed, note = _reformed(comparison), "% of consumption, against the baseline"
    if len(runs := {curve.run for curve in reformed}) == 1 < len(comparison.runs):
        note += f" of {runs.pop()}"
    yield _extreme("Reform: best-off cohort", note, reformed, np.nanmax, "born")
    yield _extreme("Reform: worst-off cohort", note, reformed, np.nanmin, "born")
    if reformed or len(comparison.runs) > 1:
        return
    living = _living(comparison)
    note = f"% of consumption, against the prices of {_when(comparison)}"
    yield finding("Welfare of entrants", note, living, _entrants, lambda c: number(c.y[0], "+.2f"))
    yield _extreme("Welfare, worst-off age", note, living, np.nanmin, "at")
