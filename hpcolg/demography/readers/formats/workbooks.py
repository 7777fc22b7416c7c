"""The sheets of an Excel workbook."""

import re
import shutil
import tempfile
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, Any

from hpcolg.demography.readers.formats.sheets import Rows, Sheet
from hpcolg.errors import InputError, suggestion

_STRICT = b"http://purl.oclc.org/ooxml/"
# A part's namespaces, and all of a list of relationships, lie within this many bytes.
_OPENING = 2**22


@contextmanager
def open_workbook(path: str, wanted: str | None) -> Iterator[list[Sheet]]:
    """All sheets, or the one that is wanted."""
    import openpyxl

    with ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open(path, "rb"))
        stack.enter_context(warnings.catch_warnings())
        # It warns of styles and extensions, none of which bears on the values.
        warnings.filterwarnings("ignore", module="openpyxl")
        with _faults(path):
            with zipfile.ZipFile(path) as archive:
                if _STRICT in archive.read("xl/workbook.xml"):
                    file = stack.enter_context(tempfile.TemporaryFile())
                    _as_transitional(archive, file)
            book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
        names = tuple(book.sheetnames)
        sheets = [
            Sheet(s.title, ("",), partial(_rows, path, s), siblings=names) for s in book.worksheets
        ]
        chosen = [s for s in sheets if wanted is None or s.name.casefold() == wanted.casefold()]
        if wanted is not None and not chosen:
            there = [sheet.name for sheet in sheets]
            hint = suggestion(wanted, there)
            raise InputError(f"{path} has no sheet {wanted!r}, only {', '.join(there)}.{hint}")
        yield chosen


def _as_transitional(strict: zipfile.ZipFile, target: IO[bytes]) -> None:
    """Strict Open XML has other namespaces, in which openpyxl finds no sheets."""
    known = re.compile(re.escape(_STRICT) + rb"(\w+)/")
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in strict.namelist():
            with strict.open(name) as part, copy.open(name, "w", force_zip64=True) as written:
                opening = part.read(_OPENING)
                written.write(known.sub(rb"http://schemas.openxmlformats.org/\1/2006/", opening))
                shutil.copyfileobj(part, written)


@contextmanager
def _faults(path: str) -> Iterator[None]:
    try:
        yield
    except (KeyError, ValueError, TypeError, IndexError, SyntaxError, OSError) as error:
        raise InputError(f"{path} is a damaged workbook ({error}). Save it again.") from None


def _rows(path: str, sheet: Any, _delimiter: str) -> Rows:
    sheet.reset_dimensions()  # some programs record them wrongly
    with _faults(path):
        for number, cells in enumerate(sheet.iter_rows(values_only=True), start=1):
            yield number, ["" if cell is None else str(cell) for cell in cells]
