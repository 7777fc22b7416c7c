"""The figures of Vogel, Ludwig and Börsch-Supan (2013), by the paper's numbers, as data."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from hpcolg.households.two_periods import solve_two_periods
from hpcolg.replication.comparisons import PaperFigure
from hpcolg.replication.human_capital import HELD, panel
from hpcolg.replication.vogel.scenarios import BENCHMARK, MAIN, REFORM, Runs, VogelCase

# The paper gives the two-period model no values. These make a period about thirty years.
TWO_PERIODS = {
    "beta": 0.6,
    "phi": 0.37,
    "gross_return": 3.0,
    "second_wage": 1.5,
    "pension": 0.1,
    "psi": 0.586,
}
_RATES = "replacement rate", "contribution rate"
_ECONOMY = "rate of return", "foreign assets", "human capital", "output"


def figures(runs: Runs) -> Iterator[PaperFigure]:
    """Figures 3 to 16, the appendix's 11 to 16, and the two-period model."""

    def panels(
        figure: str, subjects: Sequence[str], varied: Sequence[str], **fixed: str
    ) -> Iterator[PaperFigure]:
        choices = [dict.fromkeys(getattr(each, switch) for each in MAIN) for switch in varied]
        for subject in subjects:
            shown = {
                ", ".join(words): runs[VogelCase(**fixed, **dict(zip(varied, words, strict=True)))]
                for words in itertools.product(*choices)
                if not (subject == "foreign assets" and "closed" in words)
            }
            about = f"{subject}, {fixed['held']}" if "held" in fixed else subject
            yield panel("vogel", f"{figure}: {about}", subject, shown)

    yield from _life_cycles(runs)
    yield from panels("Figure 4", _RATES, ["held", "market"])
    yield from panels("Figure 5", _ECONOMY, ["training", "market"], held="constant tau")
    yield from panels("Figure 6", _RATES, ["held", "retirement"])
    yield from panels("Figure 10", _ECONOMY, ["training", "market"], held="constant rho")
    at_home = [subject for subject in _ECONOMY if subject != "foreign assets"]
    living, entrants = ["welfare of the living"], ["welfare of entrants"]
    for held in HELD:
        yield from panels("Figure 7", at_home, ["retirement"], held=held)
        yield from panels("Figure 9", living, ["training"], held=held)
        yield from panels("Figure 11", at_home, ["training", "retirement"], held=held)
        yield from panels("Figure 12", living, ["training", "market"], held=held)
        yield from panels("Figure 13", living, ["training", "retirement"], held=held)
        yield from panels("Figure 14", entrants, ["training", "market"], held=held)
        yield from panels("Figure 15", entrants, ["training", "retirement"], held=held)
    appendix = ["contribution rate", "return index", "effective labour", "output"]
    points = {"held": "constant rho", "formula": "earnings-points"}
    for number, subject in enumerate([*appendix, *living, *entrants], 11):
        figure = f"Appendix Figure {number}"
        yield from panels(figure, [subject], ["market", "retirement"], **points)
    yield _two_periods()


def _life_cycles(runs: Runs) -> Iterator[PaperFigure]:
    cohorts = np.arange(1900.0, 2151.0)
    lines = {
        scenario.retirement: (cohorts, runs[scenario].path("retirement_age", 1900, 2150))
        for scenario in (BENCHMARK, REFORM)
    }
    yield PaperFigure("vogel-figure-3", "Figure 3: retirement age", "Year of entry", "Age", lines)

    ages = np.arange(runs[BENCHMARK].entry_age, runs[BENCHMARK].at("retirement_age", 1955))
    before, after = runs[REFORM].detail["before"], runs[REFORM].detail["after"]
    for choice, held in [("hours", "training"), ("human_capital", "hours")]:
        old, lines = getattr(before, choice)[0, : len(ages), 0], {}
        for adjusting, plan in after.items():
            if adjusting != held:
                new = getattr(plan, choice)[0, : len(ages), 0]
                lines[f"adjusting {adjusting}"] = ages, 100 * (new / old - 1)
        words = choice.replace("_", " ")
        title = f"Figure 8: {words} of the cohort of 1955 under the reform"
        name = f"vogel-figure-8-{words.replace(' ', '-')}"
        yield PaperFigure(name, title, "Age", "Change (%)", lines)

    lines = {label: (ages, hours[: len(ages)]) for label, hours in runs[BENCHMARK].detail.items()}
    yield PaperFigure("vogel-figure-16", "Figure 16: hours", "Age", "Share of time", lines)


def _two_periods() -> PaperFigure:
    wages, lines = np.linspace(0.8, 1.8, 21), {}
    for label, xi in {"without training": 0.0, "with training": 0.3}.items():
        solved = (solve_two_periods(**TWO_PERIODS | {"second_wage": w, "xi": xi}) for w in wages)
        lines[label] = wages, np.array([100 * each.change_in_hours for each in solved])
    title, y_label = "Two periods: what working on does to the first", "Change in hours (% of time)"
    return PaperFigure("vogel-two-periods", title, "Second wage over first", y_label, lines)
