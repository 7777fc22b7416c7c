"""Which colour and dashes each label of a figure gets."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.artist import Artist

from hpcolg.reporting import style
from hpcolg.reporting.charts import Chart, Plot

# The page's runs keep their colours to themselves only while so many are left for other lines.
_FEWEST_FREE = 4


@dataclass
class Key:
    """The legend that a figure's panels share. A label has one look in all of them."""

    handles: dict[str, Artist] = field(default_factory=dict)
    rows: int = 1  # of the legend, at least
    runs: Sequence[str] = ()
    _looks: dict[str, tuple[int, int]] = field(default_factory=dict)  # colour and dashes

    @classmethod
    def of(cls, chart: Chart) -> "Key":
        """Where labels cross two traits, as "low-frail" does, each gets colours or dashes."""
        plots = [panel for panel in chart.panels if isinstance(panel, Plot)]
        lines = {line.label: line for plot in plots for line in plot.lines if line.look != "faint"}
        key = cls(runs=chart.runs)
        by_run = [(line.run, label.removeprefix(f"{line.run}, ")) for label, line in lines.items()]
        if all(run in chart.runs and f"{run}, {rest}" in lines for run, rest in by_run):
            key._cross(list(lines), by_run)
        for separator in (", ", "-"):
            parts = [label.partition(separator)[::2] for label in lines]
            firsts, seconds = (len({part[n] for part in parts}) for n in (0, 1))
            if not key._looks and min(firsts, seconds) > 1 and len(parts) >= 0.8 * firsts * seconds:
                key._cross(list(lines), parts)
        return key

    def _cross(self, labels: list[str], traits: Sequence[tuple[str, str]]) -> None:
        """A colour for each label's first trait and dashes for its second, if there are enough."""
        firsts, seconds = (list(dict.fromkeys(pair[n] for pair in traits)) for n in (0, 1))
        if len(seconds) <= len(style.DASHES):
            self.rows = len(seconds) if len(labels) > 4 else 1
            for label, (first, second) in zip(labels, traits, strict=True):
                self._looks[label] = self._hue(first, firsts.index(first)), seconds.index(second)

    def _hue(self, name: str, place: int) -> int:
        """A run's own colour, or else the one at that place among those that no run has."""
        if name in self.runs:
            return self.runs.index(name)
        free = len(style.COLOURS) - len(self.runs)
        if free < _FEWEST_FREE:
            return place
        return place // free * len(style.COLOURS) + len(self.runs) + place % free

    def _look(self, label: str) -> tuple[int, int]:
        place = self.runs.index(label) if label in self.runs else len(self._looks)
        return self._looks.setdefault(label, (self._hue(label, place), place))

    def colour(self, label: str) -> str:
        """The label's colour."""
        return style.COLOURS[self._look(label)[0] % len(style.COLOURS)]

    def pattern(self, label: str, patterns: Sequence[Any]) -> Any:
        """The label's dashes or marker."""
        return patterns[self._look(label)[1] % len(patterns)]

    def in_order(self) -> dict[str, Artist]:
        """The legend's entries: lines by colour and dashes, then areas."""
        last = (math.inf, 0)
        return dict(sorted(self.handles.items(), key=lambda item: self._looks.get(item[0], last)))

    def add(self, label: str, handle: Artist) -> None:
        """List a label, unless it is empty or listed."""
        if label:
            self.handles.setdefault(label, handle)
