"""The report on a sweep of either model."""

import numpy as np

from hpcolg.reporting.content import Headline, Listing, Report, sections
from hpcolg.reporting.focus import Choice
from hpcolg.reporting.lettering import setting, shortened
from hpcolg.reporting.quantities import OWN_BASE_YEAR
from hpcolg.reporting.sweeps import drivers, failures, fans, outcomes
from hpcolg.reporting.sweeps.design import Factor
from hpcolg.reporting.sweeps.stack import SweepView
from hpcolg.results.fiscal_policy import welfare_caveat
from hpcolg.results.result import Result
from hpcolg.results.summary import counted

_MOST_VALUES = 8


def report(result: Result, choice: Choice, title: str) -> Report:
    """The spread of outcomes first, then paths, causes and failures."""
    sweep = SweepView.of(result, choice)
    design, focus = sweep.design, sweep.focus
    every = outcomes.outcomes(sweep)
    leading = [outcome for outcome in every if outcome.region == focus.regions[0]]
    leading = [outcome for outcome in leading if outcome.varies] or leading
    rows = [_factor_row(sweep, factor) for factor in design.factors]
    parts = sections(
        {
            "Scenarios": [Listing("What varies", ["Factor", "Values"], rows, labels=2)],
            "Paths": fans.paths(sweep),
            "What the reform changes": fans.reform_effects(sweep),
            "Why pension spending changes": fans.spending(sweep),
            "Welfare": fans.welfare(sweep),
            "Types and cohorts": fans.distribution(sweep),
            "Drivers": drivers.charts(sweep, leading),
            "In numbers": [outcomes.listing(sweep, every, leading)],
            "Failures and warnings": failures.items(sweep),
        }
    )
    notes, warnings = list(focus.notes), []
    if len(focus.regions) > 1 and leading:
        notes.append(
            f"Findings and drivers are those of the region {focus.regions[0]}. Choose another with "
            "--region."
        )
    if any(outcome.name in ("entrants", "lowest") for outcome in leading):
        notes.append(OWN_BASE_YEAR)
    if {"reform", "welfare"} & sweep.tables.keys():
        notes += filter(None, [welfare_caveat(sweep.config, focus.regions)])
    if sweep.mixes_formulas:
        notes.append(
            "The replacement rate is left out, since its meaning changes with the pension formula. "
            "Compare benefit_ratio, and add it to keep.variables if the job names any."
        )
    if failed := int((~design.solved).sum()):
        warnings.append(
            f"{failed:,} of {counted(len(design.solved), 'scenario')} failed. "
            + ("All results leave them out, which may bias the spread." if leading else "")
        )
    subtitle = f"A sweep of {counted(len(design.solved), 'scenario')}"
    findings = [_counts(sweep), *outcomes.findings(sweep, leading)]
    inputs = {"Job": result.texts.get("job", "")}
    return Report(title, subtitle, findings, parts, notes, warnings, inputs)


def _counts(sweep: SweepView) -> Headline:
    solved = sweep.design.solved
    rows = [("solved", f"{solved.sum():,}"), ("failed", f"{(~solved).sum():,}")]
    passes = sweep.tables["scenarios"]["passes"][solved]
    note = f"{passes.mean():.1f} passes each, on average" if passes.any() else ""
    return Headline("Scenarios", note, rows)


def _factor_row(sweep: SweepView, factor: Factor) -> tuple[str, str]:
    """A factor's name, and its values in brief."""
    if factor.kind == "sample":
        values = sweep.tables["scenarios"][factor.column]
        return factor.column, f"sampled, from {np.min(values):.4g} to {np.max(values):.4g}"
    if factor.kind == "draws":
        return factor.name, counted(len(factor.labels), "random projection")
    texts = [shortened(setting(label), 80) for label in factor.labels[:_MOST_VALUES]]
    if more := len(factor.labels) - len(texts):
        texts.append(f"and {more:,} more, to {shortened(setting(factor.labels[-1]), 80)}")
    return factor.column if factor.kind == "grid" else factor.name, "; ".join(texts)
