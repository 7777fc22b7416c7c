"""When people retire, why pension spending changes, what is owed, and what cohorts earn on it."""

from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.reporting.charts import BORN, YEAR, Axis, Chart, Line, Plot
from hpcolg.reporting.content import Headline, Item, Listing
from hpcolg.reporting.focus import Focus
from hpcolg.reporting.lettering import joined, number
from hpcolg.reporting.quantities import NEGLIGIBLE, SPENDING_EFFECTS
from hpcolg.reporting.runs import economy
from hpcolg.reporting.runs.arrangement import MOST_PANELS, label, nonzero, plots_by_group, varying
from hpcolg.reporting.runs.comparison import Comparison, Run
from hpcolg.results.tables import Table
from hpcolg.results.window import choose_window, nearest

AGES = "retirement_age", "average_retirement_age"
LIABILITIES = "pension_liabilities_output_ratio"
_SPENDING = "pension_spending"
# The cohorts whose retirement is shown have this age in the base year and at the horizon.
_BEFORE_RETIREMENT = 55
_METHOD = (
    "The identity of the EU's Ageing Report. Dependency is people aged 65 and over per person aged "
    "20 to 64, coverage is pensioners per person aged 65 and over, the benefit ratio is the mean "
    "pension over output per hour, and the labour market is people aged 20 to 64 per hour worked."
)


def moves(comparison: Comparison, name: str) -> bool:
    """Whether a retirement age differs between the years or the runs of any region."""
    curves = comparison.with_baseline.curves("aggregates", name, comparison.focus.span)
    by_region = ([c.y for c in curves if c.region == region] for region in comparison.regions)
    ages = (np.concatenate(own) for own in by_region if own)
    return any(np.nanmax(own) - np.nanmin(own) > NEGLIGIBLE for own in ages)


def retirement_ages(comparison: Comparison) -> Chart:
    """How two cohorts are split among the ages, if any run splits one."""
    compared, focus = comparison.with_baseline, comparison.focus
    split = [run.table("retirement") for run in compared.runs if "retirement" in run.tables]
    cohorts = _shown_cohorts(split, focus)
    x, y = Axis("First age without work", "years", whole=True), Axis("Share of the cohort", "%")
    plots = []
    for region in focus.regions:
        found = {
            born: {run.label: own for run in compared.runs if (own := _shares(run, region, born))}
            for born in cohorts
        }
        every = [own for by_run in found.values() for own in by_run.values()]
        if any(len(own) > 1 for own in every):
            ages = np.arange(min(map(min, every)) - 1, max(map(max, every)) + 2)
            for born, by_run in found.items():
                shares = {
                    run: [100 * own.get(a, 0.0) for a in ages.tolist()]
                    for run, own in by_run.items()
                }
                lines = [
                    Line(run * (len(compared.runs) > 1), ages, np.array(own), "joined dots", run)
                    for run, own in shares.items()
                ]
                title = joined(region * (len(comparison.regions) > 1), f"born {born}")
                plots.append(Plot(title, x, y, lines))
    caption = "The part of a cohort that stops work at each age."
    caption += " Types are pooled." * any("type" in table.coords for table in split)
    return Chart("retirement_ages", "When cohorts retire", plots[:MOST_PANELS], caption)


def _shown_cohorts(tables: Sequence[Table], focus: Focus) -> list[int]:
    """Years of birth. The first is the nearest that is split, which under a law only some are."""
    split: list[int] = []
    for table in tables:
        is_split = (table["share"] > 0).sum(axis=-1) > 1
        split += table["born"][is_split.reshape(-1, len(table["born"])).any(axis=0)].tolist()
    if not (split := [born for born in split if focus.cohorts[0] <= born <= focus.cohorts[1]]):
        return []
    first = nearest(np.array(split), focus.base - _BEFORE_RETIREMENT)
    return sorted({first, nearest(tables[0]["born"], focus.horizon - _BEFORE_RETIREMENT)})


def _shares(run: Run, region: str, born: int) -> dict[int, float]:
    """By age, of all types together. It is empty if the run has no such cohort."""
    if "cohorts" not in run.tables:
        return {}
    cohorts = run.table("cohorts")
    if region not in cohorts["region"] or born not in cohorts["born"]:
        return {}
    n, c = cohorts["region"].tolist().index(region), cohorts["born"].tolist().index(born)
    if "retirement" not in run.tables:
        return {round(np.nanmax(cohorts["retirement_age"][n, ..., c])): 1.0}
    table, entrants = run.table("retirement"), np.atleast_1d(cohorts["entrants"][n, ..., c])
    shares: Floats = np.nansum(entrants[:, None] * table["share"][n, ..., c, :], axis=0)
    pairs = zip(table["age"].tolist(), (shares / shares.sum()).tolist(), strict=True)
    return {age: share for age, share in pairs if share > 0}


def spending(comparison: Comparison) -> Iterator[Item]:
    """The change in pension spending by its causes, over time and at the horizon."""
    compared, focus = comparison.with_baseline.named_only, comparison.focus
    totals = nonzero(compared.curves(_SPENDING, "spending", focus.span))
    bases = {
        run.label: choose_window(run.config, run.tables["aggregates"]["year"]).base
        for run in compared.runs
    }
    years = {bases[curve.run] for curve in totals}
    since = str(years.pop()) if len(years) == 1 else "each run's base year"
    parts = {
        (words, curve.run, curve.region): curve
        for words, name in ({"total": "change"} | SPENDING_EFFECTS).items()
        for curve in compared.curves(_SPENDING, name, focus.span)
    }
    totals.sort(key=lambda curve: compared.regions.index(curve.region))
    axis, keys = Axis(f"Change since {since}", "% of output", zero=True), varying(totals)
    plots, rows = [], []
    for total in totals:
        own = {
            words: parts[words, total.run, total.region] for words in ("total", *SPENDING_EFFECTS)
        }
        first = bases[total.run] if bases[total.run] < focus.last else focus.first
        lines = [Line(words, c.x[c.x >= first], c.y[c.x >= first]) for words, c in own.items()]
        plots.append(Plot(label(total, keys), YEAR, axis, lines))
        change, *effects = (curve.at(focus.horizon) for curve in own.values())
        level = total.at(focus.horizon)
        cells = [number(level - change, ".1f"), *(number(e, "+.1f") for e in effects)]
        rows.append([label(total, keys or ["region"]), *cells, number(level, ".1f")])
    start = " A reform starts from its baseline's spending."
    start *= any(run.side == "reform" for run in compared.runs)
    title = "Why pension spending changes"
    yield Chart("spending_decomposition", title, plots[:MOST_PANELS], _METHOD + start)
    names = ", ".join(keys or ["region"]), since, *SPENDING_EFFECTS, str(focus.horizon)
    caption = f"In % of output. The first five numbers add up to the last, but for rounding.{start}"
    header = [name.capitalize() for name in names]
    yield Listing("Pension spending in numbers", header, rows, caption=caption)


def returns(comparison: Comparison) -> Chart:
    """Each cohort's internal rate of return, with the runs side by side."""
    compared, name, plots = comparison.with_baseline, "internal_rate_of_return", []
    for shown, curves in compared.series("cohorts", [name], compared.focus.cohorts):
        plots = plots_by_group(curves, compared.focus, BORN, shown.axis)
    caption = (
        "The real rate at which a cohort's expected pensions, before tax, are worth its "
        "contributions. A cohort that pays nothing or gets nothing has none."
    )
    return Chart(name, "Internal rate of return", plots, caption)


def listing(comparison: Comparison) -> Listing:
    """The analyst's aggregates in a few years."""
    names = ["average_retirement_age", "pension_output_ratio", LIABILITIES, "output_growth"]
    return economy.listing(comparison, "Pensions in numbers", names)


def findings(comparison: Comparison) -> Iterator[Headline]:
    """The average retirement age if it moves, and liabilities."""
    compared = comparison.with_baseline
    names = [*[AGES[1]] * moves(comparison, AGES[1]), LIABILITIES]
    for shown, curves in compared.series("aggregates", names):
        yield economy.levels(compared, shown, nonzero(curves))


def notes(comparison: Comparison) -> list[str]:
    """Which runs are too old for some of the figures."""
    old = [run.label for run in comparison.runs if not run.has("aggregates", LIABILITIES)]
    note = (
        f"An earlier release made {joined(*old)}, without pension liabilities and the causes of "
        "spending. Solve the config again to see them."
    )
    return [note] if old else []
