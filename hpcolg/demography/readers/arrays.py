"""The values that a config takes from a file, as arrays."""

import io
import os
import zipfile
import zlib
from array import array
from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Bools, Floats, Ints
from hpcolg.config.source import Source
from hpcolg.demography.readers.formats.files import open_bytes
from hpcolg.demography.remarks import Remarks
from hpcolg.demography.splitting import OLDEST
from hpcolg.errors import InputError

# The measures of mortality, the best first.
_MORTALITY = ("survival", "death_probability", "death_rate")
_MOST_VALUES = 12_000_000
_LARGEST_SIMPLE_FILE = 2**24


@dataclass(frozen=True)
class ValueArrays:
    """One measure, for one place and sex. `years` and `ages` are `[value, low | high]`."""

    source: Source
    measure: str
    years: Ints
    ages: Ints
    values: Floats
    rows: Ints
    place: str = ""
    country: int | None = None
    sex: str = "both"
    unit_is_known: bool = False
    date: str | None = None  # the day of a count
    country_in_title: int | None = None

    def where(self, kept: Bools) -> "ValueArrays":
        """The values that are kept."""
        arrays = {name: getattr(self, name)[kept] for name in ("years", "ages", "values", "rows")}
        return replace(self, **arrays)


def read_arrays(
    source: Source, role: str, countries: tuple[int, ...], remarks: Remarks
) -> list[ValueArrays]:
    """A file's values for the config key `role`, apart by place and sex."""
    if simple := _simple_table(source, role):
        return [simple]
    from hpcolg.demography.readers.file_reader import FileReader

    reading, measures = FileReader(source, role, countries), set()
    wanted = _MORTALITY if role in ("survival", "mortality") else (role,)
    found: dict[tuple[str, int | None, str, str], tuple[array[int], array[float]]] = {}
    for count, record in enumerate(reading):
        place, sex, years, age, measure, value, row, is_estimate, _ = record
        measures.add(measure)
        if measure not in wanted:
            continue
        if (key := (*place, sex, measure)) not in found:
            found[key] = array("i"), array("d")
            _check_one_place(source, countries, list(dict.fromkeys(key[0] for key in found)))
        if count > _MOST_VALUES:
            raise InputError(f"{source.name}: too many values are selected. Set sex, or years.")
        found[key][0].extend((*years, *age, row, is_estimate))
        found[key][1].append(value)
    if not found:
        raise InputError(
            f"{source.name} holds {', '.join(sorted(measures))}, and not {role}. Name another "
            "file, or set measure if that is wrong."
        )
    remarks.adopt(reading.remarks, "")
    best: dict[tuple[str, str], ValueArrays] = {}
    for name, country, sex, measure in sorted(found, key=lambda k: wanted.index(k[3])):
        labels, values = found.pop((name, country, sex, measure))
        table = np.array(labels, dtype=np.int64).reshape(-1, 6)
        years_of, ages_of, rows = table[:, :2], table[:, 2:4], table[:, 4]
        date = reading.context.date if measure == "population" else None
        origin = name, country, sex, reading.unit_is_known, date, reading.context.country
        cells = ValueArrays(source, measure, years_of, ages_of, np.array(values), rows, *origin)
        # A projection may repeat the last year of the estimates.
        estimated = table[:, 5] == 1
        if (is_repeated := ~estimated & np.isin(table[:, 0], table[estimated, 0])).any():
            remarks.note("where estimates and a projection have the same year, the first are used.")
        cells = _at_middle_years(cells.where(~is_repeated), remarks)
        # Over a group of ages, a death rate says more than a probability.
        is_grouped = np.median(np.diff(np.unique(table[:, 2]), append=999)) > 1
        if (name, sex) not in best or (is_grouped and measure == "death_rate"):
            best[name, sex] = cells
    remarks.note_unused(measures - {cells.measure for cells in best.values()})
    if role != "fertility" and {"both"} < {sex for _, sex in best}:
        remarks.note("the values for both sexes are used, and not those for each.")
    return list(best.values())


def _at_middle_years(cells: ValueArrays, remarks: Remarks) -> ValueArrays:
    """Date moving means, such as life tables of three years each, by their middle year."""
    starts, widths = np.unique(cells.years[:, 0]), np.unique(np.diff(cells.years))
    is_moving = len(widths) == 1 and len(starts) > 1 and np.diff(starts).max() < widths[0]
    if not is_moving or cells.measure == "population":
        return cells
    remarks.note("the periods overlap, so each stands for its middle year.")
    return replace(cells, years=(cells.years[:, :1] + widths[0] // 2).repeat(2, axis=1))


def _check_one_place(source: Source, countries: tuple[int, ...], places: list[str]) -> None:
    if len(places) > 1 and not source.location and not countries:
        raise InputError(
            f"{source.name} has several locations, among them {places[0]} and {places[1]}. Choose "
            f'with {{ file = "...", location = "{places[0]}" }}, or name the region\'s countries.'
        )


def _simple_table(source: Source, role: str) -> ValueArrays | None:
    """The fast path for a faultless `year,age,value`. None sends it to the general reader."""
    if role not in ("population", "survival") or source.model_fields_set != {"file"}:
        return None
    try:
        content = (source.inline_text or "").encode()
        if os.path.isfile(source.name) and not content:
            with open_bytes(source.file) as file:
                content = file.read(_LARGEST_SIMPLE_FILE)
        header, _, body = content.strip().partition(b"\n")
        if header.strip() != b"year,age,value" or not body or len(content) == _LARGEST_SIMPLE_FILE:
            return None
        kinds = [("year", "i8"), ("age", "i8"), ("value", "f8")]
        table = np.loadtxt(io.BytesIO(body), kinds, delimiter=",", comments=None, ndmin=1)
    except (OSError, EOFError, ValueError, zlib.error, zipfile.BadZipFile):
        return None
    year, age, values = table["year"], table["age"], table["value"]
    low, high = (0.0, 1e13) if role == "population" else (0.5, 1.0)
    if not (
        len(table) == body.count(b"\n") + 1
        and content.startswith(b"year")
        and 0 <= values.min() <= values.max() <= high
        and (role == "survival" or values.max() > 1)
        and 0 <= year.min() <= year.max() < 100_000
        and 0 <= age.min() <= age.max() <= OLDEST
        and 2 * np.count_nonzero(values > low) > len(values)
    ):
        return None
    years, ages = (np.broadcast_to(labels[:, None], (len(table), 2)) for labels in (year, age))
    return ValueArrays(source, role, years, ages, values, np.arange(2, len(table) + 2))
