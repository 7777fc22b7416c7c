"""Which places, variant, sex, measure and years are wanted of a file, and what it had instead."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import NamedTuple

from hpcolg.config.source import Source
from hpcolg.demography.countries import find_country, plain
from hpcolg.demography.readers import wording
from hpcolg.demography.readers.labels import Span
from hpcolg.demography.readers.wording import variant_name
from hpcolg.errors import InputError, suggestion

_MOST_NAMES, _MOST_LISTED = 5000, 12


class Place(NamedTuple):
    """A location as a file names it, and its row in the bundle if it is a country."""

    name: str
    country: int | None


def listing(names: Iterable[str]) -> str:
    """Some names, for a message."""
    names = [name[:60] for name in names]
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return ", ".join(names[:_MOST_LISTED]) + more


class Selection:
    """Answers for each row, and remembers what it was asked."""

    def __init__(self, source: Source, countries: tuple[int, ...], variant: str | None = None):
        self.source, self.countries = source, set(countries)
        self.wanted_variant = variant_name(variant or source.variant or "medium")
        self.unmatched = dict.fromkeys(source.location or ())
        self.places: dict[str, None] = {}
        self.variants: dict[str, str] = {}
        self.offered: set[tuple[str, str]] = set()
        self.has_variants, self.kept, self.places_kept = False, 0, 0
        self.place = lru_cache(maxsize=_MOST_NAMES)(self._place)
        self.variant = lru_cache(maxsize=_MOST_NAMES)(self._variant)

    def _place(self, labels: tuple[str, ...]) -> Place | None:
        """The place of a row with this name and these codes, if it is wanted."""
        labels = tuple(" ".join(label.split()) for label in labels if label.strip())
        name = labels[0] if labels else ""
        # Offices number their own districts, so a bare number is not taken for a UN code.
        rows = (find_country(label) for label in labels if not label.isdigit())
        place = Place(name, next((row for row in rows if row is not None), None))
        if len(self.places) < _MOST_NAMES and name:
            self.places[name] = None
        if self.source.location:
            matches = [
                wanted
                for wanted in self.source.location
                if plain(wanted) in map(plain, labels)
                or (place.country is not None and find_country(wanted) == place.country)
            ]
            for wanted in matches:
                self.unmatched.pop(wanted, None)
            is_wanted = bool(matches)
        else:
            is_wanted = not self.countries or not name or place.country in self.countries
        self.places_kept += is_wanted
        return place if is_wanted else None

    def _variant(self, label: str) -> bool | None:
        """Whether rows of this variant are estimates, or None if they are not wanted."""
        name = variant_name(label)
        if name in ("", "estimates"):
            return bool(name)
        if len(self.variants) < _MOST_NAMES:
            self.variants.setdefault(name, label.strip())
        return False if name == self.wanted_variant else None

    def wants(self, measure: str, sex: str, years: Span) -> bool:
        """Whether a value is wanted."""
        source = self.source
        self.offered.add((measure, sex))
        return (
            measure != wording.OTHER
            and source.measure in (None, measure)
            and source.sex in (None, sex)
            and (not source.years or source.years[0] <= years.low <= source.years[1])
        )

    def only_other_variant(self) -> str | None:
        """The file's one variant, where none was asked for and it has no medium one."""
        if self.source.variant or self.kept or len(self.variants) != 1:
            return None
        return None if self.wanted_variant in self.variants else next(iter(self.variants))

    def conclude(self) -> Iterator[str]:
        """Raise if something that was asked for is not there. Yields notes on what was left out."""
        source, variants = self.source, self.variants.values()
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
            if self.wanted_variant not in plain(source.file).replace("med", "medium"):
                raise InputError("it names no variants, so variant has no effect. Remove it.")
        elif self.wanted_variant not in (*self.variants, "estimates") and (
            source.variant or variants
        ):
            raise InputError(
                f"it has no variant {source.variant or 'medium'!r}, only "
                f"{listing(variants) or 'estimates'}. Set variant to one of them."
                + suggestion(source.variant or "", variants)
            )
        if not self.kept:
            raise InputError(self._why_nothing())
        if not source.variant and len(variants) > 1:
            used = self.variants[self.wanted_variant]
            yield f"the variant {used} is used, of {listing(variants)}. Set variant for another."

    def _why_nothing(self) -> str:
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
