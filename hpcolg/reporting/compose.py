"""Choose the report that suits the results."""

import re
from collections.abc import Mapping
from dataclasses import replace

from hpcolg.errors import InputError, suggestion
from hpcolg.reporting.charts import Chart
from hpcolg.reporting.content import Report
from hpcolg.reporting.focus import Choice
from hpcolg.reporting.runs import early_retirement, human_capital
from hpcolg.reporting.runs.comparison import Comparison
from hpcolg.reporting.sweeps import overview
from hpcolg.results.result import KNOWN_MODELS, Result
from hpcolg.results.window import counts_from_shock

# Of a table that a config holds in full, a page shows only the title.
_TABLE_ROWS = re.compile(r"(?<=checksum \w{8}\n)[^']*")


def compose(results: Mapping[str, Result], choice: Choice) -> Report:
    """The report on one result, or on several runs, by the names that figures give them."""
    _check_comparable(results)
    (title, first), several = next(iter(results.items())), len(results) > 1
    if first.kind == "sweep":
        report = overview.report(first, choice, title)
    else:
        comparison = Comparison.of(results, choice)
        layout = early_retirement if counts_from_shock(comparison.runs[0].config) else human_capital
        report = layout.report(comparison, " · ".join(results))
        if len(runs := [run.label for run in comparison.with_baseline.runs]) > 1:
            report = report.among(runs)
    warnings = [
        f"{label}: {warning}" if several else warning
        for label, result in results.items()
        for warning in result.warnings
    ]
    configs = {f"Config of {label}": result.config for label, result in results.items()}
    inputs = {
        name: _TABLE_ROWS.sub("…", text) for name, text in {**report.inputs, **configs}.items()
    }
    return replace(report, warnings=[*report.warnings, *warnings], inputs=inputs)


def _check_comparable(results: Mapping[str, Result]) -> None:
    first, model = next((label, result.model) for label, result in results.items())
    for label, result in results.items():
        if result.model not in KNOWN_MODELS:
            raise InputError(
                f"{label} is of the model {result.model}, which is unknown. Upgrade hpcolg."
            )
        if result.kind == "sweep" and len(results) > 1:
            raise InputError(f"{label} is a sweep, and only runs can be compared. Report it alone.")
        if result.model != model:
            raise InputError(
                f"{first} is of the {model} model and {label} of the {result.model} model, so they "
                "cannot be compared. Report each alone."
            )


def find_chart(report: Report, name: str) -> Chart:
    """A figure by its name."""
    charts = {chart.name: chart for chart in [*report.charts, *report.spare]}
    if name not in charts:
        raise InputError(
            f"There is no figure {name!r}.{suggestion(str(name), charts)} This result has "
            f"{', '.join(charts) or 'none'}."
        )
    return charts[name]
