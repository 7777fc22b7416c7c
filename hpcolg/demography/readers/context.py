"""What is said of a whole table: in its title, its sheet's name and its constant columns."""

from hpcolg.config.source import Source
from hpcolg.demography.readers.language import publishers, wording
from hpcolg.demography.readers.language.labels import (
    UNDATED,
    Years,
    calendar_years,
    parse_age,
    parse_years,
    reference_date,
)
from hpcolg.demography.readers.language.numbers import is_number
from hpcolg.demography.readers.language.sexes import BOTH, FEMALE, MALE, decode
from hpcolg.demography.readers.language.vocabulary import fold, pattern
from hpcolg.demography.readers.language.wording import Facts, describe, read_wording
from hpcolg.demography.readers.structure.body import Body
from hpcolg.demography.readers.structure.header import TEXT, has_values
from hpcolg.demography.readers.structure.roles import BIRTH
from hpcolg.demography.remarks import Remarks, listing
from hpcolg.errors import InputError

_OF_BIRTH = (
    "its years are years of birth, and the model needs calendar years. Use the period table. If "
    'they are calendar years after all, say where they are, as in columns = {{ year = "{}" }}.'
)


class SheetContext:
    """`facts` has the year, variant and place of values whose own labels give none."""

    def __init__(self, body: Body, source: Source, remarks: Remarks) -> None:
        sheet, layout, header = body.sheet, body.layout, body.layout.header
        self.layout, self.source, self.remarks = layout, source, remarks
        self.title = "\n".join(filter(None, [sheet.title, header.title]))
        self.sheet = body.glossary(sheet.name, "sheet")
        captions = [sheet.captions[c.at] for c in layout.values[:1] if len(sheet.captions) > c.at]
        label_columns = [at for at in range(header.width) if at not in body.values]
        constant = [
            labels[0]
            for at in label_columns
            if at not in layout.roles.taken
            and header.kinds[at] == TEXT
            and len(labels := header.labels(at)) == 1
        ]
        names = [n for at in label_columns if at < min(body.values) for n in header.names(at)]
        self.text = "\n".join([self.title, self.sheet, *captions, *constant, *names])
        said = [read_wording(text) for text in (*captions, self.title, self.sheet)]
        said += [read_wording("\n".join(texts)) for texts in (constant, names)]
        self.measures = tuple(dict.fromkeys(m for each in said for m in each.measures))
        self.units = Facts(
            multiple=max((each.facts.multiple or 0 for each in said), default=0) or None,
            per=next(filter(None, (each.facts.per for each in said)), None),
        )
        self.sexes = [
            (_sex_of_sheet(self.sheet, sheet.siblings), "the sheet's name"),
            (read_wording("\n".join([self.title, *captions])).facts.sex, "its title"),
        ]
        place = publishers.implied_place(layout.publisher, header.title)
        self.facts = Facts(place=place or describe(self.sheet).place)
        self.country = wording.country_in_title("\n".join([self.title, *constant]))
        self.is_dated = True
        if sum(has_values(row) and sum(map(is_number, row)) > 1 for _, row in header.above) > 2:
            remarks.warn(
                f"the rows above row {header.rows[0][0]} hold numbers, which are not used. If the "
                "table starts there, set header."
            )

    @property
    def date(self) -> str | None:
        """The day of the year on which the people were counted, if it is known."""
        layout, header, roles = self.layout, self.layout.header, self.layout.roles
        texts = list(layout.values[0].labels)
        texts += [text for at in roles.of("year", "measure") for text in header.labels(at)[:1]]
        texts += [name for at in roles.of("year") for name in header.names(at)]
        texts += wording.without_publication_dates(self.text)
        if named := next(filter(None, map(reference_date, texts)), None):
            return named
        if layout.publisher in (publishers.EUROSTAT, publishers.DATABASES):
            return None if "exposure" in self.title.lower() else "1 January"
        return "1 July" if layout.publisher in (*publishers.UN, publishers.CENSUS) else None

    def settle_years(self, role: str | None, has_headings: bool, needs_years: bool) -> None:
        """Find the year of a table that has none in its rows, header or headings."""
        layout, stated = self.layout, self.source.year
        is_optional = not (needs_years or layout.has_years or has_headings or stated)
        if is_optional and pattern("cohort").search(fold(self.text)):
            # A cohort's own life table is of use, but is of no calendar year.
            self.is_dated, self.facts = False, self.facts._replace(years=(UNDATED, ""))
            return
        self._check_calendar(role)
        if layout.has_years or has_headings:
            if stated is not None:
                raise InputError("it has years of its own, so year has no effect. Set years.")
            return
        years = self._year_in_text() if stated is None else parse_years(str(stated))
        if years is None and needs_years:
            several = wording.years_in_title(self.title)
            doubt = f", and its title has several: {listing(str(y) for y, _ in several)}"
            raise InputError(
                f"it has no calendar years{doubt * bool(several)}. Set year, or name their column, "
                f'as in columns = {{ year = "NAME" }}. {layout.understood()}'
            )
        self.is_dated = years is not None
        self.facts = self.facts._replace(years=years or (UNDATED, ""))

    def _year_in_text(self) -> Years | None:
        header, roles = self.layout.header, self.layout.roles
        names = "\n".join(name for at in roles.of("age") for name in header.names(at))
        texts = {"the sheet's name": self.sheet, "its header": names, "its title": self.title}
        for origin, text in texts.items():
            if len(found := wording.years_in_title(text)) == 1:
                # The sheets of a workbook share one note.
                year = "taken from" if self.sheet else f"{found[0][0]}, from"
                self.remarks.note(f"the year is {year} {origin}.")
                return found[0]
        return None

    def _check_calendar(self, role: str | None) -> None:
        """Refuse years of birth, which only the words around them tell from calendar years."""
        layout, header, roles = self.layout, self.layout.header, self.layout.roles
        if "year" in (self.source.columns or {}):
            return
        if births := roles.of(BIRTH):
            if not layout.has_years and not self._is_one_year(births[0]):
                raise InputError(_OF_BIRTH.format(header.name(births[0])))
            return
        labels = [label for at in roles.of("year") for label in header.labels(at)[:1]]
        text = fold("\n".join([self.text, *layout.values[0].labels, *labels]))
        text = pattern("boilerplate").sub(" ", text)
        cohort, period = (pattern(key).search(text) for key in ("cohort", "period"))
        in_name = not period and pattern("cohort").search(wording.spaced_name(self.source.name))
        if not cohort and not in_name:
            return
        if not layout.has_years and not wording.years_in_title(self.text) and not self.source.year:
            return
        where = header.name(roles.of("year")[0]) if roles.of("year") else f"row {header.last_row}"
        # Persons are often called cohorts, but seldom listed by year of birth and age.
        measures = role, *self.measures[:1], layout.values[0].facts.measure
        is_doubtful = wording.POPULATION in measures
        is_doubtful |= bool(period and cohort and period.start() < cohort.start())
        if cohort and not is_doubtful:
            raise InputError(_OF_BIRTH.format(where))
        self.remarks.warn(
            f"{'it speaks' if cohort else 'its name speaks'} of cohorts, but its years are read as "
            "calendar years. If they are years of birth, use the period table. If not, confirm it "
            f'with columns = {{ year = "{where}" }}.'
        )

    def _is_one_year(self, birth: int) -> bool:
        """Whether years of birth fall as ages rise, as they do in a count at one date."""
        ages = self.layout.roles.of("age")[:1]
        pairs = [
            (calendar_years(cells[birth]), parse_age(cells[at]))
            for cells in self.layout.header.sample
            for at in ages
        ]
        known = {(born[0].low, age.low) for born, age in pairs if born and age}
        return len(known) > 1 and len(set(map(sum, known))) == 1


def _sex_of_sheet(name: str, siblings: tuple[str, ...]) -> str | None:
    """An initial counts if it is the whole name, or if another sheet has the other sex's."""
    sex = describe(name).sex or _initial(name)
    if sex in (None, MALE, FEMALE, BOTH):
        return sex
    letters = {describe(each).sex or _initial(each) or "" for each in siblings}
    letters = (letters | {sex or ""}) - {"", MALE, FEMALE, BOTH}
    sexes = decode(letters) if len(letters) > 1 or len(name.strip()) == 1 else {}
    return sexes.get(sex or "")


def _initial(name: str) -> str | None:
    words = fold(name).replace("-", " ").split()
    return next(filter(None, (describe(word).sex for word in words if len(word) == 1)), None)
