"""From a file, perhaps compressed or a workbook, to numbered rows of text."""

import csv
import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Generator, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from typing import IO, cast

from hpcolg.config.source import Source
from hpcolg.config.text import wide_or_marked_encoding
from hpcolg.demography.readers.formats import kinds
from hpcolg.demography.readers.formats.sheets import Rows, Sheet
from hpcolg.demography.readers.formats.stata import stata_sheet
from hpcolg.demography.readers.formats.workbooks import open_workbook
from hpcolg.errors import InputError

LARGEST_FILE = 2 * 2**30
# A workbook's strings are held in memory, unlike its rows.
_LARGEST_STRINGS = 64 * 2**20
_LONGEST_LINE = 2**20
# Deflate cannot shrink anything further than this.
_BEST_COMPRESSION = 1032
_DELIMITERS = ("\t", ";", "|", ",", " ")


def open_source(source: Source) -> AbstractContextManager[list[Sheet]]:
    """The sheets of a source's file, or its inline table."""
    if (text := source.inline_text) is None:
        return open_sheets(source.file, source.sheet)
    if source.sheet is not None:
        raise InputError(f"{source.name} is no workbook, so sheet has no effect. Remove it.")

    def rows(delimiter: str) -> Rows:
        yield from enumerate((line.split(delimiter) for line in text.splitlines()), start=1)

    return nullcontext([Sheet("", (",",), rows)])


@contextmanager
def open_sheets(path: str, wanted: str | None = None) -> Iterator[list[Sheet]]:
    """A text file's one table, or a workbook's sheets. Damage found on the way is an InputError."""
    if not os.path.isfile(path):
        fault = "is no regular file" if os.path.exists(path) else "does not exist"
        raise InputError(f"{path} {fault}. Check the path.")
    try:
        _check_size(path, os.path.getsize(path))
        if _is_workbook(path):
            with open_workbook(path, wanted) as sheets:
                yield sheets
        elif wanted is not None:
            raise InputError(f"{path} is no workbook, so sheet has no effect. Remove it.")
        else:
            _check_unpacked_size(path)
            yield [_only_sheet(path)]
    except (EOFError, zlib.error, zipfile.BadZipFile, gzip.BadGzipFile, UnicodeError) as error:
        raise InputError(f"{path} is damaged or cut short ({error}). Get it again.") from None
    except PermissionError:
        raise InputError(f"Cannot read {path}. Check its permissions.") from None


def _only_sheet(path: str) -> Sheet:
    with open_bytes(path) as file:
        head = file.read(1000)
    if kinds.is_stata(head):
        return stata_sheet(path, partial(open_bytes, path))
    text = head.decode(wide_or_marked_encoding(head) or "utf-8", errors="ignore")
    if kind := kinds.foreign_kind(head) or kinds.foreign_kind(text.encode()):
        raise InputError(f"{path} is {kind}")
    return Sheet("", _DELIMITERS, partial(_text_rows, path))


def _check_size(path: str, size: int) -> None:
    if size > LARGEST_FILE:
        raise InputError(
            f"{path} holds more than the limit of {LARGEST_FILE / 2**30:g} GB, unpacked. Cut it "
            "down to the places that you need."
        )


def _signature(path: str) -> bytes:
    with open(path, "rb") as file:
        return file.read(4)


def _check_unpacked_size(path: str) -> None:
    """A gzip file's own record of its size wraps at 4 GB, so count the bytes."""
    is_gzip = _signature(path)[:2] == b"\x1f\x8b"
    if is_gzip and os.path.getsize(path) * _BEST_COMPRESSION > LARGEST_FILE:
        with gzip.open(path) as file:
            while file.read(2**22):
                _check_size(path, file.tell())


def _is_workbook(path: str) -> bool:
    if _signature(path) != b"PK\x03\x04":
        return False
    with zipfile.ZipFile(path) as archive:
        members = archive.infolist()
    _check_size(path, sum(member.file_size for member in members))
    if kind := kinds.foreign_archive([member.filename for member in members]):
        raise InputError(f"{path} is {kind}")
    if all(member.filename != "xl/workbook.xml" for member in members):
        return False
    if any(m.file_size > _LARGEST_STRINGS and "sheets/" not in m.filename for m in members):
        raise InputError(f"{path} holds over 64 MB beside its sheets. Save the sheet as CSV.")
    return True


@contextmanager
def open_bytes(path: str) -> Iterator[IO[bytes]]:
    """A file's content, unpacked if it is in gzip or alone in a zip."""
    signature = _signature(path)
    if signature == b"PK\x03\x04":
        with zipfile.ZipFile(path) as archive, _only_member(path, archive) as file:
            yield file
    else:
        with (gzip.open if signature[:2] == b"\x1f\x8b" else open)(path, "rb") as stream:
            yield cast(IO[bytes], stream)


def _only_member(path: str, archive: zipfile.ZipFile) -> IO[bytes]:
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
    if len(names) != 1:
        raise InputError(
            f"{path} is an archive of {len(names)} files. Unpack it, or save the table as CSV."
        )
    try:
        return archive.open(names[0])
    except RuntimeError as error:
        raise InputError(f"Cannot unpack {path} ({error}). Unpack it first.") from None


def _lines(path: str) -> Generator[str, None, None]:
    with open_bytes(path) as binary:
        encoding = wide_or_marked_encoding(binary.read(400))
        binary.seek(0)
        errors = "surrogateescape" if encoding in (None, "utf-8-sig") else "strict"
        text = io.TextIOWrapper(binary, encoding or "utf-8", errors)
        for line in iter(partial(text.readline, _LONGEST_LINE), ""):
            if len(line) == _LONGEST_LINE:
                raise InputError(f"{path} is not a table of text. Save it as CSV or .xlsx.")
            yield (line if line.isascii() else _decoded(line)).replace("\0", "")


def _decoded(line: str) -> str:
    """Bytes that were not UTF-8 are cp1252."""

    def as_cp1252(stray: re.Match[str]) -> str:
        return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")

    return re.sub("[\udc80-\udcff]+", as_cp1252, line).replace("\ufeff", "")


def _text_rows(path: str, delimiter: str) -> Rows:
    lines = _lines(path)
    if delimiter == " ":
        lines = (" ".join(line.split()) for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error:
        raise InputError(
            f"{path}, row {reader.line_num}: a cell is too long. Close any open quotation mark."
        ) from None
    finally:
        lines.close()
