"""Compare a stream of records with the UN's figures, in bounded memory."""

from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from hpcolg.demography.readers.file_reader import FileReader
from hpcolg.demography.readers.grids import implied_ages
from hpcolg.demography.readers.language import wording
from hpcolg.demography.readers.meaning import UNKNOWN_SEX
from hpcolg.demography.readers.sheet_reader import Observation
from hpcolg.demography.user_data.comparison import UnComparison, date_note

_RECORDS_AT_ONCE, _MOST_WARNINGS = 100_000, 10
Key = tuple[int, str, str]  # country, measure and sex


def compared_with_un(reading: FileReader) -> Iterator[Observation]:
    """The observations. Afterwards, the reading's remarks have any gaps to the UN's figures."""
    comparisons: dict[Key, UnComparison] = {}
    held: dict[Key, array[float]] = defaultdict(lambda: array("d"))
    has_persons = False
    for count, record in enumerate(reading, start=1):
        yield record
        sex, years, age, measure, value = record[1:6]
        has_persons |= measure == wording.POPULATION
        country = reading.country_of(record)
        if country is not None and measure != wording.LIFE_EXPECTANCY and sex != UNKNOWN_SEX:
            held[country, measure, sex].extend((*years, *age, value))
        if count % _RECORDS_AT_ONCE == 0:
            _compare(held, comparisons)
            held.clear()
    _compare(held, comparisons)
    # Only one sex and measure of each table gives its warnings, since the others repeat them.
    by_table: dict[tuple[int, str], list[str]] = {}
    for (country, _, _), each in sorted(comparisons.items(), key=lambda item: item[0][2]):
        by_table[country, each.kind] = by_table.get((country, each.kind)) or list(each.warnings())
    warnings = [warning for own in by_table.values() for warning in own]
    for warning in warnings[:_MOST_WARNINGS]:
        reading.remarks.warn(warning)
    if len(warnings) > _MOST_WARNINGS:
        more = len(warnings) - _MOST_WARNINGS
        reading.remarks.warn(f"there are {more} more such gaps. Set location to see a place's.")
    if has_persons and (note := date_note(reading.context.date)):
        reading.remarks.note(note)


def _compare(held: Mapping[Key, Sequence[float]], comparisons: dict[Key, UnComparison]) -> None:
    """`held` has five numbers for each record: its first and last year and age, and its value."""
    for (country, measure, sex), numbers in held.items():
        if (country, measure, sex) not in comparisons:
            comparisons[country, measure, sex] = UnComparison(measure, sex, (country,))
        table = np.reshape(numbers, (-1, 5))
        years, ages = np.hsplit(table[:, :4].astype(np.int64), 2)
        ages = implied_ages(ages, measure == wording.FERTILITY)
        comparisons[country, measure, sex].add(years, ages, table[:, 4])
