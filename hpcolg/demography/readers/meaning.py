"""Settle what each column of a table measures, for which sex, and in what unit."""

import os
import re
import statistics
from collections.abc import Callable
from typing import NamedTuple

from hpcolg.config.source import Source
from hpcolg.demography.countries import find_country
from hpcolg.demography.readers import layout as layouts
from hpcolg.demography.readers import wording
from hpcolg.demography.readers.layout import Column, Layout
from hpcolg.demography.readers.wording import COUNTS, UNITS, Facts
from hpcolg.errors import InputError

UNKNOWN_SEX = "unknown"
_DEATH = (wording.DEATH_RATE, wording.DEATH_PROBABILITY, wording.MORTALITY)
_IN_THOUSANDS = (layouts.UN_CSV, layouts.UN_SHEET, layouts.R_WPP)
# Above any death rate per thousand; and below any country's largest cohort in persons.
_SURELY_A_COUNT, _PERHAPS_THOUSANDS = 1000, 30_000


class Meaning(NamedTuple):
    """`factor` turns a value into persons, or into a rate per person."""

    measure: str
    sex: str
    factor: float
    unit_is_known: bool


class Interpreter:
    """Weighs the evidence: the user's keys, the row, the column, the title, and the file's name.

    `role` is the config key that names the file, if any.
    """

    def __init__(
        self,
        source: Source,
        role: str | None,
        layout: Layout,
        sheet: str,
        note: Callable[[str], None],
    ) -> None:
        self.source, self.role, self.layout, self.note = source, role, layout, note
        self.title = wording.read_facts(f"{layout.title}\n{sheet}")
        self.name = wording.file_name_facts(os.path.basename(source.file))
        if layout.publisher == layouts.DATABASES and re.search(
            r"\(cohort|cohort fertility", layout.title.lower()
        ):
            raise InputError("its years are years of birth. Use the period table.")
        if layout.publisher != layouts.PLAIN and "percent" in os.path.basename(source.file).lower():
            raise InputError("it holds percentages. Use a file of persons, or of rates by age.")

    def meaning(self, column: Column, row: Facts, sample: list[float]) -> Meaning:
        """`row` is what the row's own cells say, and `sample` some values of this kind."""
        stated = row.then(column.facts)
        measure = self._measure(stated.measure, stated.unit, sample)
        sex = stated.then(self.title).sex or self.name.sex
        if measure == wording.FERTILITY:
            sex = "female"
        elif sex is None:
            sex = self.source.sex or (
                UNKNOWN_SEX if self.layout.publisher == layouts.R_WPP else "both"
            )
        units = [stated.unit, self.title.unit, self.name.unit]
        factor, unit_is_known = self._factor(measure, units, sample)
        if sample and not self.source.measure:
            _check_direction(measure, factor * statistics.median(sample))
        return Meaning(measure, sex, factor, unit_is_known)

    def _measure(self, stated: str | None, unit: str | None, sample: list[float]) -> str:
        if stated and stated != wording.MORTALITY:
            return stated
        if self.source.measure:
            return self.source.measure
        largest, typical = max(sample, default=0.0), statistics.median(sample or [0.0])
        measure = stated or self.title.measure
        if measure is None or (self.layout.publisher == layouts.PLAIN and not stated):
            # A plain table's title is free text, and weighs less than the key that names it.
            if self.role in (wording.POPULATION, wording.FERTILITY):
                return self.role
            if self.role == wording.SURVIVAL and typical > (0.9 if measure in _DEATH else 0.5):
                return self.role
        if measure in (None, wording.MORTALITY) and self.name.measure != wording.OTHER:
            is_narrower = measure is None or self.name.measure in _DEATH
            measure = self.name.measure if is_narrower else measure
        if measure is None and self.layout.publisher == layouts.R_WPP:
            measure = wording.POPULATION if typical > 1 else wording.DEATH_RATE
        if measure is None and (largest > _SURELY_A_COUNT or unit in COUNTS):
            measure = self.name.measure or wording.POPULATION
        if measure == wording.MORTALITY or (measure is None and self.role):
            raise InputError(
                "it is ambiguous whether the values are death rates or probabilities of dying. "
                'Set measure to "death_rate" or "death_probability".'
            )
        if measure is None:
            raise InputError(
                "nothing says what the values are: persons, fertility, survival, a death rate or "
                'a probability of dying. Set measure to "population", "fertility", "survival", '
                '"death_rate" or "death_probability".'
            )
        return measure

    def _factor(
        self, measure: str, units: list[str | None], sample: list[float]
    ) -> tuple[float, bool]:
        if measure in (wording.LIFE_EXPECTANCY, wording.OTHER):
            return 1.0, True
        is_count, largest = measure == wording.POPULATION, max(sample, default=0.0)
        for unit in filter(None, [self.source.unit, *units]):
            if (unit in COUNTS) == is_count:
                return UNITS[unit], True
        if is_count and self.layout.publisher in _IN_THOUSANDS:
            return UNITS["thousands"], True
        if is_count:
            is_plain = self.layout.publisher == layouts.PLAIN
            if is_plain and largest < _PERHAPS_THOUSANDS and not self.role:
                self.note(
                    "no unit is stated, and these small values are read as persons. If they are "
                    'thousands, set unit to "thousands".'
                )
            return 1.0, not is_plain
        if measure == wording.FERTILITY and (
            largest > 1 or self.layout.publisher == layouts.UN_CSV
        ):
            if largest > 50 or self.layout.publisher != layouts.PLAIN:
                self.note("the values are read as births per 1,000 women.")
                return UNITS["per-1000"], True
            raise InputError(
                f"fertility reaches {largest:g}, which is ambiguous: too much per woman, and "
                'little per 1,000. Set unit to "percent" or "per-1000".'
            )
        if measure in _DEATH and statistics.median(sample or [0.0]) > 1:
            raise InputError(
                "most values are above 1, so their unit is ambiguous. Set unit to "
                '"percent", "per-1000" or "per-100000".'
            )
        return 1.0, True


def _check_direction(measure: str, typical: float) -> None:
    """At most ages, most people survive."""
    if (measure == wording.SURVIVAL and typical < 0.3) or (measure in _DEATH and 0.9 < typical < 1):
        raise InputError(
            f"it is labelled {measure.replace('_', ' ')}, but a typical value is {typical:.3g}. "
            'Set measure to "survival", "death_rate" or "death_probability".'
        )


def place_in_title(layout: Layout) -> str:
    """The country of a table that has no column for it, or nothing."""
    if layout.publisher in (layouts.SSA, layouts.CENSUS):
        return "United States"
    first = re.split(r"[,\n\t;]", layout.title)[0].strip(' "')
    if layout.publisher != layouts.DATABASES:
        return ""
    bare = first.removeprefix("The ")
    return bare if find_country(bare) is not None else first
