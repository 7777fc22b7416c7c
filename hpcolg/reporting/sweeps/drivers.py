"""What drives each outcome: shares of its variance, its response to each factor, and heat maps."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.reporting.charts import Axis, Band, Bars, Chart, HeatMap, Line, Panel, Plot
from hpcolg.reporting.lettering import setting
from hpcolg.reporting.sweeps.design import Factor, crossed
from hpcolg.reporting.sweeps.outcomes import Indicator
from hpcolg.reporting.sweeps.stack import SweepView

_MOST_OUTCOMES, _MOST_MAPPED = 6, 4
_MOST_RANKED, _MOST_RESPONSES, _MOST_CROSSED = 8, 5, 3
_MOST_BARS, _MOST_MARKED, _MOST_DOTS = 24, 15, 400
_MOST_LEVELS = 200


def _means(values: Floats, levels: Ints, size: int) -> tuple[Floats, Ints]:
    """The mean and the number of the known values at each level."""
    known = np.isfinite(values)
    counts = np.bincount(levels[known], minlength=size)
    sums = np.bincount(levels[known], values[known], minlength=size)
    return sums / np.where(counts, counts, np.nan), counts


def variance_share(values: Floats, factor: Factor) -> float:
    """The variance of the means by level, over the whole variance: Sobol's first-order index."""
    means, counts = _means(values, factor.levels, len(factor.labels))
    share = np.nansum(counts * (means - np.nanmean(values)) ** 2) / counts.sum() / np.nanvar(values)
    return float(share)


def charts(sweep: SweepView, leading: Sequence[Indicator]) -> Iterator[Chart]:
    """The ranking, then heat maps and responses for the factors that matter most."""
    shown = [outcome for outcome in leading if outcome.varies][:_MOST_OUTCOMES]
    factors = sweep.design.factors
    if not shown or not factors:
        return
    shares = np.array([[variance_share(o.values, factor) for factor in factors] for o in shown])
    if len(factors) > 1:
        yield _ranking(shown, factors, shares)
    ranked = [factors[n] for n in np.argsort(-shares.sum(axis=0), kind="stable")]
    # Cells of a sample hold few scenarios each, and would show mostly noise.
    discrete = [f for f in ranked if f.kind not in ("draws", "sample")]
    gridded = [f for f in discrete if len(f.labels) <= _MOST_LEVELS]
    for n, pair in enumerate(itertools.combinations(gridded[:_MOST_CROSSED], 2)):
        across, down = sorted(
            pair, key=lambda f: (not f.is_numeric, len(f.labels), -factors.index(f))
        )
        yield _heat_maps(f"heat_map_{n + 1}", shown[:_MOST_MAPPED], across, down, len(factors) > 2)
    chosen = [
        f for f in ranked if f.kind != "draws" and (f.is_numeric or len(f.labels) <= _MOST_BARS)
    ]
    for n, factor in enumerate(chosen[:_MOST_RESPONSES]):
        caption = "Means over the other factors." * (len(factors) > 1)
        caption += " Sampled values are grouped in bins of equal count." * (factor.kind == "sample")
        panels = [_response(outcome, factor) for outcome in shown]
        yield Chart(f"response_{n + 1}", f"Outcomes by {_lower(factor)}", panels, caption)
    if any(factor.kind == "draws" for factor in factors):
        yield from _against_ageing(sweep, leading)


def _lower(factor: Factor) -> str:
    return factor.name if factor.kind in ("grid", "sample") else factor.name.lower()


def _ranking(shown: Sequence[Indicator], factors: Sequence[Factor], shares: Floats) -> Chart:
    panels = []
    for outcome, own in zip(shown, shares, strict=True):
        order = np.argsort(-own, kind="stable")[:_MOST_RANKED]
        names = [*(factors[n].name for n in order), "interactions, others"]
        values = 100 * np.append(own[order], max(0.0, 1 - own[order].sum()))
        axis = Axis("Share of the variance", "%")
        panels.append(Bars(outcome.shown.title, "factor", names, axis, {"": values}))
    caption = (
        "The share of an outcome's variance over the solved scenarios that each factor explains on "
        "its own. It depends on the ranges that the job chose."
    )
    return Chart("drivers", "What drives each outcome", panels, caption)


def _heat_maps(
    name: str, shown: Sequence[Indicator], across: Factor, down: Factor, has_others: bool
) -> Chart:
    shape = len(down.labels), len(across.labels)
    cells = crossed([down, across], len(down.levels))
    grid, panels = (Axis(across.name), Axis(down.name), across.labels, down.labels), []
    for outcome in shown:
        means = _means(outcome.values, cells, shape[0] * shape[1])[0].reshape(shape)
        panels.append(HeatMap(outcome.shown.title, *grid, outcome.shown.axis, means))
    caption = "Means over the other factors." * has_others
    caption += " Hatched cells have no result." * any(np.isnan(p.values).any() for p in panels)
    return Chart(name, f"Outcomes by {_lower(down)} and {_lower(across)}", panels, caption.strip())


def _response(outcome: Indicator, factor: Factor) -> Panel:
    means, counts = _means(outcome.values, factor.levels, len(factor.labels))
    title, axis = outcome.shown.title, replace(outcome.shown.axis, zero=False)
    if not factor.is_numeric:
        labels = list(map(setting, factor.labels))
        return Bars(title, factor.name, labels, axis, {"": means}, as_dots=True)
    order = np.argsort(factor.labels)
    x = np.array(factor.labels)[order]
    line = Line("mean", x, means[order], "joined dots" if len(x) <= _MOST_MARKED else "line")
    low, high = np.full((2, len(x)), np.nan)
    np.fmin.at(low, factor.levels, outcome.values)
    np.fmax.at(high, factor.levels, outcome.values)
    band = Band("range over the other factors", x, low[order], high[order])
    bands = [band] if counts.max() > 1 else []
    return Plot(title, Axis(factor.name, whole=x.dtype.kind == "i"), axis, [line], bands)


def _against_ageing(sweep: SweepView, leading: Sequence[Indicator]) -> Iterator[Chart]:
    """Outcomes against the dependency ratio, since the number of a random draw means nothing."""
    ageing = next((outcome for outcome in leading if outcome.name == "dependency_ratio"), None)
    if ageing is None or not ageing.varies:
        return
    shown = [outcome for outcome in leading if outcome.varies and outcome is not ageing]
    most = _MOST_DOTS // len(sweep.groups)
    dots = [(group.label, group.members[:most]) for group in sweep.groups]
    plots = []
    for outcome in shown[:_MOST_OUTCOMES]:
        lines = [Line(label, ageing.values[n], outcome.values[n], "cloud") for label, n in dots]
        axis = replace(outcome.shown.axis, zero=False)
        plots.append(Plot(outcome.shown.title, ageing.shown.axis, axis, lines))
    is_cut = any(len(group.members) > most for group in sweep.groups)
    caption = f"A dot for each scenario{f', up to the first {most}' * is_cut}."
    yield Chart("against_ageing", "Outcomes against ageing", plots, caption)
