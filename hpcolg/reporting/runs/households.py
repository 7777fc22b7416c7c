"""Life cycles, and what cohorts and types pay and receive."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.reporting.charts import AGE, BORN, YEAR, Axis, Chart, Plot
from hpcolg.reporting.quantities import quantity
from hpcolg.reporting.runs.arrangement import bars, plots_by_quantity
from hpcolg.reporting.runs.comparison import Comparison, Curve, Run, Span, groups

_LIFE_CYCLE = ["hours", "training", "human_capital", "earnings", "consumption", "assets"]
_IN_GOODS = {"earnings", "consumption", "assets"}
_PENSIONS = ["replacement_rate", "internal_rate_of_return", "expected_social_security_wealth"]
_LIVES = ["life_expectancy", "lifetime_earnings", "effective_contribution_rate"]
_TIME_AND_WEALTH = ["hours", "training", "income", "assets", "bequests", "net_benefits"]
_OUTPUT = ["output_per_head", "capital_factor", "labour_per_adult", "adult_share"]
# Beyond this the few survivors' plans would only stretch the axes.
_OLDEST = 100


def life_cycles(comparison: Comparison) -> Iterator[Chart]:
    """The cohort that enters in the base year."""
    entry, quantities = comparison.focus.base, []
    for name in _LIFE_CYCLE:
        if name in _IN_GOODS:
            axis = Axis(name.capitalize(), "entry wages", zero=name == "assets")
        else:
            axis = quantity(comparison.runs[0].tables["households"], name).axis
        curves = [
            curve
            for run in comparison.runs
            for region in comparison.focus.regions
            if region in run.tables["households"]["region"]
            for curve in _lives(run, region, name, entry, pooled=len(comparison.runs) > 1)
        ]
        quantities.append((axis, curves))
    plots, left_out = plots_by_quantity(quantities, AGE)
    caption = (
        f"The cohort that enters in {entry}. Goods include productivity growth, and are counted in "
        f"an entrant's full-time wage of that year.{left_out}"
    )
    if len(comparison.runs) > 1 and has_types(comparison):
        caption += " Types are averaged over their living members."
    yield Chart("life_cycles", "Life cycles", plots, caption)


def _lives(run: Run, region: str, name: str, entry: int, pooled: bool) -> Iterator[Curve]:
    table = run.tables["households"]
    start = int(np.searchsorted(table["year"], entry))
    length = min(len(table["year"]) - start, int((table["age"] <= _OLDEST).sum()))

    def along_life(variable: str) -> dict[str, Floats]:
        found = groups(table, variable, [region])
        return {kind: values.diagonal(start)[:length] for _, kind, values in found}

    productivity, wage = (
        next(groups(run.tables["aggregates"], path, [region]))[2][start : start + length]
        for path in ("productivity", "wage")
    )
    if name == "earnings":
        hours, skill = along_life("hours"), along_life("human_capital")
        lives = {kind: wage * hours[kind] * skill[kind] for kind in hours}
    else:
        lives = along_life(name)
    in_entry_wages = productivity / (productivity[0] * wage[0])
    scale = in_entry_wages if name in _IN_GOODS else quantity(table, name).scale
    if pooled and "" not in lives:
        people = along_life("population")
        weights = np.maximum([people[kind] for kind in lives], np.finfo(float).tiny)
        lives = {"": np.average(list(lives.values()), axis=0, weights=weights)}
    for kind, values in lives.items():
        yield Curve(run.label, region, kind, table["age"][:length], scale * values)


def has_types(comparison: Comparison) -> bool:
    """Whether any run has more than one type."""
    return any("type" in run.tables["households"].coords for run in comparison.runs)


def by_cohort(comparison: Comparison) -> Iterator[Chart]:
    """Pensions by cohort, unless there are several runs with types, and so too many lines."""
    if len(comparison.runs) > 1 and has_types(comparison):
        return
    age, focus = comparison.runs[0].entry_age, comparison.focus
    born = focus.first - age, focus.last - age
    caption = (
        "The replacement rate is the first pension over own indexed earnings. Social security "
        "wealth is the present value of pensions less contributions, weighted by survival."
    )
    if any("government" in run.tables for run in comparison.runs):
        caption += " All are before tax, and present values use the households' net return."
    compared = comparison if has_types(comparison) else comparison.with_baseline
    plots, left_out = _plots(compared, "cohorts", _PENSIONS, BORN, born)
    yield Chart("pensions_by_cohort", "Pensions by cohort", plots, caption + left_out)
    if has_types(comparison):
        caption = (
            "Life expectancy is counted from entry. The effective contribution rate is the "
            "contribution rate less the pension that extra earnings buy."
        )
        plots, left_out = _plots(comparison, "cohorts", _LIVES, BORN, born)
        yield Chart("types_by_cohort", "Lives by type and cohort", plots, caption + left_out)


def by_type(comparison: Comparison) -> Iterator[Chart]:
    """One run's types over time, or several runs' types in one cohort."""
    if not has_types(comparison):
        return
    span = comparison.focus.span
    if len(comparison.runs) == 1:
        plots, left_out = _plots(comparison, "types", _TIME_AND_WEALTH, YEAR, span)
        caption = f"Per adult of each type.{left_out}"
        yield Chart("types_by_year", "Time and wealth by type", plots, caption)
        has_children = bool(comparison.curves("types", "output_per_head"))
        names = _OUTPUT if has_children else ["output_per_adult", *_OUTPUT[1:3]]
        plots, left_out = _plots(comparison, "types", names, YEAR, span)
        caption = (
            f"The first panel is the product of the other {'three' if has_children else 'two'}. "
            f"A type that is in debt as a whole has no capital factor.{left_out}"
        )
        yield Chart("output_by_type", "Output per head by type", plots, caption)
        return
    born, named = comparison.focus.base - comparison.runs[0].entry_age, comparison.named_only
    panels = [
        panel
        for shown, curves in named.series("cohorts", [*_PENSIONS, "effective_contribution_rate"])
        for panel in bars(curves, lambda curve: curve.at(born), shown.axis, "type")
    ]
    yield Chart("pensions_by_type", "Pensions by type", panels, f"The cohort born in {born}.")


def _plots(
    comparison: Comparison, table: str, variables: Sequence[str], x: Axis, span: Span
) -> tuple[list[Plot], str]:
    series = comparison.named_only.series(table, variables, span)
    return plots_by_quantity([(shown.axis, curves) for shown, curves in series], x)
