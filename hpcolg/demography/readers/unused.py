"""Report every column and row of a table that is not used."""

import itertools
import re

from hpcolg.demography.readers.language import publishers
from hpcolg.demography.readers.language.glossary import IGNORE, PARSERS
from hpcolg.demography.readers.language.numbers import is_missing, parse_number
from hpcolg.demography.readers.language.wording import read_wording
from hpcolg.demography.readers.row_labels import LabelError
from hpcolg.demography.readers.structure.body import Body, Heading
from hpcolg.demography.readers.structure.breakdowns import HEADING, Breakdowns
from hpcolg.demography.readers.structure.header import BLANK, TEXT
from hpcolg.demography.readers.structure.values import unlabelled_column_notes
from hpcolg.demography.remarks import Remarks, listing, quoted
from hpcolg.errors import InputError

_MOST_NAMED = 60


def exceeds(part: float, total: float) -> bool:
    """Whether a part is above its total by more than offices' random rounding explains."""
    return part > 1.01 * total + 10


class UnusedParts:
    """Notes the unused columns when it is made, and the unused rows on `close`."""

    def __init__(self, body: Body, breakdowns: Breakdowns, remarks: Remarks) -> None:
        self.body, self.breakdowns, self.remarks = body, breakdowns, remarks
        self.layout, self.header = body.layout, body.layout.header
        self.missing = 0
        self.left_out: dict[str, None] = {}
        self.headings: dict[str, None] = {}
        used = {*body.values, *self.layout.roles.taken}
        self.unnamed = [
            at
            for at, kind in enumerate(self.header.kinds)
            if kind == BLANK and at not in used and not self.header.names(at)
        ]
        self._check_duplicates()
        self._note_columns()

    def _check_duplicates(self) -> None:
        """Tables side by side must have the same years and ages in each row."""
        later = [at for at in self.layout.roles.duplicates if at > self.body.values[0]]
        for at, role in self.body.axes:
            parse, sample = PARSERS[role], self.header.sample
            for duplicate in later:
                if self.header.names(duplicate)[-1:] == self.header.names(at)[-1:] and any(
                    parse(cells[duplicate]) not in (None, parse(cells[at])) for cells in sample
                ):
                    raise InputError(
                        f"the columns {at + 1} and {duplicate + 1} give different {role}s in one "
                        "row. Give each table a file or a sheet of its own."
                    )

    def _note_columns(self) -> None:
        layout, header, roles, note = self.layout, self.header, self.layout.roles, self.remarks.note
        taken = [f"{role} from column {header.shown(at)}" for at, role in roles.guessed.items()]
        if taken:
            note(f"going by the labels, it takes {', '.join(taken)}. Set columns if that is wrong.")
        if self.body.repeating:
            blank = listing(map(header.shown, self.body.repeating))
            note(f"in column {blank}, a label holds until the next.")
        unlabelled = {}
        if layout.publisher == publishers.PLAIN:
            unlabelled = unlabelled_column_notes(layout.columns, layout.values, header)
        for text in unlabelled.values():
            note(text)
        used = {*self.body.values, *self.breakdowns.tests, *unlabelled, *self.unnamed}
        used |= {*roles.of("year", "age", "age span", "sex", "location", "variant", "measure")}
        used |= {*roles.of("unit", "multiplier", IGNORE)}
        if unused := [self._with_labels(at) for at in range(header.width) if at not in used]:
            note(f"these columns are not used: {listing(unused, _MOST_NAMED)}.")
        labels = (label for column in layout.values for label in column.unknown)
        unknown = dict.fromkeys(re.sub(r"\d{4}", "…", label) for label in labels)
        if unknown and layout.publisher == publishers.PLAIN:
            note(f"values are taken from under {listing(map(quoted, unknown))}.")

    def _with_labels(self, at: int) -> str:
        labels = [label for label in self.breakdowns.labels.get(at, ()) if label.strip()]
        is_shown = labels and self.header.kinds[at] == TEXT
        return self.header.shown(at) + (f" ({listing(labels, 3)[:70]})" if is_shown else "")

    def check_width(self, cells: list[str]) -> None:
        """Raise LabelError for cells beyond the header, and note any under a blank in it."""
        if any(map(str.strip, cells[self.header.width :])):
            raise LabelError(
                f"it has {len(cells)} cells under a header of {self.header.width}. Put quotes "
                "around numbers and names that hold the delimiter."
            )
        for at in self.unnamed:
            if cells[at] and not is_missing(cells[at]):
                self.remarks.note(f"column {at + 1} has no name, and is not used.")

    def check_totals(self, mark: str) -> None:
        """Raise InputError if a breakdown's total of persons is below one of its parts."""
        for at, (total_row, total), (row, part) in self.breakdowns.pairs:
            try:
                numbers = [parse_number(cell, mark, True) for cell in (part, total)]
            except ValueError:
                continue
            if numbers[0] and numbers[1] is not None and exceeds(numbers[0], numbers[1]):
                raise InputError(
                    f"the total of column {self.header.shown(at)} in row {total_row} is "
                    f"{total.strip()}, below its part of {part.strip()} in row {row}. Correct it, "
                    "or set select."
                )

    def under(self, heading: Heading) -> None:
        """Record that values were taken from under this heading."""
        if heading.facts.rest and len(self.headings) < _MOST_NAMED:
            self.headings[heading.text] = None

    def leave_out(self, label: str, is_known: bool, row: int = 0) -> None:
        """Record that a row with this label is not used."""
        if label and label not in self.left_out and len(self.left_out) < 10 * _MOST_NAMED:
            self.left_out[label] = None
            if not is_known and len(self.remarks.warnings) < 5:
                self.remarks.warn(
                    f"row {row} is left out, since {quoted(label)} is no age. Say what it means, "
                    f'as in labels = {{ "{label[:60]}" = "85+" }}, or "ignore" if it is none.'
                )

    def close(self, has_unit: bool) -> None:
        """Note the unused rows, once all are read. `has_unit` says whether a unit was stated."""
        note = self.remarks.note
        if self.left_out:
            note(f"the rows of {listing(map(quoted, self.left_out), _MOST_NAMED)} are left out.")
        if self.headings and None not in self.breakdowns.tests:
            note(f"values are taken from under the heading {listing(map(quoted, self.headings))}.")
        if self.missing:
            note(f"{self.missing} values are marked as missing.")
        for row, text in self.body.footnotes.items():
            said = read_wording(text).facts
            if not has_unit and max(said.multiple or 0, said.per or 0) > 1:
                self.remarks.warn(
                    f"the footnote in row {row}, {quoted(text)}, seems to give a unit, which is "
                    "not applied. Set unit."
                )
                break

    def difference(self, first_row: int, second_row: int) -> str | None:
        """What tells two rows apart, and the key that would choose between them."""
        if first_row == second_row:
            return None
        lines = (line for line in self.body if line[0] in (first_row, second_row))
        (_, one, heading), (_, other, other_heading) = itertools.islice(lines, 2)
        numeric = (c.at for c in self.layout.columns if self.header.kinds[c.at] != TEXT)
        values = {at for at in numeric if at >= self.body.values[0]}
        differing = [
            (f"column {self.header.shown(at)}", self.header.name(at), one[at], other[at])
            for at in sorted(range(self.header.width), key=lambda at: self.header.kinds[at] != TEXT)
            if one[at].strip() != other[at].strip() and at not in values
        ]
        if heading.text != other_heading.text:
            differing.insert(0, ("their heading", HEADING, heading.text, other_heading.text))
        if not differing:
            return None
        _, key, label, other_label = (text.strip()[:60] for text in differing[0])
        return (
            f"They differ in {listing((each[0] for each in differing), 4)}, as {label!r} and "
            f'{other_label!r}. Take one with select = {{ "{key}" = "{label}" }}, or list several '
            "to add their persons. If these are sexes, places or variants, set labels or columns."
        )
