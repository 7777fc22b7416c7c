"""The figures of Ludwig, Schelkle and Vogel (2010), by the paper's numbers, as data."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from hpcolg.replication.comparisons import PaperFigure
from hpcolg.replication.ludwig.scenarios import (
    BASE_YEAR,
    CHANGING_SURVIVAL,
    CONSTANT_PENSIONS,
    LAST_YEAR_SHOWN,
    PLAIN,
    Runs,
    Scenario,
)
from hpcolg.replication.variants import Line, Run


def figures(runs: Runs) -> Iterator[PaperFigure]:
    """Figures 3, 5 to 8 and 11 to 15."""

    def panel(
        number: int,
        about: str,
        labels: tuple[str, str],
        line: Callable[[Run], Line],
        scenarios: Sequence[Scenario],
    ) -> PaperFigure:
        name = f"ludwig-figure-{number}-{about.replace(',', '').replace(' ', '-')}"
        lines = {scenario.label: line(runs[scenario]) for scenario in scenarios}
        return PaperFigure(name, f"Figure {number}: {about}", *labels, lines)

    def path(name: str, scale: float | None = 100.0) -> Callable[[Run], Line]:
        return lambda run: run.line(name, LAST_YEAR_SHOWN, scale)

    def growth(run: Run) -> Line:
        return np.arange(BASE_YEAR, LAST_YEAR_SHOWN + 1.0), run.growth(BASE_YEAR, LAST_YEAR_SHOWN)

    def past_capital(run: Run) -> Line:
        return np.arange(1960.0, BASE_YEAR + 1), run.path("capital_output_ratio", 1960, BASE_YEAR)

    percent, gain = ("Year", "Percent"), "Gain (% of consumption)"
    living, entrants = ("Age in 2005", gain), ("Year of entry", gain)
    yield panel(3, "capital over output", ("Year", "Ratio"), past_capital, PLAIN[:1])
    for rate in ("contribution", "replacement"):
        yield panel(5, f"{rate} rate", percent, path(f"{rate}_rate"), PLAIN[::2])
    for number, pair in [(6, PLAIN[:2]), (7, PLAIN[2:])]:
        yield panel(number, "rate of return", percent, path("interest_rate"), pair)
        yield panel(number, "hours", ("Year", "Percent of time"), path("average_hours"), pair)
        skill = "Year", "Per hour; entrants = 1"
        yield panel(number, "human capital", skill, path("average_human_capital", 1.0), pair)
        yield panel(number, "growth of output per adult", percent, growth, pair)
    yield panel(8, "welfare of the living", living, Run.living, PLAIN)
    index = "Year", "Per adult, detrended; 2005 = 100"
    yield panel(11, "output", index, path("output_per_adult", None), PLAIN)
    yield panel(12, "welfare of entrants", entrants, Run.entrants, PLAIN)
    yield panel(13, "the living, constant pensions", living, Run.living, CONSTANT_PENSIONS)
    yield panel(14, "the living, changing survival", living, Run.living, CHANGING_SURVIVAL)
    yield panel(15, "entrants, changing survival", entrants, Run.entrants, CHANGING_SURVIVAL)
