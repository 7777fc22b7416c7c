"""Text and numbers as figures and pages show them."""

import math
import textwrap
from typing import Any

MISSING = "–"


def shortened(text: Any, width: int) -> str:
    """One printable line. A long one loses its middle, since names tend to differ at their ends."""
    line = "".join(letter if letter.isprintable() else " " for letter in str(text))
    if len(line) <= width:
        return line
    head = (width - 1) // 2
    return f"{line[:head]}…{line[head + 1 - width :]}"


def literal(text: Any, width: int, lines: int = 1) -> str:
    """For matplotlib, which would read what stands between two dollar signs as mathematics."""
    line = shortened(text, width * lines)
    wrapped = "\n".join(textwrap.wrap(line, width)) if len(line) > width else line
    return wrapped.replace("$", r"\$")


def number(value: float, style: str) -> str:
    """By a format such as "+.1f", with a true minus sign, and a dash for what is missing."""
    if not math.isfinite(value):
        return MISSING
    sign = "+" * style.startswith("+")
    return format(value, f"{sign}z{style.lstrip('+')}").replace("-", "−")


def setting(value: Any) -> str:
    """A config value, briefly."""
    if isinstance(value, bool):
        return str(value).lower()
    return format(value, ".6g") if isinstance(value, float) else str(value)


def counted(count: int, noun: str) -> str:
    """As in "1 region" and "1,000 scenarios"."""
    return f"{count:,} {noun}{'' if count == 1 else 'es' if noun.endswith('s') else 's'}"
