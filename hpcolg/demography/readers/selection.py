"""Which places, variant, sex, measure and years are wanted of a file, and what it had instead."""

from functools import lru_cache
from typing import NamedTuple

from hpcolg.config.source import Source
from hpcolg.demography.countries import find_country, plain
from hpcolg.demography.readers.language import wording
from hpcolg.demography.readers.language.labels import is_total
from hpcolg.demography.readers.language.wording import country_named, variant_name
from hpcolg.demography.remarks import Remarks, listing, quoted
from hpcolg.errors import InputError, suggestion

_MOST_NAMES = 5000
_PROJECTED = "projected"


class Place(NamedTuple):
    """A location as a file names it, and its row in the bundle if it is a country."""

    name: str
    country: int | None


class Selection:
    """Decides whether each row is wanted, and remembers what the file offered.

    A file may have to be read again, once it is known what it lacks. `other_variant` and
    `other_place` then replace the usual ones, and `only` is the one kind of value still wanted.
    """

    def __init__(self, source: Source, countries: tuple[int, ...], remarks: Remarks) -> None:
        self.source, self.countries, self.remarks = source, countries, remarks
        self.offered: set[tuple[str, str]] = set()
        self.kept = 0
        self._begin_pass(None, None, None)

    def _begin_pass(self, variant: str | None, place: str | None, only: str | None) -> None:
        self.other_variant, self.other_place, self.only = variant, place, only
        self.wanted_variant = variant_name(variant or self.source.variant or "medium")
        self.unmatched = dict.fromkeys(self.source.location or ())
        self.places: dict[str, Place] = {}
        self.variants: dict[str, str] = {}
        self.has_variants, self.places_kept = False, 0
        self.is_place_sure = False  # true if the name of a column says that it holds places
        self.place = lru_cache(maxsize=_MOST_NAMES)(self._place)
        self.variant = lru_cache(maxsize=_MOST_NAMES)(self._variant)

    def _place(self, labels: tuple[str, ...]) -> Place | None:
        """The place of a row with this name and these codes, if it is wanted."""
        labels = tuple(" ".join(label.split()) for label in labels if label.strip())
        name = labels[0] if labels else ""
        rows = map(country_named, labels)
        place = Place(name, next((row for row in rows if row is not None), None))
        if len(self.places) < _MOST_NAMES and name:
            self.places[name] = place
        if self.source.location:
            matches = [
                wanted
                for wanted in self.source.location
                if plain(wanted) in map(plain, labels)
                or place.country in {find_country(wanted), country_named(wanted)} - {None}
            ]
            for wanted in matches:
                self.unmatched.pop(wanted, None)
            is_wanted = bool(matches)
        elif self.other_place:
            place, is_wanted = Place("", None), name == self.other_place
        else:
            is_wanted = not self.countries or not name or place.country in self.countries
        self.places_kept += is_wanted
        return place if is_wanted else None

    def _variant(self, label: str) -> bool | None:
        """Whether rows of this variant are estimates, or None if they are not wanted."""
        name = variant_name(label)
        if name in ("", "estimates"):
            return None if self.only == _PROJECTED else bool(name)
        if len(self.variants) < _MOST_NAMES:
            self.variants.setdefault(name, label.strip())
        return False if name == self.wanted_variant else None

    def wants(self, measure: str, sex: str, any_sex: bool) -> bool:
        """Whether values of this kind are wanted."""
        source = self.source
        self.offered.add((measure, sex))
        if (measure == wording.SURVIVORS) != (self.only == wording.SURVIVORS):
            return False
        measure = wording.SURVIVAL if measure == wording.SURVIVORS else measure
        is_of_sex = any_sex or source.sex in (None, sex)
        return measure != wording.OTHER and source.measure in (None, measure) and is_of_sex

    def next_pass(self) -> bool:
        """Begin another pass, if the file has one substitute for what it lacks."""
        source, remarks = self.source, self.remarks
        variant, place, only = self.other_variant, self.other_place, None
        countries = {name for name, own in self.places.items() if own.country is not None}
        unknown = [name for name in self.places if not (self.is_place_sure and name in countries)]
        whole = unknown if len(self.places) == 1 else list(filter(is_total, unknown))
        measures = {measure for measure, _ in self.offered}
        better = {wording.SURVIVAL} if source.measure == wording.SURVIVAL else {*wording.OF_DEATH}
        if not self.places_kept and len(whole) == 1 and not (source.location or place):
            place = whole[0]
            say = remarks.warn if place in countries else remarks.note
            say(f"the location {quoted(place)} is taken for the region. Set location to choose.")
        elif len(self.variants) == 1 and self.wanted_variant not in self.variants:
            if source.variant:
                return False
            variant, only = next(iter(self.variants.values())), _PROJECTED
            remarks.note(f"its only variant, {variant}, is used.")
        elif wording.SURVIVORS in measures and self.only != wording.SURVIVORS:
            if measures & better:
                remarks.note("the survivors, lx, are not used.")
                return False
            only = wording.SURVIVORS
        else:
            return False
        self._begin_pass(variant, place, only)
        return True

    def conclude(self) -> None:
        """Raise if something that was asked for is not there, and note what was left out."""
        source, remarks, variants = self.source, self.remarks, self.variants.values()
        for wanted in self.unmatched:
            if not self.places:
                raise InputError("it names no locations, so location has no effect. Remove it.")
            hint = suggestion(wanted, self.places)
            raise InputError(f"it has no location {wanted!r}, only {listing(self.places)}.{hint}")
        if not self.places_kept and self.places:
            raise InputError(
                f"it has none of the region's countries, only {listing(self.places)}. Set location "
                "to the one that you mean."
            )
        if source.variant and not self.has_variants:
            if self.wanted_variant not in plain(source.name).replace("med", "medium"):
                raise InputError("it names no variants, so variant has no effect. Remove it.")
        elif self.wanted_variant not in (*self.variants, "estimates") and (
            source.variant or variants
        ):
            raise InputError(
                f"it has no variant {source.variant or 'medium'!r}, only "
                f"{listing(variants) or 'estimates'}. Set variant to one of them."
                + suggestion(source.variant or "", variants)
            )
        sexes = {sex for _, sex in self.offered}
        if not self.kept or source.sex not in (None, *sexes):
            raise InputError(self._empty_selection_message())
        if not source.location and self.places_kept < len(self.places):
            remarks.note("the locations that are not the region's are left out.")
        if not source.variant and len(variants) > 1:
            used = self.variants[self.wanted_variant]
            remarks.note(
                f"the variant {used} is used, of {listing(variants)}. Set variant for another."
            )

    def _empty_selection_message(self) -> str:
        usable = [offer for offer in self.offered if offer[0] != wording.OTHER]
        if self.offered and not usable:
            return "it holds no persons, fertility or mortality by age. If it does, set measure."
        for at, key in enumerate(["measure", "sex"]):
            there, wanted = sorted({offer[at] for offer in usable}), getattr(self.source, key)
            if there and wanted not in (None, *there):
                return f"it has no {key} {wanted!r}, only {listing(there)}. Change or remove {key}."
        if self.source.years and usable:
            return "it has no values in the years {}-{}. Change years.".format(*self.source.years)
        return "it has no values. Check that it was saved whole."
