"""Population pyramids."""

from collections.abc import Iterator

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.report.charts import Axis, Chart, Pyramid
from hpcolg.report.runs.comparison import Comparison, Run, groups

_MOST_PANELS = 6


def pyramids(comparison: Comparison) -> Iterator[Chart]:
    """The base year against the horizon. Runs with the same population share a panel."""
    years = comparison.focus.base, comparison.focus.horizon
    distinct: list[tuple[str, Pyramid]] = []
    for run in comparison.runs:
        for region, _, people in groups(
            run.tables["demography"], "population", comparison.focus.regions
        ):
            pyramid = _pyramid(run, region, people, years)
            if not any(_same(pyramid, other) for _, other in distinct):
                distinct.append((run.label, pyramid))
    regions = [pyramid.title for _, pyramid in distinct]
    panels = [
        Pyramid(f"{run}, {p.title}", p.years, p.ages, p.share, p.shares, p.stages)
        if regions.count(p.title) > 1
        else p
        for run, p in distinct
    ]
    caption = f"Both sexes, by single year of age: {years[0]} on the left, {years[1]} on the right."
    if len(distinct) < len(comparison.runs) * len(set(regions)):
        caption += (
            " Runs with the same population share a panel, with the first one's retirement age."
        )
    yield Chart("pyramids", "Population pyramids", panels[:_MOST_PANELS], caption)


def _same(one: Pyramid, other: Pyramid) -> bool:
    return one.title == other.title and np.array_equal(one.shares, other.shares)


def _pyramid(run: Run, region: str, people: Floats, years: tuple[int, int]) -> Pyramid:
    """`people` is `[year, age]`."""
    table, aggregates = run.tables["demography"], run.tables["aggregates"]
    people = people[np.searchsorted(table["year"], years)]
    # The last ages of a life table hold almost nobody.
    oldest = np.flatnonzero((people > 2e-5 * np.nansum(people)).any(axis=0))[-1]
    kept = np.isfinite(people[0]) & (np.arange(people.shape[1]) <= oldest)
    ages = table["age"][kept]
    ((_, _, retirement),) = groups(aggregates, "retirement_age", [region])
    entered = np.array(years)[:, None] - (ages - run.entry_age)
    is_retired = ages >= np.interp(entered, aggregates["year"], retirement)
    stages = np.where(
        ages < run.entry_age, "children", np.where(is_retired, "retired", "working age")
    )
    share = Axis(
        "Share of the population" if ages[0] == 0 else f"Share of those aged {ages[0]}+", "%"
    )
    shares = 100 * people[:, kept] / np.nansum(people, axis=1, keepdims=True)
    return Pyramid(region, years, ages, share, shares, stages)
