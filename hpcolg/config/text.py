"""Decode text as editors and spreadsheets really save it."""

import codecs

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def wide_or_marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes give away, or None for UTF-8 and cp1252."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of each Latin letter.
    for zeros, encoding in [(head[1:400:2], "utf-16-le"), (head[0:400:2], "utf-16-be")]:
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    return None


def decode(content: bytes) -> str:
    """The text, with Unix line ends. Raises UnicodeDecodeError if it is in no known encoding."""
    encoding = wide_or_marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise
        text = content.decode("cp1252")
    return text.replace("\r\n", "\n").replace("\r", "\n")
