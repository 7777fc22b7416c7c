"""Which colour and dashes each label of a figure gets."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist

from hpcolg.reporting import style
from hpcolg.reporting.charts import Chart

# The runs' colours are reserved for them only if at least so many are left for other lines.
_FEWEST_FREE = 4


class Legend:
    """The legend that a figure's panels share. A label has one style in all of them.

    Where labels cross two traits, as "low-frail" does, one sets the colour and the other dashes.
    """

    def __init__(self, chart: Chart) -> None:
        self.handles: dict[str, Artist] = {}
        self.runs, self.rows = chart.runs, 1  # the legend has at least so many rows
        self._styles: dict[str, tuple[int, int]] = {}  # the index of the colour and of the dashes
        lines = {line.label: line for line in chart.lines if line.look != "faint"}
        by_run = [(line.run, label.removeprefix(f"{line.run}, ")) for label, line in lines.items()]
        if all(run in chart.runs and f"{run}, {rest}" in lines for run, rest in by_run):
            self._cross(list(lines), by_run)
        for separator in (", ", "-"):
            parts = [label.partition(separator)[::2] for label in lines]
            firsts, seconds = (len({part[n] for part in parts}) for n in (0, 1))
            is_crossed = min(firsts, seconds) > 1 and len(parts) >= 0.8 * firsts * seconds
            if is_crossed and not self._styles:
                self._cross(list(lines), parts)

    def _cross(self, labels: list[str], traits: Sequence[tuple[str, str]]) -> None:
        """A colour for each label's first trait and dashes for its second, if there are enough."""
        firsts, seconds = (list(dict.fromkeys(pair[n] for pair in traits)) for n in (0, 1))
        if len(seconds) <= len(style.DASHES):
            self.rows = len(seconds) if len(labels) > 4 else 1
            for label, (first, second) in zip(labels, traits, strict=True):
                colour = self._colour_index(first, firsts.index(first))
                self._styles[label] = colour, seconds.index(second)

    def _colour_index(self, name: str, place: int) -> int:
        """A run's own colour, or else the one at that place among those that no run has."""
        if name in self.runs:
            return self.runs.index(name)
        free = len(style.COLOURS) - len(self.runs)
        if free < _FEWEST_FREE:
            return place
        return place // free * len(style.COLOURS) + len(self.runs) + place % free

    def _style(self, label: str) -> tuple[int, int]:
        place = self.runs.index(label) if label in self.runs else len(self._styles)
        return self._styles.setdefault(label, (self._colour_index(label, place), place))

    def colour(self, label: str) -> str:
        return style.COLOURS[self._style(label)[0] % len(style.COLOURS)]

    def pattern(self, label: str, patterns: Sequence[Any]) -> Any:
        """The label's dashes or marker."""
        return patterns[self._style(label)[1] % len(patterns)]

    def in_order(self) -> dict[str, Artist]:
        """The legend's entries: lines by colour and dashes, then areas."""
        last = (math.inf, 0)
        return dict(sorted(self.handles.items(), key=lambda item: self._styles.get(item[0], last)))

    def add(self, label: str, handle: Artist) -> None:
        """List a label, unless it is empty or listed."""
        if label:
            self.handles.setdefault(label, handle)
