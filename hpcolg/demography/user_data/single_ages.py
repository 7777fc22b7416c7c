"""A user's survival, fertility and population, brought to single ages and years."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.source import Source
from hpcolg.demography import splitting
from hpcolg.demography.bundle import FIRST_PROJECTED, YEARS, grouped
from hpcolg.demography.countries import all_countries
from hpcolg.demography.readers.arrays import ValueArrays, read_arrays
from hpcolg.demography.readers.grids import AgeGrid, arrange
from hpcolg.demography.readers.language.labels import Span
from hpcolg.demography.remarks import Remarks
from hpcolg.demography.splitting import OLDEST
from hpcolg.demography.tables import log_hazards
from hpcolg.demography.user_data.comparison import date_note, series_warnings
from hpcolg.demography.user_data.series import AgeSeries, combined, joined
from hpcolg.errors import InputError

# From this age, observed death rates can be zero or missing because so few are alive.
_FEW_LEFT_FROM = 95
_MOST_CHILDREN = 15
_CERTAIN_DEATH = {"survival": 0.0, "death_probability": 1.0}
# The share of a region's people whose countries a file may lack.
_MOST_LEFT_OUT = 0.01


class TableReader:
    """Reads the files of one region. `remarks` says what was split, interpolated or assumed.

    `countries` are rows of the bundle, and `ages` the model's first and last.
    """

    def __init__(self, countries: tuple[int, ...], ages: tuple[int, int]) -> None:
        self.countries, self.ages = countries, ages
        self.remarks = Remarks()
        self.dates_are_known = True

    def survival(self, sources: tuple[Source, ...], role: str = "mortality") -> AgeSeries:
        """The chance to live one more year, from survival, death rates or probabilities."""
        series, _ = self._read(sources, role, self._survival)
        if (np.diff(series.years) == 1).all():
            return series
        years, between = _yearly(series.years[:, None], np.exp(log_hazards(series.values)))
        return joined([series, replace(series, years=years, values=np.exp(-between))])

    def fertility(self, sources: tuple[Source, ...]) -> AgeSeries:
        """Births per woman, at all ages from 0."""
        series, _ = self._read(sources, "fertility", self._fertility)
        years, values = _yearly(series.years[:, None], series.values)
        return replace(series, years=years, values=values)

    def population(self, sources: tuple[Source, ...], survival: AgeSeries) -> AgeSeries:
        """Persons. `survival` shapes the cohorts within groups and between years."""
        series, found = self._read(sources, "population", partial(self._population, survival))
        self.dates_are_known = all(cells.date for cells in found)
        for note in filter(None, (date_note(cells.date) for cells in found)):
            self._note("population", note)
        if (np.diff(series.years) == 1).all():
            return series
        bounds = np.arange(series.youngest, series.oldest + 2)
        years, values = _split_population(series.years, bounds, series.values, survival)
        return replace(series, years=years, values=values)

    def _note(self, role: str, text: str) -> None:
        self.remarks.note(f"{role}: {text}")

    def _read(
        self, sources: tuple[Source, ...], role: str, convert: Callable[[ValueArrays], AgeSeries]
    ) -> tuple[AgeSeries, list[ValueArrays]]:
        """One series from all the files of the config key `role`, and the values behind it."""
        found = []
        for source in sources:
            remarks, named = Remarks(), f"{role} from {os.path.basename(source.name)}: "
            own = read_arrays(source, role, self.countries, remarks)
            if not source.location and own[0].place:
                self._check_countries(own, remarks)
            self.remarks.adopt(remarks, named if len(sources) > 1 else f"{role}: ", named)
            found += own
        series = combined(found, convert)
        for warning in series_warnings(role, series, found, self.countries):
            self.remarks.warn(f"{role} from {series.origin}: {warning}")
        return series, found

    def _check_countries(self, found: list[ValueArrays], remarks: Remarks) -> None:
        """A file may lack a few small countries of the region."""
        given = {cells.country for cells in found}
        if not (absent := tuple(row for row in self.countries if row not in given)):
            return
        people = [grouped(rows)[0][FIRST_PROJECTED - YEARS[0]] for rows in (absent, self.countries)]
        names = ", ".join(all_countries()[row].iso3 for row in absent[:10])
        names += " and others" * (len(absent) > 10)
        if people[0].sum() > _MOST_LEFT_OUT * people[1].sum():
            raise InputError(
                f"{found[0].source.name} lacks {names}, of the region's countries. Use a file that "
                "has them all, or set location to the places that stand for the region."
            )
        limit = f"{_MOST_LEFT_OUT:.0%}"
        remarks.note(f"the file lacks {names}, with under {limit} of the region's people.")

    def _series(
        self, cells: ValueArrays, role: str, convert: Callable[[AgeGrid], tuple[Ints, Floats]]
    ) -> AgeSeries:
        """`convert` gives a grid's years, and its values by single age."""
        remarks = Remarks()
        grids = arrange(cells, remarks)
        self.remarks.adopt(remarks, f"{role}: ")
        if any(grid.is_grouped for grid in grids):
            self._note(role, "age groups are split into single ages.")
        parts, origin = [], ((cells.source.name,), cells.country, cells.unit_is_known)
        for grid in grids:
            years, values = convert(grid)
            youngest = 0 if role == "fertility" else int(grid.bounds[0])
            parts.append(AgeSeries(years, youngest, values, *origin))
        series = joined(parts)
        if series.years[-1] - series.years[0] >= sum(len(grid.years) for grid in grids):
            self._note(role, "single years are interpolated.")
        return series

    def _survival(self, cells: ValueArrays) -> AgeSeries:
        cut = _without_sparse_ages(cells)
        last_ages = _last_ages(cut)
        if is_ragged := cut is not cells or last_ages.min() < last_ages.max():
            self._note(
                "survival",
                f"the table thins out above age {min(last_ages.min(), OLDEST)}, where a logistic "
                "curve continues the hazard.",
            )

        def convert(grid: AgeGrid) -> tuple[Ints, Floats]:
            is_certain = grid.values == _CERTAIN_DEATH.get(cells.measure, np.nan)
            # Only the last group of a life table may have certain death.
            is_early = is_certain[:, :-1] & (grid.bounds[:-2] < self.ages[1])
            _refuse(cells, grid, is_early, "nobody survives")
            survival = _single_age_survival(grid, cells.measure)
            if grid.bounds[-2] == self.ages[1] and grid.is_open and is_certain[:, -1].all():
                survival = np.column_stack([survival, np.zeros(len(survival))])
            elif grid.is_open or is_ragged:
                top = grid.bounds[-1 - grid.is_open]
                survival = continued(survival, grid.bounds[0])
                if top < self.ages[1]:
                    self._note("survival", f"from age {top}, the hazard follows a logistic curve.")
            if _is_yearly(grid.years):
                return grid.years[:, 0], survival
            years, hazards = _yearly(grid.years, np.exp(log_hazards(survival)))
            return years, np.exp(-hazards)

        return self._series(cut, "survival", convert)

    def _fertility(self, cells: ValueArrays) -> AgeSeries:
        def convert(grid: AgeGrid) -> tuple[Ints, Floats]:
            bounds = grid.bounds.copy()
            if grid.is_open:
                bounds[-1] = 2 * bounds[-2] - bounds[-3]
            rates = splitting.single_age_fertility(grid.values, bounds.clip(max=OLDEST + 1))
            total = rates.sum(axis=1)
            if (odd := np.flatnonzero((total == 0) | (total > _MOST_CHILDREN))).size:
                raise InputError(
                    f"{cells.source.name}, row {grid.rows[odd[0], 0]}: fertility adds up to "
                    f"{total[odd[0]]:.3g} children per woman in {grid.years[odd[0], 0]}. Correct "
                    "it, or set unit."
                )
            return _yearly(grid.years, rates)

        return self._series(cells, "fertility", convert)

    def _population(self, survival: AgeSeries, cells: ValueArrays) -> AgeSeries:
        def convert(grid: AgeGrid) -> tuple[Ints, Floats]:
            if (periods := np.flatnonzero(np.diff(grid.years))).size:
                raise InputError(
                    f"{cells.source.name}, row {grid.rows[periods[0], 0]}: persons in "
                    f"{Span(*grid.years[periods[0]])} may be a count or a sum over the years. "
                    "Give the year of each count."
                )
            needed = (grid.bounds[1:] > self.ages[0]) & (grid.bounds[:-1] < self.ages[1])
            _refuse(cells, grid, (grid.values == 0) & needed, "the population is zero")
            if _is_yearly(grid.years) and not grid.is_grouped and not grid.is_open:
                return grid.years[:, 0], grid.values
            if grid.is_open and grid.bounds[-2] <= min(self.ages[1], survival.oldest - 1):
                self._note("population", f"ages {grid.bounds[-2]}+ are split by the life table.")
            return _split_population(grid.years[:, 0], grid.bounds, grid.values, survival)

        return self._series(cells, "population", convert)


def _refuse(cells: ValueArrays, grid: AgeGrid, at_fault: np.ndarray, fault: str) -> None:
    if at_fault.any():
        period, group = np.argwhere(at_fault)[0]
        raise InputError(
            f"{cells.source.name}, row {grid.rows[period, group]}: {fault} in year "
            f"{Span(*grid.years[period])} at age {grid.bounds[group]}, below ages.last. Correct "
            "the value, or lower ages.last."
        )


def _last_ages(cells: ValueArrays) -> Ints:
    """`[year]`: the oldest age that has a value."""
    last = np.full(cells.years[:, 0].max() + 1, -1)
    np.maximum.at(last, cells.years[:, 0], cells.ages[:, 1])
    return np.asarray(last[last >= 0])


def _without_sparse_ages(cells: ValueArrays) -> ValueArrays:
    """Drop the very old ages at which some years have no value, or no deaths."""
    ages, years = cells.ages[:, 0], cells.years[:, 0]
    if not (cells.ages[:, 1] == ages).all(where=ages < _FEW_LEFT_FROM):
        return cells
    if cells.measure == "death_rate":
        counts = np.bincount(ages, cells.values > 0)[: OLDEST + 1]
        given = np.bincount(ages)[: OLDEST + 1] > 0
        sparse = given & (counts < counts.max()) & (np.arange(len(counts)) >= _FEW_LEFT_FROM)
        return cells.where(ages < sparse.argmax()) if sparse.any() else cells
    counts = np.bincount(ages.clip(max=OLDEST + 1))[_FEW_LEFT_FROM:]
    if counts[counts > 0].min(initial=len(ages)) >= len(np.unique(years)):
        return cells
    # Each year ends before its first gap, or the certain death that only closes it.
    is_usable = np.zeros((years.max() + 1, OLDEST + 3), dtype=bool)
    is_usable[years, ages.clip(max=OLDEST + 1)] = (cells.values > 0) & (cells.values < 1)
    is_usable[:, :_FEW_LEFT_FROM] = True
    return cells.where(ages < is_usable.argmin(axis=1)[years])


def _single_age_survival(grid: AgeGrid, measure: str) -> Floats:
    """`[period, age]` over the closed groups."""
    closed = len(grid.bounds) - 1 - grid.is_open
    values = 1 - grid.values if measure == "death_probability" else grid.values
    if not grid.is_grouped:
        return (np.exp(-values) if measure == "death_rate" else values)[:, :closed]
    bounds, rates = grid.bounds[: closed + 1], values
    if measure != "death_rate":
        rates = np.exp(log_hazards(values[:, :closed])) / np.diff(bounds)
    if rates.shape[1] == closed:
        rates = np.column_stack([rates, 1.5 * rates[:, -1]])  # only guides the last group's slope
    hazards = splitting.single_age_hazards(rates, bounds)[:, : bounds[-1] - bounds[0]]
    if measure != "death_rate":
        # A group's probability fixes the sum of its hazards.
        hazards = splitting.fit_to_groups(hazards, rates[:, :-1] * np.diff(bounds), bounds[:-1])
    return np.asarray(np.exp(-hazards))


def continued(survival: Floats, youngest: int) -> Floats:
    """Survival `[year, age]`, taken on to OLDEST by a logistic hazard."""
    known = survival.shape[1]
    hazards = splitting.with_oldest_ages(np.exp(log_hazards(survival)), youngest)
    return np.hstack([survival, np.exp(-hazards[:, known:])])


def _is_yearly(years: Ints) -> bool:
    return bool((np.diff(years[:, 0]) == 1).all() and (years[:, 0] == years[:, -1]).all())


def _yearly(years: Ints, rates: Floats) -> tuple[Ints, Floats]:
    """Single years and their rates, from scattered years or from periods, whose means are kept."""
    low, high = years[:, 0], years[:, -1]
    if _is_yearly(years):
        return low, rates
    if (low == high).all():
        every_year = np.arange(low[0], low[-1] + 1)
        return every_year, splitting.interpolation(every_year, low).T @ rates
    # The UN's 1950-1955 has five years, as has the 1950-1954 of others.
    shares_ends = (high[:-1] == low[1:]).any() if len(low) > 1 else (high - low)[0] in (5, 10)
    widths = np.diff(low, append=max(high[-1] + 1 - shares_ends, low[-1] + 1))
    level = np.ones((rates.shape[1], widths.sum()))
    return low[0] + np.arange(widths.sum()), splitting.fit_to_groups(level, rates.T * widths, low).T


def _split_population(
    years: Ints, bounds: Ints, totals: Floats, survival: AgeSeries
) -> tuple[Ints, Floats]:
    every_year = np.arange(years[0], years[-1] + 1)
    oldest = max(survival.oldest, bounds[-2]) if bounds[-1] > OLDEST else bounds[-1] - 1
    shape = survival.at(every_year, bounds[0], oldest).clip(min=0.3)
    unit = 1000.0 if (totals % 1000 == 0).all() else min(1.0, totals.mean() / 1e4)
    people = splitting.single_age_population(
        totals.clip(min=unit / 1e4), bounds[:-1], years - years[0], shape, unit / 12**0.5
    )
    return every_year, people
