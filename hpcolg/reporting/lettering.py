"""Text and numbers as figures and pages show them."""

import contextlib
import math
import re
import tomllib
from typing import Any

MISSING = "–"


def joined(*parts: str) -> str:
    """The parts that are not empty, separated by commas."""
    return ", ".join(filter(None, parts))


def shortened(text: Any, width: int) -> str:
    """One printable line. A long one loses its middle, since names tend to differ at their ends."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if len(line) <= width:
        return line
    head = (width - 1) // 2
    return f"{line[:head]}…{line[head + 1 - width :]}"


def literal(text: Any, width: int, lines: int = 1) -> str:
    """Text wrapped, also within dotted keys, with $ escaped so that matplotlib sees no maths."""
    line = shortened(text, width * lines)
    rows = [""]
    for word in re.findall(f"[^ ._]{{1,{width}}}[ ._]?|.", line):
        if len(rows[-1] + word.rstrip()) > width:
            rows.append("")
        rows[-1] += word
    return "\n".join(row.rstrip() for row in rows if row).replace("$", r"\$")


def number(value: float, style: str) -> str:
    """A number in a format such as "+.1f", with a true minus sign, or a dash if it is missing."""
    if not math.isfinite(value):
        return MISSING
    sign = "+" * style.startswith("+")
    return format(value, f"{sign}z{style.lstrip('+')}").replace("-", "−")


def setting(value: Any) -> str:
    """A config value, briefly. A schedule reads "65, 67 from 1985", and a list "a + b"."""
    if isinstance(value, str) and value.startswith(("{", "[")):
        with contextlib.suppress(ValueError):
            value = tomllib.loads(f"value = {value}")["value"]
    if isinstance(value, dict) and value and all(key.isdigit() for key in value):
        (_, first), *later = sorted(value.items(), key=lambda item: int(item[0]))
        return ", ".join([setting(first), *(f"{setting(own)} from {year}" for year, own in later)])
    if isinstance(value, dict):
        return ", ".join(f"{key}: {setting(own)}" for key, own in value.items())
    if isinstance(value, list):
        are_words = all(isinstance(item, str) for item in value)
        return (" + " if are_words else ", ").join(map(setting, value)) or "none"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return "unset" if math.isnan(value) else format(value, ".10g")
    # A table that a config holds in full goes by its title.
    return str(value).partition("\n")[0].removeprefix("# ")
