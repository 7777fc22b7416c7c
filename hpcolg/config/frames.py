"""pandas and xarray objects as plain values of a config, which a result then stores.

A schedule becomes a dict by year. A demographic table becomes an inline table: the text of a CSV
file under a title, which stands wherever the path of such a file could.
"""

import hashlib
import math
import re
import sys
from collections import Counter
from numbers import Real
from typing import Any

_MOST_VALUES = 250_000
_TABLE_KEYS = ("population", "survival", "mortality", "fertility", "life_table")
# A column of such a name says which measure of mortality it holds.
_MORTALITY_NAMES = ("death_rate", "death_probability", "mx", "qx", "px", "lx")
# An index of such a name makes a schedule go by year of birth.
_BIRTH_NAMES = re.compile(r"born|birth([ _]?(year|cohort))?|year[ _]of[ _]birth")
# These schedules may hold words in place of numbers.
_WORDED_KEYS = ("indexation", "revaluation")
_TITLE = re.compile(r"# (\w+ table) of [\d,]+ values, checksum \w+(?=\n)")
_GROUP = re.compile(r"[0-9]{1,5}(-[0-9]{1,5}|\+)")
_FORMS = "Give the columns year, age and value, or years as the index and ages as the columns"


def inline_title(text: str) -> re.Match[str] | None:
    """The title of an inline table, whose group 1 is its name. None for any other text."""
    return _TITLE.match(text)


def abridged(text: str) -> str:
    """A text, or only its title if it is an inline table."""
    return title[0].removeprefix("# ") if (title := inline_title(text)) else text


def is_frame(value: object) -> bool:
    """Whether it holds labelled data. A library that is not imported has made no such object."""
    kinds = {"pandas": ("DataFrame", "Series"), "xarray": ("DataArray", "Dataset")}
    return any(
        isinstance(value, getattr(sys.modules.get(library), name, ()))
        for library, names in kinds.items()
        for name in names
    )


def plain_frame(data: Any, key: str) -> Any:
    """What the dotted key takes in place of the data. Raises ValueError for faulty data."""
    if hasattr(data, "data_vars"):
        raise ValueError('it is a whole Dataset. Give one variable, as in dataset["population"]')
    if not data.ndim:
        return data.item()
    if not data.size:
        raise ValueError("it is empty. Give at least one value")
    # A bare table among a job's projections.files is a population.
    kind = re.sub(r"\.file$", "", key).rpartition(".")[2].replace("files", "population")
    if kind == "spending_by_age" and hasattr(data, "columns"):
        return _profiles(data, key)
    if kind in _TABLE_KEYS and ".spending_by_age." not in key:
        return _inline_table(_by_year_and_age(data, kind), kind)
    series = data.to_series() if hasattr(data, "dims") else data
    if series.ndim > 1 or series.index.nlevels > 1:
        raise ValueError(
            f"it has several dimensions, which only {', '.join(_TABLE_KEYS)} may have. Give a "
            "Series by year or age"
        )
    is_unlabelled = _is_default(series.index) or series.index.name in _bare_dimensions(data)
    has_words, name = kind in _WORDED_KEYS, _name(series.index.name)
    if is_unlabelled or (not has_words and all(isinstance(value, str) for value in series)):
        return series.tolist()
    rows = _checked_rows(series.rename_axis("age" if name == "age" else "year"), has_words)
    schedule: dict[str, Any] = {year: value for (year,), value in rows}
    return schedule | ({"by": "birth"} if _BIRTH_NAMES.fullmatch(name) else {})


def _profiles(frame: Any, key: str) -> dict[str, Any]:
    """A schedule for each column."""
    if frame.columns.has_duplicates:
        raise ValueError("its columns have duplicate names. Give each profile its own")
    if ages := [column for column in frame.columns if _name(column) == "age"]:
        frame = frame.set_index(ages)
    return {str(name): plain_frame(own, f"{key}.{name}") for name, own in frame.items()}


def _name(label: object) -> str:
    name = str(label).strip().lower()
    return {"years": "year", "time": "year", "ages": "age"}.get(name, name)


def _is_default(index: Any) -> bool:
    """Whether an index only numbers the rows."""
    return index.names == [None] and index.tolist() == list(range(len(index)))


def _bare_dimensions(data: Any) -> list[str]:
    return [dim for dim in getattr(data, "dims", ()) if dim not in data.coords]


def _by_year_and_age(data: Any, kind: str) -> Any:
    """A Series with the levels year and age, or age alone, named as its column in the file."""
    measures = _MORTALITY_NAMES if kind in ("mortality", "life_table") else ()
    if bare := _bare_dimensions(data):
        raise ValueError(f"its dimension {bare[0]} has no coordinates. Add them with assign_coords")
    if hasattr(data, "dims"):
        series = data.to_series()
    elif data.ndim == 1:
        series = data
    else:
        series = _from_frame(data, ("value", kind, *measures))
    levels = list(map(_name, series.index.names))
    levels = {("none",): ["age"], ("none", "none"): ["year", "age"]}.get(tuple(levels), levels)
    if sorted(levels) not in (["age"], ["age", "year"]):
        raise ValueError(
            f"it goes by {', '.join(map(str, series.index.names))}, but must go by year and age "
            "alone. Rename these, and select from or sum over any others"
        )
    series = series.rename_axis(levels).rename(series.name if series.name in measures else "value")
    return series.swaplevel() if levels == ["age", "year"] else series


def _from_frame(frame: Any, value_names: tuple[str, ...]) -> Any:
    names = list(map(_name, frame.columns))
    if frame.columns.nlevels > 1 or len(set(names)) < len(names):
        raise ValueError(f"its columns have duplicate names, or several levels. {_FORMS}")
    labels = [column for column in frame.columns if _name(column) in ("year", "age")]
    if labels:
        has_labels = any(_name(level) in ("year", "age") for level in frame.index.names)
        frame = frame.set_index(labels, append=has_labels)
    others = list(map(_name, frame.columns))
    if len(others) == 1 and others[0] in value_names:
        return frame.iloc[:, 0].rename(others[0])
    if not others or frame.index.nlevels > 1 or any(name[:1].isalpha() for name in others):
        raise ValueError(f"it has the columns {', '.join(names[:8])}. {_FORMS}")
    has_years_across = frame.index.name is None and all(re.match(r"\d{4}", n) for n in others)
    if has_years_across or _name(frame.index.name) == "age" or _name(frame.columns.name) == "year":
        frame = frame.T
    if _is_default(frame.index):
        raise ValueError(f"its index only numbers the rows. {_FORMS}")
    return frame.rename_axis(index="year", columns="age").T.unstack()


def _label(label: Any, axis: str) -> str:
    """A year, an age or a group of either, as a file would have it."""
    if axis == "year" and isinstance(getattr(label, "year", None), int):
        if hasattr(label, "end_time") and label.start_time.year != label.end_time.year:
            raise ValueError(f"the period {label} is not within one calendar year. Give years")
        return str(label.year)
    text = str(label).strip().removesuffix(".0")
    if re.fullmatch("[0-9]{1,5}", text):
        return str(int(text))
    if not _GROUP.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is no {axis}. Give whole numbers")
    return text


def _checked_rows(series: Any, has_words: bool = False) -> list[tuple[tuple[str, ...], float]]:
    """The labels and value of each entry, in order of the labels."""
    if len(series) > _MOST_VALUES:
        raise ValueError(f"it has over the limit of {_MOST_VALUES:,} values. Give fewer years")
    axes, columns = series.index.names, []
    for axis in axes:
        codes, labels = series.index.get_level_values(axis).factorize(use_na_sentinel=False)
        texts = [_label(label, axis) for label in labels]
        columns.append([texts[code] for code in codes])
    rows = list(zip(zip(*columns, strict=True), series.tolist(), strict=True))
    counts = Counter(labels for labels, _ in rows)
    for labels, value in rows:
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        is_valid = math.isfinite(value) if is_number else has_words and isinstance(value, str)
        if counts[labels] > 1 or not is_valid:
            place = ", ".join(map(" ".join, zip(axes, labels, strict=True)))
            if counts[labels] > 1:
                raise ValueError(f"{place} has duplicate values. Give one for each")
            shown = "the text " * isinstance(value, str) + f"{value!r:.40}"
            raise ValueError(f"the value for {place} is {shown}. Give a finite number")
    return sorted(rows, key=lambda row: [int(re.split("[-+]", text)[0]) for text in row[0]])


def _inline_table(series: Any, kind: str) -> str:
    # A float prints with as many digits as it takes to read the same one back.
    rows = [f"{','.join(labels)},{float(value)!r}\n" for labels, value in _checked_rows(series)]
    content = ",".join([*series.index.names, series.name]) + "\n" + "".join(rows)
    checksum = hashlib.sha256(content.encode()).hexdigest()[:8]
    name = kind.removesuffix("_table")
    return f"# {name} table of {len(rows):,} values, checksum {checksum}\n{content}"
