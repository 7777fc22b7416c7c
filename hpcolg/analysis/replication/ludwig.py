"""The tables and figures of Ludwig, Schelkle and Vogel (2010), as overrides of `us`."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from hpcolg.analysis.elasticities import hours_responses
from hpcolg.analysis.replication.variants import Line, Run, calibration_targets, solve_variants
from hpcolg.equilibrium.stages import Solution
from hpcolg.parallel.team import Team
from hpcolg.results.replication import Cell, PaperFigure, Replication

_CALIBRATION_YEARS = 1960, 2004
_FRISCH_YEARS = 1960, 2000
_AGE_GROUPS = {"ages 30 to 50": (30, 50), "ages 20 to 60": (20, 60), "all ages": (16, 90)}
_BASE, _LAST = 2005, 2050
_HELD, _TRAININGS = ("constant tau", "constant rho"), ("endogenous", "exogenous")
_WELFARE = {
    "plain": {},
    "constant pensions": {"welfare.pensions": "constant"},
    "changing survival": {"welfare.survival": "changing"},
}
_FEW_HOURS = "This mean is ruled by the youngest, whose elasticity has no bound as hours near 0."
_UNPRINTED = (
    "The paper feeds in its own population projection, and series of productivity, depreciation "
    "and contribution rates that it does not print."
)


class Scenario(NamedTuple):
    """The paper's switches, by the words that label its cells."""

    held: str = "constant tau"
    training: str = "endogenous"
    welfare: str = "plain"

    @property
    def label(self) -> str:
        """The economy. The way in which welfare is measured goes by table."""
        return f"{self.held}, {self.training}"

    def overrides(self) -> dict[str, Any]:
        """What `hpcolg run us --set ...` needs in order to solve it."""
        overrides: dict[str, Any] = {"welfare.future_cohorts": _LAST - _BASE}
        if self.held == "constant rho":
            overrides["regions.us.pension.replacement_rate_held_at"] = 2004
        if self.training == "exogenous":
            overrides["regions.us.human_capital.fixed_at_average_of"] = _CALIBRATION_YEARS
        else:
            overrides["welfare.value_of_training"] = True
        return overrides | _WELFARE[self.welfare]


Runs = Mapping[Scenario, Run]
PLAIN = [Scenario(*words) for words in itertools.product(_HELD, _TRAININGS)]
CONSTANT_PENSIONS = [scenario._replace(welfare="constant pensions") for scenario in PLAIN[:2]]
CHANGING_SURVIVAL = [scenario._replace(welfare="changing survival") for scenario in PLAIN]


def replicate(team: Team) -> Replication:
    """Solve the ten variants, each on one rank."""
    scenarios = PLAIN + CONSTANT_PENSIONS + CHANGING_SURVIVAL
    runs = solve_variants("us", {each: each.overrides() for each in scenarios}, team, _frisch)
    targets = calibration_targets(runs[Scenario()], _CALIBRATION_YEARS)
    cells = [*_welfare(runs), *targets, *_transition(runs), *_elasticities(runs)]
    return Replication(cells, list(_figures(runs)))


def _frisch(scenario: Scenario, solution: Solution, reform: Solution | None) -> Any:
    """For each span of ages, and for the economy's hours, both kinds of elasticity."""
    if scenario != Scenario():
        return None
    timeline = solution.economy.timeline
    years = slice(
        _FRISCH_YEARS[0] - timeline.first_year, _FRISCH_YEARS[1] - timeline.first_year + 1
    )
    hours, responses = (each[..., 0, :, years] for each in hours_responses(solution, 0))
    people = solution.economy.regions[0].population.people[0, :, timeline.solved][:, years]
    ages = timeline.entry_age + np.arange(timeline.ages)[:, None]
    found = {}
    for label, (low, high) in _AGE_GROUPS.items():
        at_work = (responses[0] > 0) & (ages >= low) & (ages <= high)
        each = responses[:, at_work] / hours[at_work]
        found[f"mean, {label}"] = np.average(each, axis=1, weights=people[at_work])
    found["total hours"] = ((people * responses).sum(axis=1) / (people * hours).sum(axis=0)).mean(1)
    return found


def _welfare(runs: Runs) -> Iterator[Cell]:
    def loss(run: Run) -> float:
        return run.largest_loss

    def value_of_training(run: Run) -> float:
        return float(run.living("value_of_training")[1][0])

    tables: list[tuple[str, str, Callable[[Run], float], list[Scenario], Sequence[float]]] = [
        ("Table 2", "largest loss", loss, PLAIN, (-6.8, -10.5, -3.1, -5.2)),
        ("Table 3", "newborn", lambda run: run.newborn, PLAIN, (0.8, 0.9, -3.0, -3.0)),
        ("Table 4", "value of training", value_of_training, PLAIN[::2], (0.35, 0.07)),
        ("Table 5", "largest loss, constant pensions", loss, CONSTANT_PENSIONS, (-0.94, -3.47)),
        (
            "Table 6",
            "largest loss, changing survival",
            loss,
            CHANGING_SURVIVAL,
            (-6.7, -10.2, -3.0, -4.9),
        ),
        (
            "Future cohorts",
            "2030",
            lambda run: float(run.entrants()[1][2030 - _BASE]),
            PLAIN[2:],
            (-7.0, -8.0),
        ),
    ]
    for table, measure, compute, scenarios, numbers in tables:
        for scenario, published in zip(scenarios, numbers, strict=True):
            label = f"{measure} (%), {scenario.label}"
            yield Cell(table, label, published, compute(runs[scenario]), None, _UNPRINTED)


def _transition(runs: Runs) -> Iterator[Cell]:
    def cell(label: str, published: float, computed: float, tolerance: float | None) -> Cell:
        note = "" if tolerance else _UNPRINTED
        return Cell("Transition", label, published, float(computed), tolerance, note)

    tau, rho = runs[Scenario()], runs[Scenario("constant rho")]
    yield cell("replacement rate in 2005 (%)", 24.0, 100 * tau.at("replacement_rate", _BASE), None)
    yield cell("replacement rate in 2050 (%)", 14.0, 100 * tau.at("replacement_rate", _LAST), 1.0)
    yield cell(
        "contribution rate in 2050 (%)", 19.0, 100 * rho.at("contribution_rate", _LAST), None
    )
    for year, falls in {_LAST: (0.3, 0.9, 0.1, 0.5), 2025: (0.4, 1.1, 0.7, 1.1)}.items():
        for scenario, published in zip(PLAIN, falls, strict=True):
            rates = 100 * runs[scenario].path("interest_rate", _BASE, year)
            label = f"fall in interest to {year} (points), {scenario.label}"
            is_missed = (year, scenario.training) == (2025, "exogenous")
            yield cell(label, published, rates[0] - rates[-1], None if is_missed else 0.25)
    for held, published in zip(_HELD, (15.0, 10.0), strict=True):
        chosen, fixed = (runs[Scenario(held, training)] for training in _TRAININGS)
        rise = chosen.line("average_human_capital", _LAST, None)[1][-1] - 100
        tolerance = None if held == "constant tau" else 2.5
        yield cell(f"rise in human capital to 2050 (%), {held}", published, rise, tolerance)
        ends = [run.line("output_per_adult", _LAST, None)[1][-1] for run in (chosen, fixed)]
        yield cell(
            f"output added by training (% of 2005), {held}", published, ends[0] - ends[1], 2.5
        )
    for year, published in {_BASE: 2.2, 2025: 1.9}.items():
        growth = tau.growth(year, year)[0]
        yield cell(f"growth of output per adult in {year} (%)", published, growth, 0.2)


def _elasticities(runs: Runs) -> Iterator[Cell]:
    kinds = {"training held": (0.86, 1.10, 1.36, 1.17), "with training": (1.26, 1.79, 2.47, 1.97)}
    for k, (kind, numbers) in enumerate(kinds.items()):
        for (group, both), published in zip(runs[Scenario()].detail.items(), numbers, strict=True):
            is_missed = (kind, group) == ("with training", "mean, all ages")
            yield Cell(
                "Frisch elasticities",
                f"{kind}, {group}",
                published,
                float(both[k]),
                *((None, _FEW_HOURS) if is_missed else (round(0.1 * published, 2), "")),
            )


def _figures(runs: Runs) -> Iterator[PaperFigure]:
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
        return lambda run: run.line(name, _LAST, scale)

    def growth(run: Run) -> Line:
        return np.arange(_BASE, _LAST + 1.0), run.growth(_BASE, _LAST)

    def past_capital(run: Run) -> Line:
        return np.arange(1960.0, _BASE + 1), run.path("capital_output_ratio", 1960, _BASE)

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
