"""Arrange a file's values by year and age, without totals, duplicates or gaps."""

import itertools
from typing import NamedTuple

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.demography.readers.arrays import ValueArrays
from hpcolg.demography.readers.language.labels import AFTER_THE_REST, OPEN, Span
from hpcolg.demography.remarks import Remarks, listing
from hpcolg.errors import InputError

_WIDEST_GROUP, _LONGEST_STEP = 10, 10
_YOUNGEST_OPEN_GROUP = 60
# Each year of a life table goes at least to this age, or as far as the others.
_EARLIEST_END = 85


class AgeGrid(NamedTuple):
    """Consecutive years or periods that have the same groups of ages."""

    years: Ints  # [period, low | high]
    bounds: Ints  # the first age of each group, and the age after the last; OPEN + 1 if it is open
    values: Floats  # [period, group]
    rows: Ints  # [period, group], in the file

    @property
    def is_open(self) -> bool:
        """Whether the last group has no upper end."""
        return bool(self.bounds[-1] > OPEN)

    @property
    def is_grouped(self) -> bool:
        """Whether any group but an open one has several ages."""
        return bool((np.diff(self.bounds[: len(self.bounds) - self.is_open]) > 1).any())


def _distinct(spans: Ints) -> tuple[Ints, Ints]:
    """The distinct spans in order, and which of them each span is."""
    width = spans[:, 1] - spans[:, 0]
    offset, base = spans[:, 0].min(), width.max() + 1
    codes = (spans[:, 0] - offset) * base + width
    present = np.bincount(codes) > 0
    low, extent = np.divmod(np.flatnonzero(present), base)
    return np.column_stack([low, low + extent]) + offset, (present.cumsum() - 1)[codes]


def arrange(cells: ValueArrays, remarks: Remarks) -> list[AgeGrid]:
    """The values as grids, in the order of their years."""
    path = cells.source.name
    (years, year_of), (ages, age_of) = _distinct(cells.years), _distinct(cells.ages)
    rows = np.zeros((len(years), len(ages)), dtype=np.int64)
    values = np.zeros(rows.shape)
    rows[year_of, age_of], values[year_of, age_of] = cells.rows, cells.values
    if np.count_nonzero(rows) < len(cells.rows):
        flat = year_of * len(ages) + age_of
        one, other = np.flatnonzero(flat == np.argmax(np.bincount(flat) > 1))[:2]
        year, age = Span(*cells.years[one]), Span(*cells.ages[one])
        raise InputError(
            f"{path}, row {cells.rows[other]}: year {year}, age {age} is a duplicate of row "
            f"{cells.rows[one]}. Remove one, or set select to choose between them."
        )
    _check_years(path, years, rows.max(axis=1))

    is_fertility = cells.measure == "fertility"
    spans, present = _with_implied_groups(ages, is_fertility), rows > 0
    changes = np.flatnonzero((present[1:] != present[:-1]).any(axis=1)) + 1
    grids, unused = [], set[Span]()
    if is_fertility:
        spans = _from_first_births(spans, remarks)
    for first, stop in itertools.pairwise([0, *changes, len(years)]):
        given = {spans[at]: int(at) for at in np.flatnonzero(present[first])}
        try:
            bounds, columns = _finest_groups(given, is_fertility)
        except LookupError as missing:
            raise _gap(path, years[first], missing.args[0], ages, rows[first]) from None
        unused |= {span for span, at in given.items() if at not in columns}
        part = slice(first, stop)
        grids.append(AgeGrid(years[part], bounds, values[part][:, columns], rows[part][:, columns]))
    if not is_fertility:
        _check_same_ages(path, grids, may_thin_out=cells.measure != "population")
    if unused:
        remarks.note(
            f"the ages {listing(map(str, sorted(unused)))} are not used, since they overlap other "
            f"groups or span more than {_WIDEST_GROUP} years."
        )
    return grids


def _from_first_births(spans: list[Span], remarks: Remarks) -> list[Span]:
    """Narrow a first group of mothers, such as "under 20", to the width of the next group."""
    youngest, *later = spans
    is_wide = youngest.low == 0 and youngest.high >= _WIDEST_GROUP
    if not (is_wide and later and later[0].low > youngest.high):
        return spans
    narrowed = Span(youngest.high - min(later[0].high - later[0].low, 4), youngest.high)
    remarks.note(f"the mothers under {youngest.high + 1} are taken to be {narrowed}.")
    return [narrowed, *later]


def implied_ages(ages: Ints, is_fertility: bool) -> Ints:
    """`[value, low | high]`, with any first ages of groups replaced by the groups."""
    distinct, which = _distinct(ages)
    return np.array(_with_implied_groups(distinct, is_fertility))[which]


def _with_implied_groups(ages: Ints, is_fertility: bool) -> list[Span]:
    """Ages such as 0, 1, 5, 10, ... stand for the groups that they begin."""
    spans = [Span(int(low), int(high)) for low, high in ages]
    starts = np.array([span.low for span in spans if span.high in (span.low, OPEN)])
    steps = np.diff(starts[2:] if list(starts[:3]) == [0, 1, 5] else starts)
    if len(starts) < len(spans) or len(steps) < 2 or steps.min() < 5:
        return spans
    step = int(steps.min())
    ends = [
        min(later, (start // step + 1) * step if start < 5 else start + step) - 1
        for start, later in itertools.pairwise(starts)
    ]
    ends.append(starts[-1] + step - 1 if is_fertility else OPEN)
    return [Span(int(low), int(high)) for low, high in zip(starts, ends, strict=True)]


def _finest_groups(given: dict[Span, int], is_fertility: bool) -> tuple[Ints, list[int]]:
    """The bounds and columns of groups that cover each age once. Raises LookupError with a gap."""
    usable = {}
    for span, column in given.items():
        if span.low == AFTER_THE_REST:
            span = Span(max((s.high for s in given if s.high == s.low), default=-1) + 1, OPEN)
        is_open = span.high == OPEN and (is_fertility or span.low >= _YOUNGEST_OPEN_GROUP)
        if is_open or span.high - span.low < _WIDEST_GROUP:
            usable[span] = column
    if len(usable) < 2:
        raise LookupError(None)
    starts = {span.low for span in usable}
    bounds, columns, last_start = [min(starts)], [], max(starts)
    by_start = {low: list(own) for low, own in itertools.groupby(sorted(usable), lambda s: s.low)}
    while bounds[-1] <= last_start or bounds[-1] in starts:
        options = by_start[bounds[-1]]
        leading_on = [span for span in options if span.high + 1 in starts]
        final = [span for span in options if span.high >= last_start]
        # A wide open group with finer ones inside it is their total.
        final = [span for span in final if span.high != OPEN or span.low == last_start]
        if not leading_on and not final:
            closed = [span.high + 1 for span in options if span.high != OPEN]
            raise LookupError(min(closed, default=bounds[-1]))
        chosen = leading_on[0] if leading_on else final[-1]
        columns.append(usable[chosen])
        bounds.append(chosen.high + 1)
    return np.array(bounds), columns


def _gap(path: str, year: Ints, age: int | None, ages: Ints, rows: Ints) -> InputError:
    if age is None:
        return InputError(
            f"{path}, row {rows.max()}: year {Span(*year)} has too few ages. Give single ages, or "
            f"groups of at most {_WIDEST_GROUP} years."
        )
    near = rows[(rows > 0) & (ages[:, 0] < age)]
    return _missing(path, near[-1] if len(near) else rows.max(), year, age)


def _missing(path: str, row: int, year: Ints, age: int) -> InputError:
    return InputError(
        f"{path}, near row {row}: there is a gap, with the value for year {Span(*year)}, age {age} "
        "missing. Add it, or set years to leave that year out."
    )


def _check_same_ages(path: str, grids: list[AgeGrid], may_thin_out: bool) -> None:
    youngest = min(grid.bounds[0] for grid in grids)
    oldest = max(grid.bounds[-1] for grid in grids)
    for grid in grids:
        if grid.bounds[0] > youngest:
            raise _missing(path, grid.rows[0, 0], grid.years[0], youngest)
        if grid.bounds[-1] < oldest and not (may_thin_out and grid.bounds[-1] > _EARLIEST_END):
            raise _missing(path, grid.rows[0, -1], grid.years[0], grid.bounds[-1])


def _check_years(path: str, years: Ints, rows: Ints) -> None:
    """Periods must follow one another, and years be evenly spaced."""
    steps = np.diff(years[:, 0])
    if (years[:, 1] > years[:, 0]).any():
        apart = years[1:, 0] - years[:-1, 1]
        if (overlaps := np.flatnonzero((apart < 0) | (steps == 0))).size:
            first, second = (Span(*years[overlaps[0] + n]) for n in (0, 1))
            raise InputError(
                f"{path}, row {rows[overlaps[0] + 1]}: {second} overlaps {first}. Remove one."
            )
        is_gap = apart > 1
    else:
        before, after = np.append(0, steps[:-1]), np.append(steps[1:], 0)
        is_regular = ((steps == 5) | (steps == 10)) & ((steps == before) | (steps == after))
        # A short step may lead into the regular ones, or end them.
        leads_in = (steps < after) & np.append(is_regular[1:], False)
        ends = (steps < before) & (after == 0)
        is_even = (steps == steps[:1]).all() & (steps <= _LONGEST_STEP)
        is_gap = ~((steps == 1) | is_regular | leads_in | ends | is_even)
    if is_gap.any():
        at = int(np.argmax(steps * is_gap))
        raise InputError(
            f"{path}, near row {rows[at]}: there is a gap, with the years between {years[at, 1]} "
            f"and {years[at + 1, 0]} missing, from {years[at, 1] + 1} on. Add them, or take one "
            f"side, as with years = [{years[at + 1, 0]}, {years[-1, 1]}]."
        )
