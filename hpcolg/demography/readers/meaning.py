"""Decide what some values measure, for which sex, and in what unit."""

import os
import re
import statistics
from dataclasses import dataclass, field
from typing import NamedTuple

from hpcolg.demography.readers.context import SheetContext
from hpcolg.demography.readers.language import publishers
from hpcolg.demography.readers.language.sexes import BOTH, FEMALE
from hpcolg.demography.readers.language.wording import (
    DEATH_PROBABILITY,
    DEATH_RATE,
    FERTILITY,
    LIFE_EXPECTANCY,
    MORTALITY,
    OTHER,
    POPULATION,
    SURVIVAL,
    SURVIVORS,
    Facts,
    file_name_facts,
)
from hpcolg.errors import InputError

UNKNOWN_SEX = "unknown"
_COUNTS = {"persons": 1.0, "thousands": 1e3, "millions": 1e6}
_PER = {"fraction": 1.0, "percent": 1e2, "per-1000": 1e3, "per-10000": 1e4, "per-100000": 1e5}
_DEATH = (DEATH_RATE, DEATH_PROBABILITY, MORTALITY)
# Above any death rate per thousand; and below any country's largest cohort in persons.
_SURELY_A_COUNT, _PERHAPS_THOUSANDS = 1000, 30_000
# No population's highest fertility per 1,000 women of one age lies outside these.
_PEAK_FERTILITY = (50, 450)
_RADIXES = (1e3, 1e4, 1e5, 1e6)


@dataclass
class ValueSample:
    """The first values of one kind, whose size can show what they are."""

    values: list[float] = field(default_factory=list)
    at_birth: set[float] = field(default_factory=set)

    @property
    def largest(self) -> float:
        """The largest value, or 0 if there are none."""
        return max(self.values, default=0.0)

    @property
    def typical(self) -> float:
        """The median."""
        return statistics.median(self.values or [0.0])

    @property
    def counts_survivors(self) -> bool:
        """Whether they fall from a round number at age 0, as a life table's l(x) does."""
        return self.largest in _RADIXES and self.at_birth == {self.largest} != set(self.values)


class Meaning(NamedTuple):
    """`factor` turns a value into persons, or into a rate per person."""

    measure: str
    factor: float
    unit_is_known: bool


class Interpreter:
    """Weighs the evidence: the user's keys, the labels, the title, and last the file's name.

    `role` is the config key that names the file, if any. A word counts only if the values are
    possible for it.
    """

    def __init__(self, context: SheetContext, role: str | None) -> None:
        self.context, self.source, self.remarks = context, context.source, context.remarks
        self.role, self.publisher = role, context.layout.publisher
        self.file_name = os.path.basename(self.source.name)
        self.name = file_name_facts(self.file_name)
        is_silent = self.publisher in publishers.IN_THOUSANDS and not context.measures
        if is_silent and not self.source.measure and "percent" in self.file_name.lower():
            raise InputError("it holds percentages. Use a file of persons, or of rates by age.")

    def sex(self, stated: str | None, measure: str) -> str:
        """The sex of some values, given what their labels say."""
        if measure == FERTILITY:
            return FEMALE
        if stated:
            return stated
        for sex, origin in (*self.context.sexes, (self.name.facts.sex, "the file's name")):
            if sex and sex != BOTH:
                self.remarks.note(f"the sex is {sex}, as {origin} says.")
            if sex:
                return sex
        if self.source.sex or self.publisher == publishers.R_WPP:
            return self.source.sex or UNKNOWN_SEX
        if initial := re.search(r"[ _-]([MF])[ _.-]", self.file_name):
            self.remarks.warn(
                f"the values are read as of both sexes, though the file's name has {initial[1]}. "
                "Set sex."
            )
        elif not self.role:
            self.remarks.note("no sex is stated, so the values are read as of both.")
        return BOTH

    def meaning(self, stated: Facts, sample: ValueSample, is_alone: bool) -> Meaning:
        """`stated` is what the values' labels say. `is_alone` if the table has no other kind."""
        measure = self._labelled(stated, sample, is_alone) or self.source.measure
        measure = measure or self._inferred(stated, sample)
        if measure == SURVIVAL and sample.counts_survivors:
            measure = SURVIVORS
        if measure in (LIFE_EXPECTANCY, SURVIVORS, OTHER):
            return Meaning(measure, 1.0, True)
        if measure == POPULATION:
            return Meaning(measure, *self._persons(stated, sample))
        factor = self._per_person(measure, stated, sample)
        if sample.values and not self.source.measure and self.context.is_dated:
            _check_direction(measure, factor * sample.typical)
        return Meaning(measure, factor, True)

    def _labelled(self, stated: Facts, sample: ValueSample, is_alone: bool) -> str | None:
        measure = OTHER if stated.measure == POPULATION and stated.per else stated.measure
        if measure == MORTALITY or (measure == OTHER and is_alone and self.source.measure):
            return None
        if measure == POPULATION and not self._is_possible(POPULATION, stated, sample):
            return None
        return measure

    def _is_possible(self, measure: str, stated: Facts, sample: ValueSample) -> bool:
        unit, title = self.source.unit or "", self.context.units
        count = _COUNTS.get(unit) or max(stated.multiple or 0, title.multiple or 0)
        per, largest = _PER.get(unit) or stated.per or title.per, sample.largest
        if measure == POPULATION:
            is_scaled = count > 1 or bool(self.source.scale)
            return is_scaled or not 0 < largest <= (per or 1) or (largest == 1 and not per)
        if measure in (OTHER, SURVIVORS) or self.source.scale:
            return True
        is_count = count > 1 and not per
        return not is_count and largest <= max(5 * (per or 0), _SURELY_A_COUNT)

    def _inferred(self, stated: Facts, sample: ValueSample) -> str:
        """The measure of values whose labels give none, from the title, name, key or size."""
        named = [(each, "its title") for each in self.context.measures]
        named += [(each, "the file's name") for each in self.name.measures]
        suggested = [each for each in named if self._is_possible(each[0], stated, sample)]
        if stated.measure == MORTALITY:
            suggested = [(MORTALITY, "its header"), *(e for e in suggested if e[0] in _DEATH)]
        if suggested and suggested[0][0] == MORTALITY:
            narrower = (DEATH_RATE, DEATH_PROBABILITY, SURVIVAL, SURVIVORS)
            suggested = [each for each in suggested if each[0] in narrower] or suggested
        measure, origin = suggested[0] if suggested else (None, "")
        if self._is_as_configured(suggested, stated, sample):
            assert self.role
            return self.role
        if sample.counts_survivors and measure in (None, MORTALITY, POPULATION):
            self.remarks.note("the values fall from a round number, and are read as survivors.")
            return SURVIVORS
        if measure is None and self.publisher == publishers.R_WPP:
            measure, origin = POPULATION if sample.typical > 1 else DEATH_RATE, "their size"
        if measure is None and self._look_like_persons(stated, sample):
            measure, origin = POPULATION, "their size or unit"
        if measure == MORTALITY or (measure is None and self.role):
            raise InputError(
                "it is ambiguous whether the values are death rates or probabilities of dying. "
                'Set measure to "death_rate" or "death_probability".'
            )
        if measure is None:
            below_one = " They are all below 1, and so are not persons." * (0 < sample.largest < 1)
            raise InputError(
                "nothing says what the values are: persons, fertility, survival, a death rate or "
                f"a probability of dying.{below_one} Set measure to "
                '"population", "fertility", "survival", "death_rate" or "death_probability".'
            )
        if measure in _DEATH and {DEATH_RATE, DEATH_PROBABILITY} <= {*self.context.measures}:
            self.remarks.warn(
                "its title speaks both of death rates and of probabilities of dying, and the "
                f'values are read as "{measure}". Set measure to settle it.'
            )
        if origin != "its title" and measure != OTHER:
            self.remarks.note(
                f"the values are read as {measure.replace('_', ' ')}, going by {origin} alone. Set "
                "measure if that is wrong."
            )
        return measure

    def _look_like_persons(self, stated: Facts, sample: ValueSample) -> bool:
        is_count = stated.multiple or self.context.units.multiple or self.source.unit in _COUNTS
        return (
            bool(is_count or sample.largest > _SURELY_A_COUNT)
            and self._is_possible(POPULATION, stated, sample)
            and not {*self.context.measures} & {DEATH_RATE, DEATH_PROBABILITY}
        )

    def _is_as_configured(
        self, suggested: list[tuple[str, str]], stated: Facts, sample: ValueSample
    ) -> bool:
        """Whether the config's key decides the measure, since a title may just name a scenario."""
        measure, origin = suggested[0] if suggested else (None, "")
        if self.role == SURVIVAL:
            is_likely = sample.typical > (0.9 if measure in _DEATH else 0.5)
            return is_likely and not (measure in _DEATH and sample.typical > 1)
        if self.role not in (POPULATION, FERTILITY) or stated.measure == MORTALITY:
            return False
        if self.role in (each for each, by in suggested if by == origin):
            return True
        is_possible = self._is_possible(self.role, stated, sample)
        is_rate = measure in (*_DEATH, FERTILITY, SURVIVAL)
        if origin == "its title" and is_rate and (not is_possible or self.role == FERTILITY):
            return False
        doubt = None
        if measure not in (None, POPULATION):
            doubt = f"{origin} speaks of {'something else' if measure == OTHER else measure}"
        elif not is_possible and self.role == POPULATION:
            doubt = "they are all below 1" if sample.largest < 1 else "they seem to be shares"
        if doubt:
            self.remarks.warn(
                f"the values are used as {self.role}, though {doubt.replace('_', ' ')}. Check the "
                f'file, and set measure = "{self.role}" if it is the right one.'
            )
        return True

    def _persons(self, stated: Facts, sample: ValueSample) -> tuple[float, bool]:
        if factor := self.source.scale or _COUNTS.get(self.source.unit or ""):
            return factor, True
        said = [
            (stated.multiple, "their labels say"),
            (self.context.units.multiple, "its title says"),
        ]
        # A multiplier such as "thousands" outweighs the word "persons" beside it.
        said.sort(key=lambda each: each[0] == 1)
        if self.publisher in publishers.IN_THOUSANDS:
            said.append((1e3, "this publisher gives them"))
        for count, origin in [*said, (self.name.facts.multiple, "the file's name says")]:
            if count and count != 1:
                unit = next((name for name in _COUNTS if _COUNTS[name] == count), f"{count:,.0f}s")
                self.remarks.note(f"the values are read as {unit}, as {origin}.")
            if count:
                return count, True
        is_plain = self.publisher == publishers.PLAIN
        if is_plain and sample.largest < _PERHAPS_THOUSANDS and not self.role:
            self.remarks.note(
                "no unit is stated, and these small values are read as persons. If they are "
                'thousands, set unit to "thousands".'
            )
        return 1.0, not is_plain

    def _per_person(self, measure: str, stated: Facts, sample: ValueSample) -> float:
        if self.source.scale or self.source.unit in _PER:
            return self.source.scale or 1 / _PER[self.source.unit or ""]
        said = {
            "their labels say": stated.per,
            "its title says": self.context.units.per,
            "the file's name says": self.name.facts.per if sample.largest > 1 else None,
        }
        for origin, per in said.items():
            if per and per != 1:
                self.remarks.note(f"the values are read as per {per:,.0f}, as {origin}.")
            if per:
                return 1 / per
        largest, (low, high) = sample.largest, _PEAK_FERTILITY
        if measure == FERTILITY and (largest > 1 or self.publisher == publishers.UN_CSV):
            if low < largest <= high or (self.publisher != publishers.PLAIN and largest <= high):
                self.remarks.note("the values are read as births per 1,000 women.")
                return 1e-3
            raise InputError(
                f"fertility reaches {largest:g}, which is ambiguous: too much per woman, and too "
                f"{'little' if largest <= low else 'much'} per 1,000. Set unit to "
                '"percent", "per-1000" or "per-10000".'
            )
        if measure in _DEATH and sample.typical > 1:
            raise InputError(
                "most values are above 1, so their unit is ambiguous, and as fractions they are "
                'impossible. Correct it, or set unit to "percent", "per-1000" or "per-100000".'
            )
        return 1.0


def _check_direction(measure: str, typical: float) -> None:
    """At most ages, most people survive."""
    if (measure == SURVIVAL and typical < 0.3) or (measure in _DEATH and 0.9 < typical < 1):
        raise InputError(
            f"it is labelled {measure.replace('_', ' ')}, but a typical value is {typical:.3g}. "
            'Set measure to "survival", "death_rate" or "death_probability".'
        )
