"""Decide which curves share a panel, and what each is called."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hpcolg.reporting.charts import MOST_LINES, Axis, Bars, Events, Line, Plot
from hpcolg.reporting.content import Headline
from hpcolg.reporting.focus import Focus
from hpcolg.reporting.lettering import joined
from hpcolg.reporting.quantities import NEGLIGIBLE
from hpcolg.reporting.runs.comparison import Comparison, Curve

MOST_PANELS, _MOST_ROWS = 12, 6
# More runs than this get a panel each, where a panel has a line for each kind.
_MOST_CROSSED = 2
_ALL = "all regions"
_KEYS = ("run", "region", "type")
_Measure = Callable[[Curve], float]


def varying(curves: Sequence[Curve]) -> list[str]:
    """Which of run, region and type differ among the curves."""
    return [key for key in _KEYS if len({getattr(curve, key) for curve in curves}) > 1]


def label(curve: Curve, keys: Sequence[str]) -> str:
    """The curve's name, by some of its keys."""
    return joined(*(getattr(curve, key) for key in keys))


def plots_by_group(
    curves: Sequence[Curve], focus: Focus, x: Axis, y: Axis, events: Events | None = None
) -> list[Plot]:
    """Panels of one quantity. Runs share a panel, or else types do, or else regions."""
    named = [curve for curve in curves if curve.region not in focus.others]
    keys = varying(named)
    together = sorted(keys, key=("run", "type", "region").index)[:1]
    if len({(curve.region, curve.type) for curve in named}) == len(named) and "run" in keys:
        together = keys  # The runs have no region in common.
    apart = [key for key in keys if key not in together]
    if "region" in keys and _alike_everywhere(curves):
        first = [replace(c, region="") for c in named if c.region == named[0].region]
        plots = plots_by_group(first, focus, x, y, events)
        return [replace(p, title=joined(_ALL, p.title)) for p in plots]
    panels: dict[str, list[Line]] = {}
    for curve in named:
        line = Line(label(curve, together), curve.x, curve.y, run=curve.run)
        panels.setdefault(label(curve, apart), []).append(line)
    if together == ["region"]:
        panels[""] += [
            Line(c.region, c.x, c.y, "faint", c.run) for c in curves if c.region in focus.others
        ]
    plots = [Plot(title, x, y, lines, events=events or {}) for title, lines in panels.items()]
    return plots[:MOST_PANELS]


def _alike_everywhere(curves: Sequence[Curve]) -> bool:
    """Whether all regions have the same curves, as prices do in an open world."""
    first = {(c.run, c.type): c.y for c in curves if c.region == curves[0].region}
    return len(curves) == len(first) * len({curve.region for curve in curves}) and all(
        np.shape(other := first.get((c.run, c.type), ())) == c.y.shape
        and np.allclose(c.y, other, rtol=1e-9, atol=0)
        for c in curves
    )


def nonzero(curves: Sequence[Curve]) -> list[Curve]:
    """Without the regions in which all curves are zero."""
    regions = {curve.region for curve in curves if np.nanmax(abs(curve.y)) > NEGLIGIBLE}
    return [curve for curve in curves if curve.region in regions]


def plots_of_some(
    comparison: Comparison, curves: Sequence[Curve], x: Axis, y: Axis, events: Events | None = None
) -> list[Plot]:
    """As `plots_by_group`, for curves that only some regions may have."""
    regions, focus = list(dict.fromkeys(curve.region for curve in curves)), comparison.focus
    focus = replace(focus, others=regions[len(focus.regions) :])
    plots = plots_by_group(curves, focus, x, y, events)
    if len(regions) == len(comparison.regions):
        return plots
    if len(regions) == 1:
        return [replace(plot, title=joined(regions[0], plot.title)) for plot in plots]
    return [replace(p, title=p.title.replace(_ALL, joined(*regions), 1)) for p in plots]


def plots_by_kind(
    comparison: Comparison, kinds: Mapping[str, Sequence[Curve]], x: Axis, y: Axis
) -> list[Plot]:
    """A panel for each region, with a line for each kind that is not zero there."""
    runs = {curve.run for curves in kinds.values() for curve in curves}
    is_crossed, is_apart = 1 < len(runs) <= _MOST_CROSSED, len(runs) > _MOST_CROSSED
    panels: dict[tuple[str, str], list[Line]] = {}
    for kind, curves in kinds.items():
        for c in nonzero(curves):
            line = Line(joined(kind, c.run * is_crossed), c.x, c.y, run=c.run)
            panels.setdefault((c.region, c.run * is_apart), []).append(line)
    several = len(comparison.regions) > 1
    # A lone label gets no legend.
    labels = {line.label for lines in panels.values() for line in lines}
    title = labels.pop() if len(labels) == 1 else ""
    order = sorted(panels, key=lambda key: comparison.regions.index(key[0]))
    return [
        Plot(joined(title, region * several, run), x, y, panels[region, run])
        for region, run in order[:MOST_PANELS]
    ]


def plots_by_quantity(
    quantities: Sequence[tuple[Axis, Sequence[Curve]]], x: Axis
) -> tuple[list[Plot], str]:
    """A panel for each quantity, and a sentence that names the regions if some had no room."""
    every = [curve for _, curves in quantities for curve in curves]
    regions = list(dict.fromkeys(curve.region for curve in every))

    def lines_of(kept: Sequence[str]) -> int:
        return len({label(curve, _KEYS) for curve in every if curve.region in kept})

    count = max(
        (n for n in range(1, len(regions) + 1) if lines_of(regions[:n]) <= MOST_LINES), default=1
    )
    kept = regions[:count]
    keys = varying([curve for curve in every if curve.region in kept])
    plots = []
    for axis, curves in quantities:
        lines = [Line(label(c, keys), c.x, c.y, run=c.run) for c in curves if c.region in kept]
        if lines:
            plots.append(Plot(axis.name, x, axis, lines))
    return plots, f" Only {', '.join(kept)}: choose others with --region." * (count < len(regions))


def bars(
    curves: Sequence[Curve], measure: _Measure, axis: Axis, item: str, title: str = ""
) -> list[Bars]:
    """One number of each curve, with a bar for each run. Regions are ranked; types keep order."""
    keys = [key for key in varying(curves) if key != "run"] or [item]
    values: dict[str, dict[str, float]] = {}
    for curve in curves:
        values.setdefault(curve.run, {})[label(curve, keys)] = measure(curve)
    items = list(dict.fromkeys(name for own in values.values() for name in own))
    if not items:
        return []
    if item == "region":
        first = next(iter(values.values()))
        items.sort(key=lambda name: -np.nan_to_num(first.get(name, np.nan), nan=-np.inf))
    series = {
        run: np.array([own.get(name, np.nan) for name in items]) for run, own in values.items()
    }
    return [Bars(title, item, items, axis, series)]


def finding(
    title: str, note: str, curves: Sequence[Curve], measure: _Measure, text: Callable[[Curve], str]
) -> Headline:
    """A row for each curve; or, of many, for the two lowest and the two highest by `measure`."""
    keys = varying(curves)
    curves = [curve for curve in curves if np.isfinite(measure(curve))]
    places = [(curve.region, curve.type) for curve in curves]
    curves = sorted(curves, key=lambda curve: places.index((curve.region, curve.type)))
    if len(curves) > 1 and len(set(map(text, curves))) == 1:
        return Headline(title, note, [("all", text(curves[0]))])
    if len(curves) > _MOST_ROWS:
        ranked = sorted(curves, key=measure)
        curves, note = [*ranked[:2], *ranked[-2:]], f"{note}; lowest and highest of {len(curves)}"
    return Headline(title, note, [(label(curve, keys), text(curve)) for curve in curves])
