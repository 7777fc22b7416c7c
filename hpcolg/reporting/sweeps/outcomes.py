"""One number for each scenario, such as the interest rate at the horizon."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.reporting.charts import Axis
from hpcolg.reporting.content import Headline, Listing
from hpcolg.reporting.lettering import joined
from hpcolg.reporting.quantities import NEGLIGIBLE, Quantity, quantity
from hpcolg.reporting.sweeps.fans import fiscal_variables, main_variables, quantiles
from hpcolg.reporting.sweeps.stack import PanelGroup, ScenarioRows, SweepView
from hpcolg.results.window import OLDEST_VALUED, counts_from_shock

# Differences below this share of an outcome's size are due to the solver's tolerance.
_CONSTANT = 1e-6
_RETIREMENT = [
    *("future_cev", "lowest_cev", "retirement_age", "eligibility_age"),
    *("poll_tax", "labour_tax", "fiscal_gap"),
]
_LEADING = ("benefit_ratio", "pension_output_ratio")
# These come last, since they add little to the other outcomes.
_SECONDARY = ("wage", "replacement_rate", "average_human_capital", "output_growth")
_MOST_ROWS, _MOST_FINDINGS, _MOST_LISTED = 6, 7, 30


@dataclass(frozen=True)
class Indicator:
    """An outcome with one number for each scenario. `values` are scaled, or NaN if missing."""

    name: str
    region: str
    shown: Quantity
    values: Floats

    @property
    def varies(self) -> bool:
        """Whether it differs between scenarios."""
        known = self.values[np.isfinite(self.values)]
        return bool(np.ptp(known) > _CONSTANT * max(np.abs(known).max(), 1e-2))


def outcomes(sweep: SweepView) -> list[Indicator]:
    """The outcomes of every region shown, the most important first."""
    found = [*_scalars(sweep), *_welfare(sweep), *_at_horizon(sweep), *_fitted(sweep)]
    first: list[Sequence[str]] = [
        [own.column for own in sweep.instruments],
        ["debt_output_ratio"],
        _LEADING,
    ]
    found.sort(key=lambda outcome: [outcome.name not in names for names in first])
    fiscal = fiscal_variables(sweep)
    found = [o for o in found if o.name not in fiscal or (abs(o.values) > NEGLIGIBLE).any()]
    return [o for o in (*_public_finances(sweep), *found) if np.isfinite(o.values).any()]


def _titled(shown: Quantity, title: str, heading: str) -> Quantity:
    return replace(shown, axis=replace(shown.axis, name=title), heading=heading)


def _scalars(sweep: SweepView) -> Iterator[Indicator]:
    table = sweep.tables.get("outcome")
    for name in _RETIREMENT:
        if table and name in table.variables:
            shown = quantity(table, name)
            yield Indicator(name, sweep.focus.regions[0], shown, shown.scale * table[name][:, 0])


def _public_finances(sweep: SweepView) -> Iterator[Indicator]:
    """The efficiency gain, and the fiscal gap and the fund's last year on each side of a reform."""
    instruments = " or ".join(own.words for own in sweep.instruments)
    for table_name, name, title in [
        ("efficiency", "efficiency_gain", "Efficiency gain"),
        ("government", "permanent_change", f"Fiscal gap in {instruments}"),
        ("government", "depletion_year", "Year the fund runs out"),
    ]:
        table = sweep.tables.get(table_name)
        if not table or name not in table.variables:
            continue
        shown, known = quantity(table, name), table["region"].tolist()
        sides = table.coords.get("economy", np.array([""])).tolist()
        for k, side in reversed([*enumerate(sides)]):
            titled = joined(title, side * (len(sides) > 1))
            for region in (r for r in sweep.focus.regions if r in known and side != "compensated"):
                index = (slice(None), *([k] if side else []), known.index(region))
                values = shown.scale * np.asarray(table.variables[name].values[index])
                yield Indicator(name, region, _titled(shown, titled, titled), values)


def _welfare(sweep: SweepView) -> Iterator[Indicator]:
    if "outcome" in sweep.tables:
        return
    entry = sweep.config.get("ages", {}).get("entry", 0)
    for name, title, table, span, function in [
        ("reform_highest", "Reform: best-off cohort", "reform", sweep.focus.cohorts, np.fmax),
        ("reform_lowest", "Reform: worst-off cohort", "reform", sweep.focus.cohorts, np.fmin),
        ("entrants", "Welfare of entrants", "welfare", (entry, entry), np.fmin),
        ("lowest", "Welfare, worst-off age", "welfare", (entry, OLDEST_VALUED), np.fmin),
    ]:
        by_region: dict[str, list[ScenarioRows]] = {}
        for stack in sweep.stacks(table, "cev", span):
            by_region.setdefault(stack.region, []).append(stack)
        for region, stacks in by_region.items():
            of_types = ", worst-off type" * (len(stacks) > 1 and name == "entrants")
            against = ", against its own base year" * (table == "welfare")
            gain = quantity(sweep.tables[table], "cev")
            shown = _titled(gain, title + of_types, title + of_types + against)
            values = function.reduce([stack.reduced(function) for stack in stacks])
            yield Indicator(name, region, shown, shown.scale * values)


def _at_horizon(sweep: SweepView) -> Iterator[Indicator]:
    year = sweep.focus.horizon
    when = f"in year {year}" if counts_from_shock(sweep.config) else f"in {year}"
    for name in sorted(main_variables(sweep, "aggregates"), key=_SECONDARY.__contains__):
        shown = quantity(sweep.tables["aggregates"], name)
        for stack in sweep.stacks("aggregates", name, (year, year)):
            values = shown.scale * stack.reduced(np.fmin)
            titled = _titled(shown, f"{shown.axis.name} {when}", f"{shown.title} {when}")
            yield Indicator(name, stack.region, titled, values)


def _fitted(sweep: SweepView) -> Iterator[Indicator]:
    table = sweep.tables["scenarios"]
    for name in table.variables:
        if name.startswith("fitted."):
            shown = Quantity(Axis(f"Fitted {name.removeprefix('fitted.')}"))
            yield Indicator(name, sweep.focus.regions[0], shown, table[name])


def findings(sweep: SweepView, leading: Sequence[Indicator]) -> Iterator[Headline]:
    """Each outcome's value in a few scenarios, or its median and spread in many."""
    solved, groups = np.flatnonzero(sweep.design.solved), sweep.groups
    if all(factor.kind == "grid" for factor in sweep.design.factors):
        groups = [PanelGroup("", solved)]
    tail, spread = (0.0, "range") if sweep.has_few else (0.05, "middle 90%")
    for outcome in leading[:_MOST_FINDINGS]:
        text, notes = outcome.shown.text, [outcome.shown.axis.unit]
        edges = [map(text, quantiles(outcome.values, g, [0.5, tail, 1 - tail])) for g in groups]
        if len(solved) <= _MOST_ROWS:
            rows = [(_name(sweep, n), text(outcome.values[n])) for n in solved.tolist()]
        elif len(groups) == 1:
            median, low, high = edges[0]
            notes.append("median")
            rows = [("", median), (spread, f"{low} to {high}")]
        else:
            notes.append(f"median ({spread})")
            rows = [(g.label, "{} ({} to {})".format(*edges[n])) for n, g in enumerate(groups)]
        yield Headline(outcome.shown.title, "; ".join(filter(None, notes)), rows)


def _name(sweep: SweepView, scenario: int) -> str:
    group = next(group for group in sweep.groups if scenario in group.members)
    return joined(group.label, sweep.name_of(scenario))


def listing(sweep: SweepView, every: Sequence[Indicator], leading: Sequence[Indicator]) -> Listing:
    """Each scenario of a small sweep; or else the quantiles of every outcome."""
    solved, factors = np.flatnonzero(sweep.design.solved), sweep.design.factors
    if len(solved) <= _MOST_LISTED:
        columns = leading[:_MOST_FINDINGS]
        header = ["No.", *(f.name for f in factors), *(o.shown.axis.label for o in columns)]
        rows = [
            [str(n), *(sweep.setting(f, n) for f in factors)]
            + [outcome.shown.text(outcome.values[n]) for outcome in columns]
            for n in solved.tolist()
        ]
        return Listing("Outcomes by scenario", header, rows, labels=1 + len(factors))
    several = len({outcome.region for outcome in every}) > 1
    rows = []
    for outcome in (outcome for outcome in every if outcome.varies):
        for group in sweep.groups:
            words = outcome.shown.axis.label, joined(outcome.region * several, group.label)
            values = quantiles(outcome.values, group, [0, 0.05, 0.5, 0.95, 1])
            rows.append([*words, *map(outcome.shown.text, values)])
    header = ["Outcome", "", "Lowest", "5%", "Median", "95%", "Highest"]
    return Listing("The spread of outcomes", header, rows, labels=2)
