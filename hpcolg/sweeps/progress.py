"""How far a sweep is, for a terminal or a batch log."""

import contextlib
import math
import sys
import time

_FIRST_LINE, _LONGEST_GAP, _REDRAW = 2.0, 300.0, 0.2


def duration(seconds: float) -> str:
    """A time in its two largest units."""
    if seconds < 59.5:
        return f"{seconds:.3g} s" if seconds >= 0.001 else "0 s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s"
    hours, rest = divmod(minutes, 60)
    return f"{hours} h {rest} min" if hours < 48 else f"{hours // 24:,} d {hours % 24} h"


def file_size(size: float) -> str:
    """Bytes, in decimal units."""
    size = float(f"{size:.3g}")
    power = min(max((len(f"{size:.0f}") - 1) // 3, 1), 5)
    return f"{size / 1000**power:g} {'kMGTP'[power - 1]}B"


class SweepProgress:
    """On a terminal, one line that is redrawn. In a log, whole lines that grow further apart."""

    def __init__(self, total: int, done_before: int, failed_before: int) -> None:
        self._total, self._done_before, self._failed_before = total, done_before, failed_before
        self._live, self._drawn = sys.stderr.isatty(), False
        self._started = time.monotonic()
        self._due = _REDRAW if self._live else _FIRST_LINE

    def __call__(self, done: int, failed: int) -> None:
        """Take the counts of this attempt."""
        elapsed = time.monotonic() - self._started
        if elapsed < self._due or not done:
            return
        gap = _REDRAW if self._live else min(max(elapsed / 2, _FIRST_LINE), _LONGEST_GAP)
        self._due, self._drawn = elapsed + gap, True
        finished = self._done_before + done
        line = (
            f"{finished:,} of {self._total:,} done ({finished * 100 // self._total}%), "
            f"{self._failed_before + failed:,} failed, "
            f"about {duration(math.ceil((self._total - finished) * elapsed / done))} left"
        )
        self._write(f"\r\x1b[K{line}" if self._live else f"{time.strftime('%H:%M:%S')} {line}\n")

    def clear(self) -> None:
        """Make room for the next message."""
        if self._live and self._drawn:
            self._write("\r\x1b[K")

    def _write(self, text: str) -> None:
        # A log that cannot be written is no reason to lose the sweep.
        with contextlib.suppress(OSError):
            sys.stderr.write(text)
            sys.stderr.flush()
