"""Files that are not tables of text, by their first bytes."""

import re

_EXPORT = "Export it as CSV."
_UNPACK = "Unpack it first; only gzip and zip are read as they are."
_DOWNLOAD = "Download the table as CSV or .xlsx."
_KINDS = [
    (
        rb"(?is)\s*(<\?xml[^>]*>\s*|<!--.*?-->\s*){0,9}"
        rb"<(!doctype html|html|head|body|script|table|meta)",
        "a web page, and not the data",
        "Open its address in a browser, sign in if need be, and download the table as CSV.",
    ),
    (rb"\s*<(\?xml|\w+:\w+ )", "an XML file", _DOWNLOAD),
    (rb"\s*(\{\s*\"|\[\s*[\[{])", "a JSON file", _DOWNLOAD),
    (rb"\s*(CHARSET|AXIS-VERSION|CODEPAGE)=", "a PC-Axis file", _DOWNLOAD),
    (rb"%PDF-", "a PDF document", _DOWNLOAD),
    (rb"\x89PNG|\xff\xd8\xff", "a picture", _DOWNLOAD),
    (rb"version https://git-lfs", "a Git LFS pointer, and not the data", "Run git lfs pull."),
    (rb"\xd0\xcf\x11\xe0", "an old or encrypted Excel file", "Save it as .xlsx or CSV."),
    (rb"\$FL[23]", "an SPSS file", _EXPORT),
    (rb"\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}", "a SAS file", _EXPORT),
    (rb"RD[AX]\d\n|X\n\0\0\0", "an R data file", _EXPORT),
    (rb"MATLAB \d", "a MATLAB file", _EXPORT),
    (rb"PAR1", "a Parquet file", _EXPORT),
    (rb"ARROW1|FEA1", "an Arrow file", _EXPORT),
    (rb"\x89HDF|CDF[\x01\x02]", "an HDF5 or NetCDF file", _EXPORT),
    (rb"SQLite format", "an SQLite database", _EXPORT),
    (rb"\x80[\x02-\x05]|\x93NUMPY", "a file of Python objects", _EXPORT),
    (rb"BZh\d1AY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ", "an xz archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"(?s).{257}ustar", "a tar archive", _UNPACK),
    (rb"PK\x03\x04|\x1f\x8b", "a workbook or an archive inside an archive", "Unpack it first."),
]
_MEMBERS = {
    "content.xml": "an OpenDocument file",
    "xl/workbook.bin": "a binary Excel workbook",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "an Apple Numbers file",
}


def is_stata(head: bytes) -> bool:
    """Formats before 117 start with their number, the byte order and a 1."""
    return re.match(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01", head) is not None


def foreign_kind(head: bytes) -> str | None:
    """What a file is and what to do about it, if it is of a kind that is not read."""
    return next((f"{kind}. {cure}" for sign, kind, cure in _KINDS if re.match(sign, head)), None)


def foreign_archive(members: list[str]) -> str | None:
    """What a zip file is and what to do about it, if it is of a kind that is not read."""
    kinds = (kind for member, kind in _MEMBERS.items() if member in members)
    return next((f"{kind}. Save the table as .xlsx or CSV." for kind in kinds), None)
