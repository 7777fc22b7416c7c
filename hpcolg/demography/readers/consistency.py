"""Checks and conversions that need several of a file's values at once."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from hpcolg.demography.readers.language import wording
from hpcolg.demography.readers.language.labels import OPEN, UNDATED, Span
from hpcolg.demography.readers.language.sexes import BOTH, FEMALE, MALE
from hpcolg.demography.readers.sheet_reader import Observation, RowError
from hpcolg.demography.readers.unused import exceeds
from hpcolg.errors import InputError

_RECORDS_REMEMBERED = 200_000
_MOST_SUMS = 1_000_000
_SAY_WHICH = 'say what the sexes are, as in labels = { "1" = "both", "2" = "male", "3" = "female" }'


def _row(record: Observation) -> str:
    return f"row {record.row}" + f" of sheet {record.sheet!r}" * bool(record.sheet)


def duplicate(first: Observation, second: Observation, difference: str | None) -> RowError:
    """The error for a value that is given twice."""
    fault = f": year {second.years}, age {second.age} is a duplicate of {_row(first)}."
    if second.years == UNDATED:
        fault = f" repeats age {second.age} of {_row(first)}."
    if first.sheet != second.sheet:
        difference = (
            "Set sheet to one of them, or say what their names mean, as in "
            f'labels = {{ "{second.sheet}" = "female" }}.'
        )
    remedy = difference or "Remove one, or tell them apart in a column location, sex or variant."
    return RowError(f"{_row(second)}{fault} {remedy}")


def consistent(
    records: Iterable[Observation],
    explain: Callable[[Observation, Observation], str | None],
    has_sex_codes: Callable[[], bool],
    keeps_overlap: bool,
) -> Iterator[Observation]:
    """The records, of which no two near each other have the same labels or contradict each other.

    Where a projection repeats the last estimated year, the first of the two is kept, or both.
    """
    seen: dict[tuple[object, ...], dict[str, Observation]] = {}
    between = Counter[bool]()
    for count, record in enumerate(records, start=1):
        if count % _RECORDS_REMEMBERED == 0:
            seen.clear()
        place, sex, years, age, measure = record[:5]
        sexes = seen.setdefault((place, years, age, measure), {})
        if (earlier := sexes.get(sex)) is None:
            sexes[sex] = record
            if len(sexes) > 1 and BOTH in sexes:
                if measure == wording.POPULATION:
                    _check_total(sexes)
                elif len(sexes) == 3 and has_sex_codes():
                    low, high = sorted(sexes[each].value for each in (MALE, FEMALE))
                    between[0.99 * low <= sexes[BOTH].value <= 1.01 * high] += 1
            yield record
        elif earlier.is_estimate == record.is_estimate:
            raise duplicate(earlier, record, explain(earlier, record))
        elif keeps_overlap:
            yield record
    if between[False] > between[True]:
        raise InputError(
            "the values for both sexes mostly lie outside those for men and for women, so the "
            f"codes in the column of sex mean something else. Correct them, or {_SAY_WHICH}."
        )


def _check_total(sexes: dict[str, Observation]) -> None:
    total = sexes[BOTH]
    for part in sexes.values():
        if exceeds(part.value, total.value) and part.is_estimate == total.is_estimate:
            raise RowError(
                f"{_row(total)}: both sexes are {total.value:,.0f} in year {total.years} at age "
                f"{total.age}, a total below its {part.sex} part of {part.value:,.0f} in "
                f"{_row(part)}. Correct the column of sex, or {_SAY_WHICH}."
            )


def added(records: Iterable[Observation], most_parts: int) -> Iterator[Observation]:
    """The sums of the persons under several labels of a breakdown."""
    sums: dict[tuple[object, ...], tuple[Observation, int]] = {}
    for record in records:
        if (key := (*record[:5], record.is_estimate)) not in sums:
            sums[key] = record, 1
            if len(sums) > _MOST_SUMS:
                raise InputError(
                    f"select gives over the limit of {_MOST_SUMS:,} sums. Set location or years."
                )
            continue
        total, parts = sums[key]
        if record.measure != wording.POPULATION:
            raise InputError(
                "select lists several labels, but only persons can be added. Give one."
            )
        if parts == most_parts:
            raise duplicate(total, record, "Some other column divides them too. Add it to select.")
        sums[key] = total._replace(value=round(total.value + record.value, 5)), parts + 1
    yield from (record for record, _ in sums.values())


def as_survival(records: Iterable[Observation]) -> Iterator[Observation]:
    """The records, with a life table's survivors l(x) turned into l(x + n) / l(x)."""
    last: dict[tuple[object, ...], Observation] = {}
    for record in records:
        if record.measure != wording.SURVIVORS:
            yield record
            continue
        key = (*record[:3], record.is_estimate)
        earlier, last[key] = last.get(key), record
        if earlier is None:
            continue
        young, old = sorted((earlier, record), key=lambda each: each.age)
        if young.age == old.age:
            raise duplicate(earlier, record, None)
        if old.value > young.value:
            raise RowError(
                f"{_row(old)}: lx counts survivors, which cannot rise with age. Correct it, or set "
                "measure."
            )
        # Single ages must not hide a gap, but an abridged table may give only its first ages.
        is_abridged = (
            young.age.high == young.age.low
            and old.age.low % 5 == 0
            and (young.age.low % 5 == 0 or young.age.low == 1)
        )
        if young.age.high + 1 < old.age.low and not is_abridged and young.age.high != OPEN:
            raise RowError(
                f"{_row(old)}: age {young.age} is followed by {old.age}, so survival does not "
                "follow from lx. Give every age once."
            )
        if young.value > 0:
            ages = Span(young.age.low, old.age.low - 1)
            yield young._replace(age=ages, measure=wording.SURVIVAL, value=old.value / young.value)
