"""What a user is told about the data."""

from collections.abc import Iterable

_MOST_LISTED = 12


class Remarks:
    """Notes say what was assumed or left out, and warnings what may be wrong. Each is kept once."""

    def __init__(self) -> None:
        self.notes: dict[str, None] = {}
        self.warnings: dict[str, None] = {}

    def note(self, text: str) -> None:
        """Keep a note."""
        self.notes[text] = None

    def warn(self, text: str) -> None:
        """Keep a warning."""
        self.warnings[text] = None

    def note_unused(self, measures: set[str]) -> None:
        """Keep a note of the measures, if any, that a file has and that are not used."""
        if measures:
            self.note(f"its values of {listing(sorted(measures)).replace('_', ' ')} are not used.")

    def adopt(self, other: "Remarks", prefix: str, warning_prefix: str | None = None) -> None:
        """Keep another's remarks, behind a prefix that says what they are about."""
        self.notes |= dict.fromkeys(prefix + note for note in other.notes)
        self.warnings |= dict.fromkeys((warning_prefix or prefix) + w for w in other.warnings)


def listing(names: Iterable[str], most: int = _MOST_LISTED) -> str:
    """Some names, for a message."""
    names = [" ".join(name.split())[:100] for name in names]
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def quoted(label: str) -> str:
    """A label of a file, for a message."""
    return repr(label.strip()[:60])
