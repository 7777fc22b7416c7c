"""A life table without calendar years: a column of ages, and one of qx, mx, px or lx."""

import itertools
from collections.abc import Iterator
from contextlib import closing

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.config.source import Source
from hpcolg.demography.countries import plain
from hpcolg.demography.readers import wording
from hpcolg.demography.readers.files import Row, open_sheets
from hpcolg.demography.readers.labels import OPEN, SEX_OF, Span, parse_age
from hpcolg.demography.readers.layout import Layout, find_layout
from hpcolg.demography.readers.numbers import decimal_mark, parse_number
from hpcolg.demography.readers.selection import listing
from hpcolg.errors import InputError, suggestion

_SURVIVORS = "survivors"
# Of several in one file, the first is used.
_MEASURES = (wording.DEATH_PROBABILITY, wording.DEATH_RATE, wording.SURVIVAL, _SURVIVORS)
_MOST_ROWS = 2000


def read_undated(source: Source, notes: list[str]) -> tuple[Floats, Floats] | None:
    """Ages, and survival to each from the first; or None if the file is not such a table."""
    with open_sheets(source.file, source.sheet) as sheets:
        found = [(sheet, layout) for sheet in sheets if (layout := find_layout(sheet))]
        if not found or any(_is_dated(layout) for _, layout in found):
            return None
        if len(found) > 1:
            names = listing(sheet.name for sheet, _ in found)
            raise InputError(f"{source.file} has tables in the sheets {names}. Set sheet to one.")
        ((sheet, layout),) = found
        with closing(sheet.rows(layout.delimiter)) as rows:
            below = (row for row in rows if row[0] > layout.header_row and any(row[1]))
            body = [(n, layout.unpacked(cells)) for n, cells in itertools.islice(below, _MOST_ROWS)]
    try:
        return _survival(source, layout, body, notes)
    except ValueError as error:
        raise InputError(f"{source.file}: {error}") from None


def _is_dated(layout: Layout) -> bool:
    return "year" in layout.keys or "age" not in layout.keys or any(c.years for c in layout.values)


def _survival(
    source: Source, layout: Layout, body: list[Row], notes: list[str]
) -> tuple[Floats, Floats]:
    for key in ("location", "variant", "years"):
        if getattr(source, key) is not None:
            raise ValueError(f"{key} has no effect on a table without years. Remove it.")
    if len(body) == _MOST_ROWS:
        raise ValueError("it has too many rows for one life table. Add a column of years.")
    curves = {
        sex: _curve(source, layout.header[at], measure, by_age)
        for at, measure, named_sex in reversed(list(_columns(source, layout)))
        for sex, by_age in _column(source, layout, body, at, named_sex).items()
        if source.sex in (None, sex) and by_age
    }
    if not curves:
        raise ValueError(
            f"it has no values{f' for the sex {source.sex}' * bool(source.sex)}. Add them."
        )
    used = [curves["both"]] if "both" in curves else list(curves.values())
    if len(used) > 1:
        notes.append("the sexes count equally at the first age.")
    ages = [age for age in used[0] if all(age in curve for curve in used)]
    survival = [[curve[age] / curve[ages[0]] for age in ages] for curve in used]
    return np.array(ages, dtype=float), np.mean(survival, axis=0)


def _columns(source: Source, layout: Layout) -> Iterator[tuple[int, str, str | None]]:
    """The position, measure and any sex of each column of the best measure that there is."""
    labels = {*layout.keys.values(), *layout.places}
    names = {at: name for at, name in enumerate(layout.header) if name and at not in labels}
    if source.column:
        chosen = {at: name for at, name in names.items() if plain(name) == plain(source.column)}
        if not chosen:
            hint = (
                suggestion(source.column, names.values()) or f" It has {listing(names.values())}."
            )
            raise ValueError(f"it has no column {source.column!r}.{hint}")
        names = chosen

    def measure_of(name: str) -> str | None:
        # Lx, with one capital, is the years lived.
        if "survivors" in name.lower() or {"lx", "l(x)", "LX", "L(X)"} & set(
            name.replace("_", " ").split()
        ):
            return _SURVIVORS
        is_bare = len(names) == 1 or plain(name) in SEX_OF
        stated = wording.read_facts(name).measure
        return stated if stated in _MEASURES or not is_bare else source.measure

    for measure in [source.measure] if source.measure else _MEASURES:
        if columns := [at for at, name in names.items() if measure_of(name) == measure]:
            for at in columns:
                yield at, measure, SEX_OF.get(plain(names[at])) or wording.read_facts(names[at]).sex
            return
    raise ValueError(
        f"it is unclear which of {listing(names.values())} holds {source.measure or 'mortality'}. "
        "Name a column qx, mx, px or lx, or set column and measure."
    )


def _column(
    source: Source, layout: Layout, body: list[Row], at: int, named_sex: str | None
) -> dict[str, dict[Span, float]]:
    """A column's numbers by sex and age. Footnotes and totals are passed over."""
    try:
        mark = source.decimal or decimal_mark((cells[at] for _, cells in body), layout.delimiter)
    except ValueError as unclear:
        raise ValueError(f'{unclear} is ambiguous. Set decimal to "." or ",".') from None
    by_sex: dict[str, dict[Span, float]] = {}
    for number, cells in body:
        label = cells[layout.keys["age"]]
        if (age := parse_age(label)) is None:
            if cells[at].strip()[:1].isdigit() and not layout.is_total(cells):
                raise ValueError(
                    f"row {number}: {label[:40]!r} is no age. Write 65, 65-69 or 100+."
                )
            continue
        if any(map(str.strip, cells[len(layout.header) :])):
            raise ValueError(f"row {number} has more cells than the header. Quote its numbers.")
        said = plain(cells[layout.keys["sex"]]) if "sex" in layout.keys else ""
        by_age = by_sex.setdefault(named_sex or SEX_OF.get(said) or source.sex or "both", {})
        if age in by_age:
            raise ValueError(f"row {number} repeats age {age}. Keep one table in the file.")
        try:
            value = parse_number(cells[at], mark)
        except ValueError:
            raise ValueError(
                f"row {number}: {cells[at][:40]!r} is no number. Correct it."
            ) from None
        if value is not None:
            by_age[age] = value
    return by_sex


def _curve(source: Source, name: str, measure: str, by_age: dict[Span, float]) -> dict[int, float]:
    """Survivors by exact age: at the ends of the age groups, where alone they are known."""
    groups = sorted(by_age)
    starts, numbers = [group.low for group in groups], np.array([by_age[g] for g in groups])
    # A column called survival that starts at one counts the survivors too.
    if measure == _SURVIVORS or (measure == wording.SURVIVAL and numbers[0] == 1):
        if numbers[0] <= 0 or numbers[-1] < 0 or (np.diff(numbers) > 0).any():
            raise ValueError(f"{name} counts survivors, which cannot rise with age. Correct it.")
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

    numbers *= wording.UNITS[source.unit or wording.read_facts(name).unit or "fraction"]
    largest = 5.0 if measure == wording.DEATH_RATE else 1.0
    if (wrong := np.flatnonzero((numbers < 0) | (numbers > largest))).size:
        raise ValueError(
            f"{name} at age {groups[wrong[0]]} gives a {measure.replace('_', ' ')} of "
            f"{numbers[wrong[0]]:g}, which is impossible. Correct it, or set unit."
        )
    numbers = numbers[: len(starts) - 1]
    chances = {
        wording.DEATH_RATE: np.exp(-numbers * np.diff(starts)),
        wording.DEATH_PROBABILITY: 1.0 - numbers,
    }.get(measure, numbers)
    return dict(zip(starts, [1.0, *chances.cumprod().tolist()], strict=True))
