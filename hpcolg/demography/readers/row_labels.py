"""What the labels of one row say."""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import pairwise

from hpcolg.demography.readers.language import publishers, wording
from hpcolg.demography.readers.language.glossary import IGNORE
from hpcolg.demography.readers.language.labels import (
    OPEN,
    Span,
    is_summary,
    parse_age,
    parse_years,
    tidy,
)
from hpcolg.demography.readers.language.sexes import decode, sex_code, sex_of
from hpcolg.demography.readers.language.vocabulary import means
from hpcolg.demography.readers.language.wording import Facts, describe
from hpcolg.demography.readers.structure.body import Body
from hpcolg.demography.readers.structure.roles import MULTIPLIER
from hpcolg.demography.remarks import Remarks, listing, quoted

# For each axis, the ways to write a label, and a meaning that `labels` could give it.
_EXAMPLES = {"age": ("65, 65-69 or 100+, up to 130", "85+"), "year": ("2020 or 2020-2025", "2020")}
_LARGEST_POWER = 9


class LabelError(ValueError):
    """A label that makes its row unreadable."""


class LeftOutError(Exception):
    """A label such as a total's, whose row is left out. `is_known` if the reason is clear."""

    def __init__(self, label: str, is_known: bool = True) -> None:
        self.label, self.is_known = label.strip(), is_known


class RowLabels:
    """Each method raises LeftOutError or LabelError for a label that it cannot use."""

    def __init__(self, body: Body, remarks: Remarks) -> None:
        self.body, self.glossary, self.remarks = body, body.glossary, remarks
        self.header, roles = body.layout.header, body.layout.roles
        self.sex_columns = roles.of("sex")
        kinds = ("sex", "variant", "measure", "unit", MULTIPLIER)
        self.columns = [(at, role) for role in kinds for at in roles.of(role)]
        self.has_sex_codes = False
        self.age = lru_cache(maxsize=1024)(self._age)
        self.years = lru_cache(maxsize=4096)(self._years)
        self.others = lru_cache(maxsize=1024)(self._others)

    def _meant(self, label: str, role: str) -> str:
        if (meant := self.glossary(label, role)) == IGNORE:
            raise LeftOutError(label)
        return meant

    def _unreadable(self, label: str, meant: str, role: str) -> Exception:
        if is_summary(meant):
            return LeftOutError(label)
        # With a digit, it may well be an age in another language.
        if role == "age" and any(map(str.isalpha, meant)) and not any(map(str.isdigit, meant)):
            return LeftOutError(label, is_known=False)
        forms, meaning = _EXAMPLES[role]
        remedy = f', or say so as in labels = {{ "{label.strip()[:60]}" = "{meaning}" }}'
        return LabelError(
            f"{quoted(label)} is no {role}. Write it as {forms}"
            + f'{remedy}, where "ignore" leaves the row out' * bool(label.strip())
            + "."
        )

    def _age(self, label: str, width: str) -> tuple[Span, Facts]:
        """The ages, given any label of the group's width; and what else the label says."""
        meant = self._meant(label, "age")
        facts = Facts(age=parse_age(meant))
        if not facts.age and not is_summary(meant):
            facts = describe(meant)
        if facts.per == 100:
            raise LeftOutError(label)  # a share, such as "65 and over (%)"
        if (age := facts.age) is None:
            raise self._unreadable(label, meant, "age")
        if width.strip():
            years = parse_age(width)
            age = Span(age.low, age.low + years.low - 1 if years and 0 < years.low < 30 else OPEN)
        elif self.body.layout.publisher == publishers.R_WPP and age.low == 100:
            age = Span(100, OPEN)
        elif age.low < age.high < OPEN and self._ends_are_shared:
            age = Span(age.low, age.high - 1)
        return age, facts._replace(age=None, years=None)

    @cached_property
    def _ends_are_shared(self) -> bool:
        labels = self.header.labels(self.body.layout.roles.of("age")[0])
        ages = (parse_age(self.glossary(label, "age")) for label in labels)
        return ends_are_shared([age for age in ages if age], self.remarks)

    def _years(self, label: str) -> tuple[Span, str]:
        meant = self._meant(label, "year")
        if years := parse_years(meant) or (not is_summary(meant) and describe(meant).years):
            return years
        raise self._unreadable(label, meant, "year")

    def _others(self, labels: tuple[str, ...]) -> Facts:
        """What a row's labels in `columns` say: its sex, variant, measure and unit."""
        facts, measures = Facts(), []
        for (at, role), label in zip(self.columns, labels, strict=True):
            if not (meant := self._meant(label, role).strip()):
                continue
            said = describe(meant)
            if role == "sex":
                said = Facts(sex=self._sex(label, meant))
            elif role == "variant":
                said = Facts(variant=meant)
            elif role == "measure":
                measures.append(meant)
                sex = sex_of(meant) if said.sex else None
                said = said._replace(years=None, place=None, sex=sex)
            else:
                said = self._unit(meant, at, role)
            count = max(facts.multiple or 0, said.multiple or 0) or None
            facts = facts.filled_from(said)._replace(multiple=count)
        if measures:
            return facts.filled_from(Facts(wording.OTHER))._replace(rest=measures[0])
        return facts

    def _unit(self, label: str, at: int, role: str) -> Facts:
        number = tidy(label).removesuffix(".0").removeprefix("10^")
        if number.isdecimal() and len(number) < 11:
            # Nobody counts persons in tens, so 1 is a factor rather than a power of ten.
            is_power = int(number) <= _LARGEST_POWER and int(number) != 1
            return Facts(multiple=10.0 ** int(number) if is_power else float(number))
        said = wording.read_wording(label).facts
        code = describe(label.partition(":")[0])
        if not (said.multiple or said.per or code.multiple or code.per):
            say = self.remarks.warn if role == MULTIPLIER else self.remarks.note
            say(
                f"the {role} {quoted(label)} in column {self.header.shown(at)} is not understood, "
                "and is not applied. Set unit or scale if it matters."
            )
        return Facts(multiple=said.multiple or code.multiple, per=said.per or code.per)

    def _sex(self, label: str, meant: str) -> str:
        if sex := sex_of(meant):
            return sex
        if means("unknown", meant):
            raise LeftOutError(label)
        column = self.header.shown(self.sex_columns[0])
        if (code := sex_code(meant)) is None:
            raise LabelError(
                f"{quoted(label)} in column {column} is no sex. Write male, female or both, or say "
                f'so as in labels = {{ "{label.strip()[:60]}" = "female" }}.'
            )
        if code not in self._codes:
            first, second = [*sorted(self._all_codes()), code.upper()][:2]
            raise LabelError(
                f"the codes {listing(sorted(self._all_codes())).upper()} in the column of sex, "
                f"{column}, are ambiguous. Say what they mean, as in "
                f'labels = {{ "{first.upper()}" = "male", "{second.upper()}" = "female" }}.'
            )
        return self._codes[code]

    def _all_codes(self) -> Iterator[str]:
        """The codes of the sexes, as far as it takes to tell their scheme."""
        seen: dict[str, str | None] = {}
        for _, cells, _ in self.body:
            if (label := cells[self.sex_columns[0]]) not in seen and len(seen) < 100:
                meant = self.glossary(label, "sex")
                code = None if sex_of(meant) else sex_code(meant)
                is_new, seen[label] = code not in seen.values(), code
                if code and is_new:
                    yield code
                    if code == "2" or sum(map(str.isalpha, set(filter(None, seen.values())))) > 1:
                        return

    @cached_property
    def _codes(self) -> dict[str, str]:
        at, codes = self.sex_columns[0], list(self._all_codes())
        codes = ["0", "1", "2", "3", "9"] if "2" in codes else codes
        sexes = decode(codes, " ".join(self.header.names(at)[-1:]))
        shown = ", ".join(f"{code.upper()} as {sex}" for code, sex in sexes.items())
        if "2" in codes:
            shown = "1 as male, 2 as female, and 0, 3 or 9 as both"
        self.has_sex_codes = all(map(str.isdigit, codes))
        if sexes and (self.has_sex_codes or sexes.get("m") == "female"):
            self.remarks.note(
                f"column {self.header.shown(at)} is read with {shown}. Set labels if that is wrong."
            )
        return sexes


def ends_are_shared(ages: list[Span], remarks: Remarks) -> bool:
    """Whether groups are written 0-5, 5-10, so that each ends just before its second age."""
    groups = sorted({age for age in ages if age.low < age.high < OPEN})
    if len(groups) < 2 or any(one.high != other.low for one, other in pairwise(groups)):
        return False
    remarks.note(
        f"the ages {groups[0]}, {groups[1]} and so on are read as ending below their limit."
    )
    return True
