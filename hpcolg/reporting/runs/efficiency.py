"""A compensated reform: its gain in efficiency, and the lump sums that share it out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hpcolg.reporting.charts import BORN, YEAR, Axis, Chart
from hpcolg.reporting.content import Headline
from hpcolg.reporting.lettering import number
from hpcolg.reporting.runs.arrangement import finding, nonzero, plots_of_some
from hpcolg.reporting.runs.comparison import Comparison, Curve


def findings(comparison: Comparison) -> Iterator[Headline]:
    """The gain of all later cohorts."""
    gains = comparison.points("efficiency", "efficiency_gain")
    note = "% of consumption, once the living are compensated"
    if len(runs := {gain.run for gain in gains}) == 1 < len(comparison.runs):
        note += f"; {runs.pop()}"
    yield finding(
        "Efficiency gain", note, gains, lambda c: c.y[0], lambda c: number(c.y[0], "+.2f")
    )


def charts(comparison: Comparison) -> Iterator[Chart]:
    """Gains with and without compensation, then what the authority pays and owes."""
    runs = {run.label: run for run in comparison.runs if "efficiency" in run.tables}
    own, focus = replace(comparison, runs=list(runs.values())), comparison.focus
    if not (gain := own.quantity("reform", "cev")):
        return

    def entry_years(curve: Curve) -> tuple[np.ndarray, int]:
        """Each cohort's year of entry, and that of the announcement."""
        run = runs[curve.run]
        return curve.x + run.entry_age, run.config["reform"]["announced"]

    gains = {(c.run, c.region): c.y[0] for c in own.points("efficiency", "efficiency_gain")}
    curves = []
    for plain in own.curves("reform", "cev", focus.cohorts):
        enters, announced = entry_years(plain)
        shared = np.where(enters < announced, 0.0, gains[plain.run, plain.region])
        for words, y in [("uncompensated", plain.y), ("compensated", shared)]:
            curves.append(replace(plain, run=comparison.name(runs[plain.run], words), y=y))
    caption = (
        "Lump sums leave all who entered before the announcement as well off as in the baseline, "
        "and give all later cohorts one gain, the efficiency gain. Any public purchases are then "
        "held at the baseline's, whereas in the uncompensated reform they move with output."
    )
    plots = plots_of_some(comparison, nonzero(curves), BORN, gain.axis)
    yield Chart("efficiency_gain", "Gains with and without compensation", plots, caption)

    output = {(c.run, c.region): c for c in own.curves("compensated", "output_per_adult")}
    curves = []
    for paid in own.curves("compensation", "lump_sum", focus.cohorts):
        level = output[paid.run, paid.region]
        per_adult = np.interp(np.maximum(*entry_years(paid)), level.x, level.y)
        curves.append(
            replace(paid, run=comparison.name(runs[paid.run]), y=100 * paid.y / per_adult)
        )
    axis = Axis("Lump sum", "% of output per adult", zero=True)
    caption = "Paid once to each person, at the announcement or on entry. Below zero it is a tax."
    plots = plots_of_some(comparison, nonzero(curves), BORN, axis)
    yield Chart("lump_sums", "The lump sums", plots, caption)

    for shown, debts in own.series("compensated", ["authority_debt_output_ratio"], focus.span):
        curves = [replace(c, run=comparison.name(runs[c.run])) for c in nonzero(debts)]
        plots = plots_of_some(comparison, curves, YEAR, replace(shown.axis, zero=True))
        caption = "It finances the lump sums, whose present value is zero."
        yield Chart("authority_debt", shown.title, plots, caption)
