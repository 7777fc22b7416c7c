"""Which columns hold the years, ages, sexes and other labels."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from hpcolg.config.section import listed
from hpcolg.config.source import Source
from hpcolg.demography.readers.language import wording
from hpcolg.demography.readers.language.glossary import IGNORE, Glossary, row_named
from hpcolg.demography.readers.language.labels import (
    Span,
    calendar_years,
    is_summary,
    is_total,
    parse_age,
    parse_years,
)
from hpcolg.demography.readers.language.sexes import FEMALE, MALE, decode, sex_code, sex_of
from hpcolg.demography.readers.language.vocabulary import means, mentions, rank
from hpcolg.demography.readers.language.wording import describe, is_country
from hpcolg.demography.readers.structure.header import NUMBERS, TEXT, Header
from hpcolg.errors import InputError

# A column of years of birth, and one that gives the power of ten.
BIRTH, MULTIPLIER = "year of birth", "multiplier"
_LABELS_TRIED = _COLUMNS_TRIED = 40
_UNUSABLE = (None, wording.OTHER)


@dataclass
class Roles:
    """Columns by their role, of which the first counts for years, ages and sexes."""

    columns: dict[str, list[int]] = field(default_factory=dict)
    rows: dict[int, str] = field(default_factory=dict)  # stated, by depth in the header
    duplicates: list[int] = field(default_factory=list)  # columns that repeat another
    guessed: dict[int, str] = field(default_factory=dict)  # known only by their labels

    def first(self, role: str) -> int | None:
        """The column of a role, if there is one."""
        return next(iter(self.columns.get(role, ())), None)

    def of(self, *roles: str) -> list[int]:
        """The columns of some roles."""
        return [at for role in roles for at in self.columns.get(role, ())]

    @property
    def taken(self) -> set[int]:
        """The columns that cannot hold values."""
        return {*self.of(*self.columns), *self.duplicates}


def age_in(label: str) -> Span | None:
    """The age in a label that may say more, as "Population 60-64" does."""
    return parse_age(label) or describe(label).age


class RoleFinder:
    """Finds `roles` from what the user states, then from the names, and last from the labels."""

    def __init__(self, header: Header, source: Source, glossary: Glossary) -> None:
        self.header, self.glossary, self.roles = header, glossary, Roles()
        self.names = [self._names(at) for at in range(header.width)]
        self.reserved = set(header.require(source.column, "column") if source.column else ())
        self._stated(source)
        self.across = [
            describe(glossary(name)) for at in self._unassigned() for name in header.names(at)
        ]
        self.has_ages_across = len({facts.age for facts in self.across} - {None}) > 1
        self._assign(BIRTH, [at for at in self._unassigned() if self._is_birth(at)])
        self._ages()
        self._years()
        self._sexes()
        for role in ("location", "variant", "unit", MULTIPLIER):
            self._assign(role, self._named(f"{role}_column"))
        self._measures()
        self._by_content()

    def _names(self, at: int) -> list[str]:
        """A column's names, and the parts of "geo: Geopolitical entity" or "AGE (Labels)"."""
        names = [self.glossary(name) for name in self.header.names(at)]
        if len(names) > 1 and self.header.kinds[at] != TEXT:
            # "Sex" above "Male" names the row of the header, and not this column.
            lowest = describe(names[-1])
            if is_total(names[-1]) or any(
                (lowest.measure, lowest.sex, lowest.years, lowest.age, lowest.place)
            ):
                names = names[-1:]
        bare = [name.partition("(")[0] for name in names if "(" in name[1:]]
        halves = [half for name in names if name.count(":") == 1 for half in name.split(":")]
        return [*names, *(name for name in bare + halves if len(name.strip()) > 1)]

    def _stated(self, source: Source) -> None:
        for role, names in (source.columns or {}).items():
            for name in listed(names):
                if (row := row_named(name)) is None:
                    found = self.header.require(name, "columns")
                    if set(found) & (self.roles.taken | self.reserved):
                        raise InputError(f"column {name!r} is given two meanings. Keep one.")
                    self.roles.columns.setdefault(role, []).extend(found)
                else:
                    self.roles.rows[self.header.depth(row)] = role

    def _unassigned(self) -> list[int]:
        taken = self.roles.taken | self.reserved
        return [at for at in range(self.header.width) if at not in taken]

    def _is_unassigned(self, role: str) -> bool:
        return role not in self.roles.columns and role not in self.roles.rows.values()

    def _assign(self, role: str, columns: list[int], is_guess: bool = False) -> None:
        if columns and self._is_unassigned(role):
            self.roles.columns[role] = columns
            self.roles.guessed |= dict.fromkeys(columns * is_guess, role)

    def _named(self, key: str) -> list[int]:
        ranks = {at: [rank(key, name) for name in self.names[at]] for at in self._unassigned()}
        best = {
            at: min(found) for at in ranks if (found := [r for r in ranks[at] if r is not None])
        }
        return sorted(best, key=best.__getitem__)

    def _unnamed(self) -> Iterator[int]:
        """The free columns at either side whose names say nothing of values."""
        free = self._unassigned()
        for at in dict.fromkeys(free[:_COLUMNS_TRIED] + free[-3:]):
            names = self.names[at]
            is_numeric = self.header.kinds[at] != TEXT
            if not any(
                means("bookkeeping_column", name)
                or (is_numeric and (describe(name).rest is None or describe(name).measure))
                for name in names[-1:] + names[:1]
            ):
                yield at

    def _labels(self, at: int, role: str) -> list[str]:
        labels = (self.glossary(label, role) for label in self.header.labels(at)[:_LABELS_TRIED])
        return [label for label in labels if label != IGNORE]

    def _share(self, at: int, role: str, fits: Callable[[str], object]) -> float:
        """The share of a column's labels that fit, not counting totals."""
        labels = [label for label in self._labels(at, role) if fits(label) or not is_summary(label)]
        return sum(bool(fits(label)) for label in labels) / max(len(labels), 1)

    def _choose(self, role: str, named: list[int], fits: Callable[[str], object]) -> None:
        """Give the role to the column whose labels fit best, preferring words to numbers."""
        if named and self._is_unassigned(role):
            is_worded = {at: role != "year" and self.header.kinds[at] == TEXT for at in named}
            best = max(named, key=lambda at: (round(self._share(at, role, fits), 1), is_worded[at]))
            self._assign(role, [best])
            self.roles.duplicates += [at for at in named if at != best]

    def _is_birth(self, at: int) -> bool:
        # Social Security writes "Birth" above "Year".
        over = [cells[at] for _, cells in self.header.above[-1:] if at < len(cells)]
        names = [*self.names[at], " ".join((over + self.header.names(at))[-2:])]
        is_named = any(means("cohort", name) for name in names)
        is_named |= any(mentions("cohort", name) and not describe(name).age for name in names[:-1])
        return is_named and self._share(at, "year", calendar_years) > 0.5

    def _ages(self) -> None:
        named = self._named("age_column")
        if self.has_ages_across:
            # The corner of a wide table may name the ages across it.
            named = [at for at in named if not self._is_calendar(at) and self._has_ages(at)]
        by_part = {key: self._named(key)[:1] for key in ("first_age_column", "age_span_column")}
        if not self._is_unassigned("age"):
            return
        if named and by_part["age_span_column"]:
            self._assign("age span", by_part["age_span_column"])
            self.roles.duplicates += [at for at in named if at not in by_part["first_age_column"]]
            named = by_part["first_age_column"] or named
        # The column named "age" may hold codes, whose labels are in another column.
        if not any(map(self._has_ages, named)) and (worded := self._worded_ages()):
            self.roles.duplicates += [at for at in named if at != worded[0]]
            is_guess = not any(mentions("age_column", name) for name in self.names[worded[0]])
            self._assign("age", worded[:1], is_guess)
        self._choose("age", named, lambda label: age_in(label) or is_total(label))

    def _has_ages(self, at: int) -> bool:
        return self._share(at, "age", age_in) > 0.5

    def _is_calendar(self, at: int) -> bool:
        return self._share(at, "year", lambda label: describe(label).years) > 0.5

    def _worded_ages(self) -> list[int]:
        """Columns such as "Age at 1 January", or with labels such as "65 years"."""
        likely = [
            at
            for at in self._unassigned()
            if any(mentions("age_column", n) and not describe(n).age for n in self.names[at])
            and not any(is_summary(n) or describe(n).measure for n in self.names[at])
        ]
        worded = [
            at
            for at in self._unnamed()
            if any(age_in(text) and not _is_bare(text) for text in self._labels(at, "age"))
        ]
        found = [at for at in dict.fromkeys(likely + worded) if self._has_ages(at)]
        return sorted(found, key=lambda at: (self.header.kinds[at] != TEXT, at not in likely))

    def _years(self) -> None:
        named = self._named("year_column")
        has_across = any(facts.years and not facts.age for facts in self.across)
        if has_across or "age" not in self.roles.columns:
            # The corner of a wide table may name the years across it.
            plain = [] if has_across else [a for a in named if self._share(a, "year", parse_years)]
            named = [at for at in named if at in plain or self._is_calendar(at)]
        self._choose("year", named, lambda label: parse_years(label) or describe(label).years)
        if not has_across:
            dated = [at for at in self._unnamed() if self._is_calendar(at)]
            dated = [at for at in dated if self._is_left_of_numbers(at)]
            dated = [at for at in dated if self._share(at, "year", _is_only_a_date) > 0.5]
            self._assign("year", dated[:1], is_guess=True)

    def _is_left_of_numbers(self, at: int) -> bool:
        return any(n > at and self.header.kinds[n] == NUMBERS for n in self._unassigned())

    def _sexes(self) -> None:
        named = self._named("sex_column")
        if not any(self._share(at, "sex", sex_of) == 1 for at in named):
            worded = [at for at in self._unnamed() if self._has_sexes(at)]
            # The column named "sex" may hold codes, whose labels are in another column.
            if worded and self._is_unassigned("sex"):
                best = max(worded, key=lambda at: self._share(at, "sex", sex_of))
                self.roles.duplicates += [at for at in named if at != best]
                return self._assign("sex", [best], is_guess=best not in named)
        self._choose("sex", named, sex_of)

    def _has_sexes(self, at: int) -> bool:
        labels = [label for label in self._labels(at, "sex") if not means("unknown", label)]
        letters = {sex_code(label) or "?" for label in labels if not sex_of(label)}
        if letters:
            return len(letters) == 2 and all(map(str.isalpha, letters)) and bool(decode(letters))
        return any(sex_of(label) in (MALE, FEMALE) for label in labels) and not any(
            describe(label).measure or describe(label).rest for label in labels
        )

    def _measures(self) -> None:
        """A column counts only if a label names a measure, since "variable" may hold anything."""
        named = self._named("measure_column")
        telling = [at for at in named if self._has_measure(at, (None,))]
        values = (facts.measure for facts in self.across)
        if not telling and all(measure in _UNUSABLE for measure in values):
            varied = (at for at in self._unnamed() if len(self.header.labels(at)) > 1)
            guessed = [at for at in varied if self._has_measure(at, _UNUSABLE)]
            self._assign("measure", guessed[:1], is_guess=True)
        self._assign("measure", telling)

    def _has_measure(self, at: int, unusable: Iterable[str | None]) -> bool:
        labels = self._labels(at, "measure") if self.header.kinds[at] == TEXT else []
        return any(describe(label).measure not in unusable for label in labels)

    def _by_content(self) -> None:
        texts = [at for at in self._unnamed() if self.header.kinds[at] == TEXT]
        places = [at for at in texts if self._share(at, "location", is_country) > 0.6]
        self._assign("location", places[:1], is_guess=True)
        for at in texts:
            if self._share(at, "unit", _is_unit) == 1 and at not in self.roles.taken:
                self.roles.columns.setdefault("unit", []).append(at)
        measures = (text for at in self.roles.of("measure") for text in self._labels(at, "measure"))
        if not self.has_ages_across and not any(describe(text).age for text in measures):
            bare = [at for at in self._unnamed() if self._are_bare_ages(at)]
            self._assign("age", bare[-1:], is_guess=True)

    def _are_bare_ages(self, at: int) -> bool:
        """Whether plain numbers are ages, rather than the numbers of rows or districts."""
        kinds, year = self.header.kinds, self.roles.first("year")
        ages = [age.low for label in self._labels(at, "age") if (age := parse_age(label))]
        steps = {later - age for age, later in itertools.pairwise(ages)}
        is_regular = steps <= {1, 4, 5} or steps == {-1}
        if not (is_regular and self._has_ages(at) and self._is_left_of_numbers(at)):
            return False
        if year is not None:
            pairs = {(cells[year], cells[at]) for cells in self.header.sample}
            years, labels = len(self.header.labels(year)), len(self.header.labels(at))
            return len(pairs) > max(years, labels) or years == 1 < len(ages)
        is_told = any(facts.years or facts.measure or facts.sex for facts in self.across)
        return is_told and (TEXT not in kinds[at + 1 : at + 2] or at + 1 in self.roles.of("sex"))


def _is_bare(label: str) -> bool:
    """A number, or a code such as A1."""
    return len(label.split()) == 1 and label.replace(".", "").replace(",", "").isalnum()


def _is_only_a_date(label: str) -> bool:
    facts = describe(label)
    return facts.years is not None and facts.measure is None and len(facts.rest or "") < 12


def _is_unit(label: str) -> bool:
    facts = describe(label)
    return bool(facts.multiple or facts.per) and not facts.rest and not facts.sex
