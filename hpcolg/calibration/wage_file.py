"""Read a profile of wages by age from a small table."""

import math
from contextlib import closing

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.demography.readers.formats.files import open_sheets
from hpcolg.demography.readers.formats.sheets import Sheet
from hpcolg.demography.readers.language.labels import parse_age
from hpcolg.demography.readers.language.numbers import decimal_mark, parse_number
from hpcolg.errors import InputError

# No wage profile spans more than this factor.
WIDEST_PROFILE = 100.0
_COLUMNS = ("age", "wage")

Rows = list[tuple[int, str, str]]  # line number, age and wage


def read_wages(path: str) -> tuple[Ints, Floats]:
    """Ages in order, and the wage at each. Lines above the header and other columns are skipped."""
    with open_sheets(path) as sheets:
        rows, delimiter = _below_header(sheets, path)
    wages: dict[int, float] = {}
    column = [cell for _, _, cell in rows]
    for line, label, cell in rows:
        age, place = parse_age(label), f"{path}, line {line}"
        if age is None or age.low != age.high:
            raise InputError(f"{place}: {label!r} is not an age. Give one whole age a row.")
        wage = _number(cell, column, delimiter)
        if not wage > 0:
            raise InputError(
                f"{place}: {cell!r} is not a wage, or is ambiguous. Give a number above 0, in "
                "levels and without thousands separators, or remove the row."
            )
        if age.low in wages:
            raise InputError(f"{place}: age {age} is given twice. Keep one wage for each age.")
        wages[age.low] = wage
    if not wages or max(wages.values()) > WIDEST_PROFILE * min(wages.values()):
        raise InputError(
            f"{path} has no wages, or some that differ by a factor over {WIDEST_PROFILE:g}. Give "
            "one for each age, in one unit."
        )
    ages = sorted(wages)
    return np.array(ages), np.array([wages[age] for age in ages])


def _below_header(sheets: list[Sheet], path: str) -> tuple[Rows, str]:
    """The rows that are neither blank nor comments, and the delimiter that shows the header."""
    for sheet, delimiter in ((one, each) for one in sheets for each in one.delimiters):
        names, rows = list[str](), Rows()
        with closing(sheet.rows(delimiter)) as lines:
            for line, untrimmed in lines:
                cells = [cell.strip() for cell in untrimmed]
                if not any(cells) or cells[0].startswith("#"):
                    continue
                if not names:
                    lowered = [cell.lower() for cell in cells]
                    names = lowered if all(lowered.count(name) == 1 for name in _COLUMNS) else []
                elif any(cells[len(names) :]):
                    raise InputError(
                        f"{path}, line {line} has more cells than the header. Write decimals with "
                        "a point."
                    )
                else:
                    named = dict(zip(names, cells, strict=False))
                    rows.append((line, named.get("age", ""), named.get("wage", "")))
        if names:
            return rows, delimiter
    raise InputError(f"{path} has no header with the columns age and wage. Add the line age,wage.")


def _number(cell: str, column: list[str], delimiter: str) -> float:
    """NaN if it is none. The rest of the column settles a decimal mark that is in doubt."""
    try:
        return parse_number(cell, decimal_mark([cell, *column], delimiter)) or math.nan
    except ValueError:
        return math.nan
