"""The government's budget, and the pension's deficit and fund."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from hpcolg.reporting.charts import YEAR, Axis, Chart
from hpcolg.reporting.content import Headline, Item, Listing
from hpcolg.reporting.lettering import joined, number
from hpcolg.reporting.quantities import Quantity
from hpcolg.reporting.runs import economy, generational_accounts
from hpcolg.reporting.runs.arrangement import (
    MOST_PANELS,
    bars,
    finding,
    nonzero,
    plots_by_kind,
    plots_of_some,
)
from hpcolg.reporting.runs.comparison import Comparison, Curve
from hpcolg.results.fiscal_policy import (
    INSTRUMENTS,
    InstrumentColumn,
    fiscal_gap_in_words,
    instrument,
)

_DEBT, _BALANCE = "debt_output_ratio", "primary_balance_output_ratio"
_DEFICIT, _FUND = "pension_deficit_output_ratio", "fund_output_ratio"
_TABULATED = [
    *(_DEBT, _BALANCE, "revenue_output_ratio", "spending_output_ratio"),
    *("age_spending_output_ratio", "transfer_output_ratio", _DEFICIT, _FUND),
]
_TAXES = {f"{base} tax": f"{base}_tax" for base in ("consumption", "labour", "capital", "pension")}


def _place(comparison: Comparison, curves: Sequence[Curve]) -> str:
    """The run and region that all curves share, where a page has others too."""
    runs, regions = {curve.run for curve in curves}, {curve.region for curve in curves}
    return joined(
        *(runs if len(runs) == 1 < len(comparison.with_baseline.runs) else ()),
        *(regions if len(regions) == 1 < len(comparison.regions) else ()),
    )


def _instruments(fiscal: Comparison) -> Iterator[tuple[InstrumentColumn, Quantity, list[Curve]]]:
    """Each instrument, with its path in every run for the regions in which it adjusts in any."""
    for own in INSTRUMENTS.values():
        regions = {
            region
            for region in fiscal.regions
            for run in fiscal.runs
            if instrument(run.config, region, run.side) == own
        }
        for shown, curves in fiscal.series("aggregates", [own.column], fiscal.focus.span):
            if regions:
                yield own, shown, [curve for curve in curves if curve.region in regions]


def items(comparison: Comparison) -> Iterator[Item]:
    """Debt and what holds it, the budget by kind, the pension, and who pays in the end."""
    fiscal = comparison.with_finances
    if not fiscal.regions:
        return
    span, events = fiscal.focus.span, fiscal.events(economy.SURPRISES)

    def paths(*names: str) -> Iterator[Chart]:
        for name in names:
            for shown, curves in fiscal.series("aggregates", [name], span):
                axis = replace(shown.axis, zero=True)
                plots = plots_of_some(comparison, nonzero(curves), YEAR, axis, events)
                yield Chart(name, shown.title, plots, shown.caption)

    yield from paths(_DEBT, _BALANCE)
    plots = [
        replace(plot, title=joined(shown.title, plot.title))
        for _, shown, curves in _instruments(fiscal)
        for plot in plots_of_some(comparison, curves, YEAR, shown.axis, events)
    ]
    caption = "What adjusts to close the budget. While debt floats, it follows its own schedule."
    yield Chart("instrument", "The instrument", plots[:MOST_PANELS], caption)
    yield _rules(fiscal)
    yield from _budget(comparison, fiscal.named_only)
    yield from paths(_DEFICIT)
    yield _fund(comparison, fiscal)
    yield from generational_accounts.charts(comparison)
    if fiscal.focus.others:
        yield _ranking(fiscal)
    listing = economy.listing(fiscal, "Public finances in numbers", _TABULATED)
    is_alone = len(fiscal.regions) == 1 < len(comparison.regions)
    yield replace(listing, caption=f"In the region {fiscal.regions[0]}." * is_alone)


def _rules(fiscal: Comparison) -> Listing:
    """Each fiscal gap in words."""
    runs = {run.label: run for run in fiscal.runs}
    rows = []
    for gap in fiscal.named_only.points("government", "permanent_change"):
        run = runs[gap.run]
        words = fiscal_gap_in_words(run.config, gap.region, run.side, gap.y[0] / 100)
        rows.append([fiscal.name(run, gap.region), words])
    caption = (
        "The one lasting change that makes the present value of primary surpluses equal the debt, "
        "with the responses of households and prices."
    )
    return Listing("The fiscal gap", ["Economy", "Change"], rows, labels=2, caption=caption)


def _budget(comparison: Comparison, fiscal: Comparison) -> Iterator[Chart]:
    """The government and the pension as one."""
    fiscal = replace(fiscal, runs=[run for run in fiscal.runs if run.has("aggregates", _DEBT)])

    def share(name: str) -> list[Curve]:
        return fiscal.curves("aggregates", f"{name}_output_ratio", fiscal.focus.span)

    pensions, rates = share("pension"), fiscal.curves("aggregates", "bond_rate", fiscal.focus.span)
    deficits = zip(pensions, share("pension_deficit"), strict=True)
    revenue = {words: share(tax) for words, tax in _TAXES.items()}
    revenue["contributions"] = [replace(paid, y=paid.y - gap.y) for paid, gap in deficits]
    debts = zip(share("debt"), rates, strict=True)
    spending = {
        "general purchases": share("spending"),
        "purchases by age": share("age_spending"),
        "cash transfers": share("transfer"),
        "pensions": pensions,
        "interest": [replace(debt, y=debt.y * rate.y / 100) for debt, rate in debts],
    }
    for name, kinds, caption in [
        ("Revenue", revenue, "The government's taxes, and the pension's contributions."),
        ("Spending", spending, "Pensions are before tax. Interest is real, and paid on the debt."),
    ]:
        plots = plots_by_kind(comparison, kinds, YEAR, Axis(name, "% of output", zero=True))
        yield Chart(f"{name.lower()}_by_kind", f"{name} by kind", plots, caption)


def _fund(comparison: Comparison, fiscal: Comparison) -> Chart:
    """A panel for each region, which marks the years in which its fund runs out."""
    plots, ends = [], fiscal.points("government", "depletion_year")
    for shown, curves in fiscal.series("aggregates", [_FUND], fiscal.focus.span):
        regions = list(dict.fromkeys(curve.region for curve in nonzero(curves)))
        for region in regions[: len(fiscal.focus.regions)]:
            years = sorted(end.y[0] for end in ends if end.region == region)
            marks = {f"runs out in {year:.0f}": year for year in years}
            own = [curve for curve in curves if curve.region == region]
            plots += plots_of_some(comparison, own, YEAR, shown.axis, marks)
    return Chart(_FUND, "Pension fund", plots, "At the start of the year.")


def _ranking(fiscal: Comparison) -> Chart:
    """Where there are too many regions for a line each."""
    year, panels = fiscal.focus.horizon, []
    series = [(shown, curves) for _, shown, curves in _instruments(fiscal)]
    for shown, curves in [*series, *fiscal.series("aggregates", [_DEFICIT], fiscal.focus.span)]:
        panels += bars(nonzero(curves), lambda curve: curve.at(year), shown.axis, "region")
    return Chart("finances_ranked", f"All regions' finances in {year}", panels)


def findings(comparison: Comparison) -> Iterator[Headline]:
    """The instrument and debt at the horizon, the fiscal gap, and the fund's last year."""
    fiscal = comparison.with_finances

    def placed(headline: Headline, curves: Sequence[Curve]) -> Headline:
        return replace(
            headline, note="; ".join(filter(None, [headline.note, _place(comparison, curves)]))
        )

    def single(title: str, note: str, points: Sequence[Curve], style: str) -> Headline:
        found = finding(title, note, points, lambda c: c.y[0], lambda c: number(c.y[0], style))
        return placed(found, points)

    runs, gaps = {r.label: r for r in fiscal.runs}, fiscal.points("government", "permanent_change")
    for own, shown, curves in _instruments(fiscal):
        yield placed(economy.levels(fiscal, shown, curves), curves)
        points = [
            c for c in gaps if instrument(runs[c.run].config, c.region, runs[c.run].side) == own
        ]
        yield single(
            "Fiscal gap", f"lasting change in {own.words}, percentage points", points, "+.2f"
        )
    for shown, curves in fiscal.series("aggregates", [_DEBT], fiscal.focus.span):
        yield placed(economy.levels(fiscal, shown, nonzero(curves)), nonzero(curves))
    yield single(
        "Pension fund runs out", "year", fiscal.points("government", "depletion_year"), ".0f"
    )


def notes(comparison: Comparison) -> list[str]:
    """Which of the runs the section leaves out."""
    without = [run.label for run in comparison.runs if "government" not in run.tables]
    if not without or not comparison.with_finances.regions:
        return []
    return [f"Runs without a government are left out of the public finances: {joined(*without)}."]
