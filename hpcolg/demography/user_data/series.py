"""One measure by single age and year, from any number of files, places and sexes."""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.demography.bundle import un_demography
from hpcolg.demography.countries import all_countries
from hpcolg.demography.readers.arrays import ValueArrays
from hpcolg.demography.readers.language.labels import is_total
from hpcolg.demography.tables import FEMALE_SHARE
from hpcolg.errors import InputError

# The most years from the end of one file to the start of the next.
_LONGEST_BRIDGE = 5


@dataclass(frozen=True)
class AgeSeries:
    """`values[year, age]`. Where the oldest group was open, the ages go on to OLDEST."""

    years: Ints  # rising
    youngest: int
    values: Floats
    files: tuple[str, ...]
    country: int | None = None
    unit_is_known: bool = True

    @property
    def oldest(self) -> int:
        """The last age."""
        return self.youngest + self.values.shape[1] - 1

    @property
    def origin(self) -> str:
        """The names of the files."""
        return ", ".join(dict.fromkeys(map(os.path.basename, self.files)))

    def at(self, years: Ints, youngest: int, oldest: int) -> Floats:
        """The values for other years and ages: the nearest, where there are none."""
        rows = np.searchsorted(self.years, years).clip(max=len(self.years) - 1)
        columns = np.arange(youngest, oldest + 1).clip(self.youngest, self.oldest) - self.youngest
        return self.values[rows][:, columns]


def joined(parts: list[AgeSeries]) -> AgeSeries:
    """The years of all parts, at the ages that all have. Where they overlap, the first wins."""
    if len(parts) == 1:
        return parts[0]
    youngest, oldest = _common_ages(parts)
    years, first = np.unique(np.concatenate([part.years for part in parts]), return_index=True)
    values = np.vstack([part.at(part.years, youngest, oldest) for part in parts])[first]
    return _merged(parts, years, youngest, values)


def _common_ages(parts: list[AgeSeries]) -> tuple[int, int]:
    youngest, oldest = max(part.youngest for part in parts), min(part.oldest for part in parts)
    if youngest >= oldest:
        raise InputError(f"{_origins(parts)} have no ages in common. Put all ages in one file.")
    return youngest, oldest


def _origins(parts: Iterable[AgeSeries]) -> str:
    return " and ".join(dict.fromkeys(part.origin for part in parts))


def _merged(parts: list[AgeSeries], years: Ints, youngest: int, values: Floats) -> AgeSeries:
    countries = {part.country for part in parts} - {None}
    return AgeSeries(
        years,
        youngest,
        values,
        tuple(file for part in parts for file in part.files),
        countries.pop() if len(countries) == 1 else None,
        all(part.unit_is_known for part in parts),
    )


def _sum_or_mean(parts: list[AgeSeries], weigh: Callable[[AgeSeries], Floats] | None) -> AgeSeries:
    """The sum of some parts in the years that all have, or their mean under weights."""
    youngest, oldest = _common_ages(parts)
    years = parts[0].years
    for part in parts[1:]:
        if not np.array_equal(part.years, years):
            year = np.setxor1d(part.years, years)[0]
            raise InputError(
                f"in {_origins(parts)}, {year} is missing for some of the sexes or places. Add "
                "it, or set years."
            )
    parts = [replace(p, youngest=youngest, values=p.at(years, youngest, oldest)) for p in parts]
    if weigh is None:
        return _merged(parts, years, youngest, np.sum([part.values for part in parts], axis=0))
    weights = [weigh(part) + 1e-300 for part in parts]
    return _merged(parts, years, youngest, np.average([p.values for p in parts], 0, weights))


def combined(found: list[ValueArrays], convert: Callable[[ValueArrays], AgeSeries]) -> AgeSeries:
    """Add up or average the sexes and places of the files, and join their years."""
    is_count = found[0].measure == "population"
    by_place: dict[object, list[ValueArrays]] = {}
    several = len({(cells.source, cells.place) for cells in found}) > len({c.source for c in found})
    for cells in found:
        key = cells.place if cells.country is None else cells.country
        by_place.setdefault(key if several else None, []).append(cells)
    places = [_both_sexes(own, convert) for own in by_place.values()]
    if len(places) == 1:
        return places[0]
    _check_disjoint([own[0] for own in by_place.values()], is_count)
    return _sum_or_mean(places, None if is_count else _un_population)


def _both_sexes(found: list[ValueArrays], convert: Callable[[ValueArrays], AgeSeries]) -> AgeSeries:
    with_total = {cells.source for cells in found if cells.sex == "both"}
    found = [cells for cells in found if cells.sex == "both" or cells.source not in with_total]
    sexes, measure = {cells.sex for cells in found}, found[0].measure
    if "unknown" in sexes:
        raise InputError(
            f"{next(c for c in found if c.sex == 'unknown').source.name} does not say which sex it "
            'is for. Set sex to "male", "female" or "both".'
        )
    if measure == "fertility" or not sexes >= {"male", "female"}:
        for cells in found:
            if cells.sex != "both" and measure != "fertility" and not cells.source.sex:
                raise InputError(
                    f"{cells.source.name} is for the {cells.sex} sex only. List the other sex's "
                    f'file with it, or set sex = "{cells.sex}" to use it for everyone.'
                )
        return _in_order([convert(cells) for cells in found])
    male, female = (
        _in_order([convert(cells) for cells in found if cells.sex == sex])
        for sex in ("male", "female")
    )
    both = (
        _sum_or_mean([male, female], None)
        if measure == "population"
        else _survival_of_both_sexes(male, female)
    )
    parts = [convert(cells) if cells.sex == "both" else both for cells in found]
    return _in_order(list({id(part): part for part in parts}.values()))


def _survival_of_both_sexes(male: AgeSeries, female: AgeSeries) -> AgeSeries:
    """Survival of both sexes, weighted by the survivors of each year's life tables."""
    shares = iter([1 - FEMALE_SHARE, FEMALE_SHARE])

    def alive(sex: AgeSeries) -> Floats:
        return next(shares) * np.cumprod(np.insert(sex.values[:, :-1], 0, 1.0, axis=1), axis=1)

    return _sum_or_mean([male, female], alive)


def _in_order(parts: list[AgeSeries]) -> AgeSeries:
    """Join the parts. Each must add a year, and together they may leave no long gap."""
    series, seen = joined(parts), set[int]()
    for part in parts:
        if seen.issuperset(part.years.tolist()):
            raise InputError(
                f"{part.origin} has no effect, since earlier files have all its years. Remove it. "
                "To add up places, list them in the location of one file."
            )
        seen.update(part.years.tolist())
    if (gaps := np.flatnonzero(np.diff(series.years) > _LONGEST_BRIDGE)).size:
        raise InputError(
            f"{series.origin} leave a gap from {series.years[gaps[0]]} to "
            f"{series.years[gaps[0] + 1]}. Add a file for those years, or take one side."
        )
    return series


def _check_disjoint(places: list[ValueArrays], is_count: bool) -> None:
    """Refuse places that may overlap or have no known weight. Only countries are safe."""
    areas = {name.lower() for c in all_countries() for name in ("world", c.region, c.subregion)}
    for cells in (cells for cells in places if cells.country is None):
        is_aggregate = cells.place.lower() in areas or is_total(cells.place)
        if is_aggregate or not is_count or any(other.country is not None for other in places):
            reason = "may hold the others" if is_count else "has no known weight among the others"
            raise InputError(
                f"{cells.source.name}: {cells.place!r} is no country, and {reason}. Choose one "
                "location, or only countries."
            )


def _un_population(rates: AgeSeries) -> Floats:
    assert rates.country is not None
    un = un_demography((rates.country,))
    return AgeSeries(un.years, 0, un.population, ()).at(rates.years, rates.youngest, rates.oldest)
