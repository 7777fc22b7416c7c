"""The figures of Ludwig, Schelkle and Vogel (2010), by the paper's numbers, as data."""

from collections.abc import Iterator

import numpy as np

from hpcolg.replication.comparisons import PaperFigure
from hpcolg.replication.human_capital import panel
from hpcolg.replication.ludwig.scenarios import CHANGING_SURVIVAL, CONSTANT_PENSIONS, PLAIN, Runs

_ECONOMY = "rate of return", "hours", "human capital", "growth of output per adult"
_LIVING, _ENTRANTS = "welfare of the living", "welfare of entrants"
# The figure's number, its subject, its scenarios, and its title if that is not the subject.
_PANELS = [
    *((5, f"{rate} rate", PLAIN[::2], "") for rate in ("contribution", "replacement")),
    *((6, subject, PLAIN[:2], "") for subject in _ECONOMY),
    *((7, subject, PLAIN[2:], "") for subject in _ECONOMY),
    (8, _LIVING, PLAIN, ""),
    (11, "output", PLAIN, ""),
    (12, _ENTRANTS, PLAIN, ""),
    (13, _LIVING, CONSTANT_PENSIONS, "the living, constant pensions"),
    (14, _LIVING, CHANGING_SURVIVAL, "the living, changing survival"),
    (15, _ENTRANTS, CHANGING_SURVIVAL, "entrants, changing survival"),
]


def figures(runs: Runs) -> Iterator[PaperFigure]:
    """Figures 3, 5 to 8 and 11 to 15."""
    past = np.arange(1960.0, 2006), runs[PLAIN[0]].path("capital_output_ratio", 1960, 2005)
    name, title = "ludwig-figure-3-capital-over-output", "Figure 3: capital over output"
    yield PaperFigure(name, title, "Year", "Ratio", {PLAIN[0].label: past})
    for number, subject, scenarios, title in _PANELS:
        shown = {scenario.label: runs[scenario] for scenario in scenarios}
        yield panel("ludwig", f"Figure {number}: {title or subject}", subject, shown)
