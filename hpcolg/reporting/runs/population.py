"""Population pyramids."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hpcolg.reporting.charts import Axis, Chart, Pyramid
from hpcolg.reporting.lettering import joined
from hpcolg.reporting.runs import pensions
from hpcolg.reporting.runs.comparison import Comparison, Run, groups

_MOST_PANELS = 6


def pyramids(comparison: Comparison) -> Iterator[Chart]:
    """The base year against the horizon. Runs with the same population share a panel."""
    years = comparison.focus.base, comparison.focus.horizon
    count = 0
    distinct: list[tuple[str, Pyramid]] = []
    for run in comparison.runs:
        build = _from_demography if "demography" in run.tables else _from_households
        for pyramid in build(run, comparison.focus.regions, years):
            count += 1
            earlier = (other.shares for _, other in distinct if other.title == pyramid.title)
            if not any(np.array_equal(pyramid.shares, shares) for shares in earlier):
                distinct.append((run.label, pyramid))
    regions = [pyramid.title for _, pyramid in distinct]
    panels = [
        replace(p, title=joined(run * (regions.count(p.title) > 1), p.title)) for run, p in distinct
    ]
    caption = "Both sexes together: the year {} on the left, and {} on the right.".format(*years)
    if any("retirement" in run.tables for run in comparison.runs):
        caption += " People count as retired from the year's average retirement age."
    if len(distinct) < count:
        caption += (
            " Runs with the same population share a panel, with the first one's retirement age."
        )
    caption += f" The first {_MOST_PANELS} of {len(panels)}." * (len(panels) > _MOST_PANELS)
    yield Chart("pyramids", "Population pyramids", panels[:_MOST_PANELS], caption)


def _from_households(run: Run, regions: Sequence[str], years: tuple[int, int]) -> Iterator[Pyramid]:
    """In the early-retirement model, people work from birth until they choose to stop."""
    table = run.tables["households"]
    at = np.searchsorted(table["year"], years)
    shares = 100 * (table["population"][0][:, at] / run.tables["aggregates"]["population"][0, at]).T
    stages = np.where(table["hours"][0][:, at].T > 0.5, "working age", "retired")
    yield Pyramid("", years, table["age"], Axis("Share of the population", "%"), shares, stages)


def _from_demography(run: Run, regions: Sequence[str], years: tuple[int, int]) -> Iterator[Pyramid]:
    table, aggregates = run.tables["demography"], run.tables["aggregates"]
    for region, _, by_year in groups(table, "population", regions):
        people = by_year[np.searchsorted(table["year"], years)]  # [year, age]
        # The last ages of a life table hold almost nobody.
        oldest = np.flatnonzero((people > 2e-5 * np.nansum(people)).any(axis=0))[-1]
        kept = np.isfinite(people[0]) & (np.arange(people.shape[1]) <= oldest)
        ages = table["age"][kept]
        place = (
            aggregates["region"].tolist().index(region),
            np.searchsorted(aggregates["year"], years),
        )
        # An earlier release's result has no average for its first years.
        average, stated = (aggregates[name][place] for name in pensions.AGES[::-1])
        is_retired = ages + 0.5 >= np.where(np.isnan(average), stated, average)[:, None]
        is_child = ages < run.entry_age
        stages = np.select([is_child, is_retired], ["children", "retired"], "working age")
        whole = "the population" if ages[0] == 0 else f"those aged {ages[0]}+"
        shares = 100 * people[:, kept] / np.nansum(people, axis=1, keepdims=True)
        yield Pyramid(region, years, ages, Axis(f"Share of {whole}", "%"), shares, stages)
