"""Compare a stream of records with the UN's figures, in bounded memory."""

from array import array
from collections.abc import Iterable, Iterator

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
    held: dict[Key, tuple[array[int], array[float]]] = {}
    has_persons = False
    for count, record in enumerate(reading, start=1):
        yield record
        sex, years, age, measure, value = record[1:6]
        has_persons |= measure == wording.POPULATION
        country = reading.country_of(record)
        if country is not None and measure != wording.LIFE_EXPECTANCY and sex != UNKNOWN_SEX:
            if (key := (country, measure, sex)) not in held:
                held[key] = array("i"), array("d")
            held[key][0].extend(years + age)
            held[key][1].append(value)
        if count % _RECORDS_AT_ONCE == 0:
            _compare(held, comparisons)
    _compare(held, comparisons)
    warnings = list(_one_for_each_table(comparisons))
    for warning in warnings[:_MOST_WARNINGS]:
        reading.remarks.warn(warning)
    if len(warnings) > _MOST_WARNINGS:
        more = len(warnings) - _MOST_WARNINGS
        reading.remarks.warn(f"there are {more} more such gaps. Set location to see a place's.")
    if has_persons and (note := date_note(reading.context.date)):
        reading.remarks.note(note)


def _compare(
    held: dict[Key, tuple["array[int]", "array[float]"]], comparisons: dict[Key, UnComparison]
) -> None:
    for (country, measure, sex), (labels, values) in held.items():
        if (country, measure, sex) not in comparisons:
            comparisons[country, measure, sex] = UnComparison(measure, sex, (country,))
        table = np.array(labels, dtype=np.int64).reshape(-1, 4)
        ages = implied_ages(table[:, 2:], measure == wording.FERTILITY)
        comparisons[country, measure, sex].add(table[:, :2], ages, np.array(values))
    held.clear()


def _one_for_each_table(comparisons: dict[Key, UnComparison]) -> Iterable[str]:
    """The warnings of only one sex and measure of each table, since others repeat them."""
    found: dict[tuple[int, str], list[str]] = {}
    for (country, _, _), each in sorted(comparisons.items(), key=lambda item: item[0][2]):
        found[country, each.kind] = found.get((country, each.kind)) or list(each.warnings())
    return (warning for warnings in found.values() for warning in warnings)
