"""What each cohort pays the government and the pension over its life, and what it receives."""

from collections.abc import Iterator, Mapping

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.reporting.charts import BORN, Axis, Chart
from hpcolg.reporting.runs.arrangement import nonzero, plots_by_kind, plots_of_some
from hpcolg.reporting.runs.comparison import Comparison, Curve, Run

_TABLE = "generational_accounts"
_PAID = {
    **{f"{base} tax": f"{base}_taxes" for base in ("consumption", "labour", "capital", "pension")},
    "contributions": "contributions",
}
_RECEIVED = {
    "pensions": "pensions",
    "cash transfers": "cash_transfers",
    "purchases by age": "age_spending",
}
_METHOD = (
    "Present values at entry, weighted by survival and discounted by each economy's own return on "
    "capital."
)


def charts(comparison: Comparison) -> Iterator[Chart]:
    """The lifetime net tax rate, then its parts."""
    fiscal = comparison.with_finances
    for shown, curves in fiscal.series(_TABLE, ["net_tax_rate"], fiscal.focus.cohorts):
        caption = (
            "Taxes and contributions, less pensions, cash transfers and purchases by age. General "
            f"purchases are assigned to nobody, so the rate is not a cohort's loss. {_METHOD}"
        )
        plots = plots_of_some(comparison, nonzero(curves), BORN, shown.axis)
        yield Chart("net_tax_rate", "Generational accounts", plots, caption)
    runs = [run for run in fiscal.runs if _TABLE in run.tables]
    axis = Axis("Present value", "% of lifetime earnings", zero=True)
    for name, verb, names in [("paid", "pays", _PAID), ("received", "receives", _RECEIVED)]:
        kinds: dict[str, list[Curve]] = {}
        for run in runs:
            for kind, curve in _shares_of_earnings(run, names, fiscal):
                kinds.setdefault(kind, []).append(curve)
        caption = _METHOD
        if any("type" in run.tables[_TABLE].coords for run in runs):
            caption += " Types are pooled."
        if any(curve.y.min() < 0 for curve in nonzero(kinds.get("capital tax", []))):
            caption += " The young borrow and deduct interest, so the capital tax can be negative."
        plots = plots_by_kind(comparison, kinds, BORN, axis)
        yield Chart(f"{name}_by_cohort", f"What each cohort {verb}", plots, caption)


def _shares_of_earnings(
    run: Run, names: Mapping[str, str], fiscal: Comparison
) -> Iterator[tuple[str, Curve]]:
    """Each kind's share of a whole cohort's lifetime earnings, in each named region."""
    table, (first, last) = run.table(_TABLE), fiscal.focus.cohorts
    known, inside = table["region"].tolist(), (first <= table["born"]) & (table["born"] <= last)

    def total(name: str) -> Floats:
        amounts = (table["entrants"] * table[name])[..., inside]
        return np.nansum(amounts, axis=1) if "type" in table.coords else amounts

    for kind, name in names.items():
        shares = 100 * total(name) / total("expected_earnings")
        for region in (region for region in fiscal.focus.regions if region in known):
            yield (
                kind,
                Curve(run.label, region, "", table["born"][inside], shares[known.index(region)]),
            )
