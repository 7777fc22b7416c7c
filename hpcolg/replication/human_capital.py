"""What Ludwig et al. (2010) and Vogel et al. (2013) share: switches, targets and kinds of panel."""

from collections.abc import Callable, Iterator, Mapping

from hpcolg.replication.comparisons import Kind, Line, PaperCell, PaperFigure
from hpcolg.replication.variants import LAST_YEAR_SHOWN, SolvedVariant

# Which of the contribution rate (tau) and the replacement rate (rho) is held.
HELD = "constant tau", "constant rho"
TRAININGS = "endogenous", "exogenous"


def _path(name: str, scale: float | None = 100.0) -> Callable[[SolvedVariant], Line]:
    return lambda run: run.line(name, scale)


def _growth(run: SolvedVariant) -> Line:
    return run.years_shown, run.growth(run.base_year, LAST_YEAR_SHOWN)


# What a panel may show: the labels of its axes, where {} is the base year, and a run's line.
_SUBJECTS: dict[str, tuple[str, str, Callable[[SolvedVariant], Line]]] = {
    "replacement rate": ("Year", "Percent", _path("replacement_rate")),
    "contribution rate": ("Year", "Percent", _path("contribution_rate")),
    "rate of return": ("Year", "Percent", _path("interest_rate")),
    "foreign assets": ("Year", "Percent of output", _path("foreign_assets_output_ratio")),
    "hours": ("Year", "Percent of time", _path("average_hours")),
    "human capital": ("Year", "Per hour; entrants = 1", _path("average_human_capital", 1.0)),
    "output": ("Year", "Per adult, detrended; {} = 100", _path("output_per_adult", None)),
    "growth of output per adult": ("Year", "Percent", _growth),
    "return index": ("Year", "{} = 100", _path("interest_rate", None)),
    "effective labour": ("Year", "{} = 100", _path("effective_labour", None)),
    "welfare of the living": ("Age in {}", "Gain (% of consumption)", SolvedVariant.living),
    "welfare of entrants": ("Year of entry", "Gain (% of consumption)", SolvedVariant.entrants),
}


def panel(paper: str, title: str, subject: str, runs: Mapping[str, SolvedVariant]) -> PaperFigure:
    """One of the subjects above, with a line for each run under its label."""
    x_label, y_label, line = _SUBJECTS[subject]
    year = next(iter(runs.values())).base_year
    name = f"{paper} {title}".lower().replace(":", "").replace(",", "").replace(" ", "-")
    lines = {label: line(run) for label, run in runs.items()}
    return PaperFigure(name, title, x_label.format(year), y_label.format(year), lines)


def calibration_targets(run: SolvedVariant, years: tuple[int, int]) -> Iterator[PaperCell]:
    """The averages that both papers fit their parameters to."""
    for label, name, scale, published, tolerance in [
        ("capital over output", "capital_output_ratio", 1, 2.8, 0.1),
        ("investment over output (%)", "investment_output_ratio", 100, 20.0, 1.0),
        ("hours (% of time)", "average_hours", 100, 33.3, 2.0),
    ]:
        mean = scale * float(run.path(name, *years).mean())
        yield PaperCell("Calibration targets", label, published, mean, tolerance, kind=Kind.INPUT)
