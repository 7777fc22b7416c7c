"""A life table of one date: a column of ages, and one of qx, mx, px or lx."""

import itertools

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.source import Source
from hpcolg.demography.readers.file_reader import FileReader
from hpcolg.demography.readers.grids import implied_ages
from hpcolg.demography.readers.language import wording
from hpcolg.demography.readers.language.labels import OPEN, UNDATED, Span
from hpcolg.demography.readers.sheet_reader import Observation
from hpcolg.demography.remarks import Remarks, listing
from hpcolg.demography.user_data.comparison import UnComparison
from hpcolg.errors import InputError

_MAX_VALUES = 20_000


def read_undated(source: Source, remarks: Remarks) -> tuple[Floats, Floats, Span] | None:
    """Ages, survival to each from the first, and any year of the title.

    None if the file has years in its rows or header, or several tables with a year each.
    """
    reading, records = FileReader(source, wording.MORTALITY, needs_years=False), list[Observation]()
    for record in itertools.islice(reading, _MAX_VALUES):
        if reading.tables[0].layout.has_years or record.years != (records or [record])[0].years:
            return None
        records.append(record)
    try:
        ages, survival = _survival(source, records, reading)
    except ValueError as error:
        raise InputError(f"{source.name}: {error}") from None
    remarks.adopt(reading.remarks, "")
    return ages, survival, records[0].years


def _survival(
    source: Source, records: list[Observation], reading: FileReader
) -> tuple[Floats, Floats]:
    if len(records) == _MAX_VALUES:
        raise ValueError("it has too many rows for one life table. Add a column of years.")
    if len(places := dict.fromkeys(record.place for record in records)) > 1:
        raise ValueError(f"it has the locations {listing(p.name for p in places)}. Set location.")
    measures = {record.measure for record in records}
    if not (measure := next((each for each in wording.OF_DEATH if each in measures), None)):
        raise ValueError(f"it holds {listing(sorted(measures))}, and no mortality. Set measure.")
    reading.remarks.note_unused(measures - {measure})
    by_sex: dict[str, dict[Span, float]] = {}
    for record in (record for record in records if record.measure == measure):
        by_sex.setdefault(record.sex, {})[record.age] = record.value
    if "both" in by_sex:
        by_sex = {"both": by_sex["both"]}
    if len(by_sex) > 1:
        reading.remarks.note("the sexes count equally at the first age.")
    _compare(measure, by_sex, records[0], reading)
    curves = [_curve(measure, by_age) for by_age in by_sex.values()]
    if not (ages := [age for age in curves[0] if all(age in curve for curve in curves)]):
        raise ValueError("the sexes have no ages in common. Set sex to one of them.")
    survival = [[curve[age] / curve[ages[0]] for age in ages] for curve in curves]
    return np.array(ages, dtype=float), np.mean(survival, axis=0)


def _compare(
    measure: str, by_sex: dict[str, dict[Span, float]], first: Observation, reading: FileReader
) -> None:
    if (country := reading.country_of(first)) is None or first.years == UNDATED:
        return
    for sex, by_age in by_sex.items():
        compared, ages = UnComparison(measure, sex, (country,)), np.array(list(by_age))
        years = np.tile(first.years, (len(ages), 1))
        compared.add(years, implied_ages(ages, False), np.array(list(by_age.values())))
        for warning in compared.warnings():
            reading.remarks.warn(warning)


def _curve(measure: str, by_age: dict[Span, float]) -> dict[int, float]:
    """Survivors by exact age: they are known only at the ends of the age groups."""
    groups = sorted(by_age)
    starts, numbers = [group.low for group in groups], np.array([by_age[g] for g in groups])
    # A column called survival that starts at one counts the survivors too.
    if measure == wording.SURVIVAL and numbers[0] == 1 and (np.diff(numbers) <= 0).all():
        return dict(zip(starts, numbers.tolist(), strict=True))

    # An abridged table often gives only the first age of each group.
    steps = np.diff(starts).tolist()
    is_abridged = len(set(steps[2:])) == 1 and steps[-1] > 1
    if not (is_abridged and all(group.low == group.high for group in groups[:-1])):
        for before, after in itertools.pairwise(groups):
            if after.low != before.high + 1:
                raise ValueError(f"age {before} is followed by {after}. Give every age once.")
    last = groups[-1]
    if last.high != OPEN and (last.high > last.low or not is_abridged):
        starts.append(last.high + 1)

    numbers = numbers[: len(starts) - 1]
    chances = {
        wording.DEATH_RATE: np.exp(-numbers * np.diff(starts)),
        wording.DEATH_PROBABILITY: 1.0 - numbers,
    }.get(measure, numbers)
    return dict(zip(starts, [1.0, *chances.cumprod().tolist()], strict=True))
