"""What may be wrong with a series that a run is about to use."""

from collections.abc import Iterator

import numpy as np

from hpcolg.demography.bundle import YEARS
from hpcolg.demography.readers.arrays import ValueArrays
from hpcolg.demography.user_data import comparison
from hpcolg.demography.user_data.series import AgeSeries


def series_warnings(
    role: str, series: AgeSeries, found: list[ValueArrays], region: tuple[int, ...]
) -> Iterator[str]:
    """`found` are the values behind the series, and `region` has rows of the bundle."""
    measure = "survival" if role == "mortality" else role
    years, values = series.years, series.values
    if measure == comparison.POPULATION:
        # Interpolation would spread a jump over several years.
        is_given = np.isin(years, np.concatenate([np.unique(cells.years) for cells in found]))
        years, values = years[is_given], values[is_given]
    if countries := _countries(found, region):
        compared = comparison.UnComparison(measure, "both", countries)
        row, age = np.nonzero(values > 0)
        spans = [np.column_stack([each, each]) for each in (years[row], series.youngest + age)]
        compared.add(spans[0], spans[1], values[row, age])
        yield from compared.warnings()
    # The UN's first and last year are included, so that no step is missed.
    for part in [years <= YEARS[0], years >= YEARS[-1]] if countries else [years >= 0]:
        if measure == comparison.POPULATION:
            yield from comparison.jumps(years[part], values[part].sum(axis=1))
        elif measure != comparison.FERTILITY and not countries:
            yield from comparison.beyond_any_country(years, series.youngest, values)


def _countries(found: list[ValueArrays], region: tuple[int, ...]) -> tuple[int, ...]:
    """The countries that the files name, or else the region's, or else that of a title."""
    named = {cells.country for cells in found if cells.place}
    titled = {cells.country_in_title for cells in found if not cells.place}
    if None in named or not named:
        named = set(region) or (titled if len(titled - {None}) == 1 else set())
    return tuple(sorted(row for row in named if row is not None))
