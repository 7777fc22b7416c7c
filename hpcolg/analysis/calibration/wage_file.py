"""Read a profile of wages by age from a small text table."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.config.text import decode
from hpcolg.errors import InputError

# No wage profile spans more than this factor.
WIDEST_PROFILE = 100.0
_COLUMNS = ("age", "wage")


def read_wages(path: str) -> tuple[Ints, Floats]:
    """Ages in order, and the wage at each. Lines above the header and other columns are skipped."""
    try:
        lines = decode(Path(path).read_bytes()).split("\n")
        rows = _below_header(lines, path)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check wage_profile.") from None
    except (UnicodeError, csv.Error):
        raise InputError(f"{path} is not a text table. Save it as CSV.") from None
    wages: dict[int, float] = {}
    for line, *cells in rows:
        age, wage = map(_number, cells)
        place = f"{path}, line {line}"
        if not (0 <= age <= 130 and age.is_integer()):
            raise InputError(f"{place}: {cells[0]!r} is not an age. Give one whole age a row.")
        if not 0 < wage < math.inf:
            raise InputError(
                f"{place}: {cells[1]!r} is not a wage. Give a plain number above 0, in levels, or "
                "remove the row."
            )
        if age in wages:
            raise InputError(f"{place}: age {age:g} is given twice. Keep one wage for each age.")
        wages[int(age)] = wage
    if not wages or max(wages.values()) > WIDEST_PROFILE * min(wages.values()):
        raise InputError(
            f"{path} has no wages, or some that differ by a factor over {WIDEST_PROFILE:g}. Give "
            "one for each age, without thousands separators."
        )
    ages = sorted(wages)
    return np.array(ages), np.array([wages[age] for age in ages])


def _below_header(lines: list[str], path: str) -> list[tuple[str, str, str]]:
    """The line number, age and wage of each row that is neither blank nor a comment."""
    for n, line in enumerate(lines):
        for delimiter in ",;\t| ":
            names = [name.lower() for name in _cells(line, delimiter)]
            if line.startswith("#") or any(names.count(name) != 1 for name in _COLUMNS):
                continue
            rows = []
            for number, text in enumerate(lines[n + 1 :], n + 2):
                cells = _cells(text, delimiter)
                if not any(cells) or cells[0].startswith("#"):
                    continue
                if any(cells[len(names) :]):
                    raise InputError(
                        f"{path}, line {number} has more cells than the header. Write decimals "
                        "with a point."
                    )
                named = dict(zip(names, cells, strict=False))
                rows.append((str(number), named.get("age", ""), named.get("wage", "")))
            return rows
    raise InputError(f"{path} has no header with the columns age and wage. Add the line age,wage.")


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return line.split()
    cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def _number(cell: str) -> float:
    # A comma that groups thousands scales all wages alike, or else makes the profile too wide.
    try:
        return float(cell.replace(",", ".") if re.fullmatch(r"\d+,\d+", cell) else cell)
    except ValueError:
        return math.nan
