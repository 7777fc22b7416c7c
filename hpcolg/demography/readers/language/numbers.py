"""Numbers with either decimal mark, and with separators between thousands."""

import math
import re
import unicodedata
from collections.abc import Iterable

from hpcolg.errors import InputError

_MISSING = {"", ".", "..", "...", "....", "…", ":", "-", "–", "—", "/"}
_MISSING |= {"na", "n/a", "n.a.", "#n/a", "nan", "null", "nd", "n.d."}
_SPACES = re.compile(r"[\s'’]")
_START = re.compile(r"\W*\d")
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([ {other}]\d{{2,3}})*[ {other}]\d{{3}})([{mark}]\d*)?"
        r"([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}


def decimal_mark(cells: Iterable[str], delimiter: str) -> str:
    """The mark of the first cell that can be read only one way. Raises InputError if in doubt."""
    unclear = ""
    for cell in cells:
        cell = unicodedata.normalize("NFKC", cell).strip()
        marks = re.findall("[.,]", cell)
        if not marks or not re.match(r"[-+]?[.,]?\d", cell):
            continue
        if _EITHER_WAY.fullmatch(cell):
            unclear = unclear or cell
        elif len(marks) > 1 and len(set(marks)) == 1:
            return "." if marks[0] == "," else ","
        else:
            return str(marks[-1])
    # Comma-separated files have decimal points, and so do all but semicolon-separated ones.
    if not unclear or delimiter == "," or ("." in unclear and delimiter != ";"):
        return "."
    raise InputError(
        f"{unclear} is ambiguous, since its mark may be a decimal mark or separate thousands. Set "
        'decimal to "." or ",".'
    )


def parse_number(cell: str, mark: str, flagged: bool = False) -> float | None:
    """The number, or None where it is marked as missing. Raises ValueError for anything else.

    `flagged` allows Eurostat's letters after the number.
    """
    if mark == "." and "_" not in cell:
        try:
            if math.isfinite(number := float(cell)):
                return number
        except ValueError:
            pass
    text = re.sub("[¹²³⁰-⁹\u200b]", "", cell).replace("−", "-")
    text = _SPACES.sub(" ", unicodedata.normalize("NFKC", text)).strip(' ="')
    text = re.sub(r"(?<=\d) ?(\*+|\([epr]\))$", "", text)  # estimated, provisional or revised
    if flagged:
        text = re.sub(r" +@?[A-Za-z]{1,4}$", "", text)
    if text.lower() in _MISSING:
        return None
    digits = text.removesuffix("%").rstrip()
    if not _NUMBER[mark].fullmatch(digits):
        raise ValueError(cell)
    bare = re.sub("[ ,]" if mark == "." else "[ .]", "", digits).replace(",", ".")
    if not math.isfinite(number := float(bare)):
        raise ValueError(cell)
    return number if digits == text else round(number / 100, 15)


def is_number(cell: str) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return bool(_START.match(cell)) and any(_reads(cell, mark) for mark in ".,")


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or marks a missing value."""
    return not any(map(str.isdigit, cell)) and _reads(cell, ".")


def _reads(cell: str, mark: str) -> bool:
    try:
        parse_number(cell, mark, flagged=True)
    except ValueError:
        return False
    return True
