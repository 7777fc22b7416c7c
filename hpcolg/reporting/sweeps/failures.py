"""The scenarios that failed or warned, grouped by their reason."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from hpcolg.reporting.charts import Axis, Bars, Chart
from hpcolg.reporting.content import Item, Listing
from hpcolg.reporting.lettering import setting, shortened
from hpcolg.reporting.sweeps.design import pieces
from hpcolg.reporting.sweeps.stack import SweepView

_MOST_REASONS, _MOST_EXAMPLES, _MOST_LEVELS, _MOST_FACTORS = 12, 8, 12, 4
_NUMBER = re.compile(r"-?[0-9][0-9.,e+-]*")
# Only a message's end is compared, since its start may quote the scenario's own settings.
_KIND_LENGTH = 160


def items(sweep: SweepView) -> Iterator[Item]:
    """Why scenarios failed, where in the design they lie, and what the others warned of."""
    yield _reasons(sweep, "reason", "Why scenarios failed")
    design, axis = sweep.design, Axis("Failed", "% of scenarios")
    factors = [factor for factor in design.factors if len(factor.labels) <= _MOST_LEVELS]
    panels = []
    for factor in factors if 0 < design.solved.mean() < 1 else ():
        shares = 100 * np.bincount(factor.levels, ~design.solved) / np.bincount(factor.levels)
        labels = list(map(setting, factor.labels))
        panels.append(Bars(factor.name, "value", labels, axis, {"": shares}))
    panels.sort(key=lambda bars: -np.ptp(bars.series[""]))
    yield Chart("failures", "Where scenarios fail", panels[:_MOST_FACTORS])
    yield _reasons(sweep, "warnings", "Warnings")


def _reasons(sweep: SweepView, column: str, title: str) -> Listing:
    """Messages that differ only in their numbers count as one."""
    table = sweep.tables["scenarios"]
    counts: Counter[str] = Counter()
    examples: dict[str, tuple[str, list[int]]] = {}
    for first, texts in pieces(table.variables[column]):
        for n in np.flatnonzero(texts != "").tolist():
            for line in texts[n].splitlines() if column == "warnings" else [texts[n]]:
                kind = _NUMBER.sub("#", line)[-_KIND_LENGTH:]
                counts[kind] += 1
                if counts[kind] <= _MOST_EXAMPLES:
                    examples.setdefault(kind, (line, []))[1].append(first + n)
    rows = []
    for kind, count in counts.most_common(_MOST_REASONS):
        message, scenarios = examples[kind]
        numbers = ", ".join(map(str, scenarios)) + ", …" * (count > len(scenarios))
        own = (f"{f.name} = {sweep.setting(f, scenarios[0])}" for f in sweep.design.factors)
        rows.append([shortened(message, 600), "; ".join(own), numbers, f"{count:,}"])
    header = ["Message of the first", "Its settings", "Scenarios", "Count"]
    caption = "To list them all: hpcolg export FILE --table scenarios"
    return Listing(title, header, rows, labels=3, caption=caption)
