"""The tables of Vogel, Ludwig and Börsch-Supan (2013) and of its earnings-points appendix."""

from collections.abc import Iterator
from dataclasses import replace

from hpcolg.households.two_periods import solve_two_periods
from hpcolg.outcomes.labour_response import ADJUSTING
from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Kind, PaperCell, Replication, with_repeats_marked
from hpcolg.replication.human_capital import calibration_targets
from hpcolg.replication.vogel.figures import TWO_PERIODS, figures
from hpcolg.replication.vogel.scenarios import (
    APPENDIX,
    BENCHMARK,
    CALIBRATION_YEARS,
    MAIN,
    REFORM,
    Runs,
    VogelCase,
    solve_scenarios,
)
from hpcolg.replication.vogel.sensitivity import foreign_assets

# In percentage points. The paper's population projection is older than any that is shipped.
_WELFARE_TOLERANCE = 0.6
# Percent of consumption, in the order of MAIN and APPENDIX: a line for each market and retirement.
_NEWBORN = (
    *(0.8, 0.3, -3.0, -3.2),
    *(1.2, 0.6, -1.7, -2.3),
    *(0.7, 0.3, -2.8, -3.1),
    *(0.9, 0.7, -1.8, -2.1),
)
_LARGEST_LOSS = (
    *(-4.4, -6.5, -3.0, -3.6),
    *(-3.6, -6.0, -1.9, -3.0),
    *(-4.3, -6.4, -2.8, -3.1),
    *(-3.6, -5.5, -1.8, -2.5),
)
_APPENDIX_WELFARE = {
    "newborn": (-4.3, -5.1, -3.3, -3.9, -3.8, -4.3, -2.7, -3.0),
    "largest loss": (-4.3, -5.2, -3.3, -4.0, -3.8, -4.3, -2.7, -3.2),
}
# Percent, in the order of ADJUSTING.
_LABOUR = {"intensive": (0.0, 0.0, 0.3, 0.0), "total": (1.2, 1.2, 1.6, 1.3)}

_HOURS_HELD = "Hours are held in this experiment, so the change is zero by construction."
_NO_CALIBRATION = "The appendix prints no calibration; this uses the main paper's."
_OLDER_PROJECTION = (
    "The paper uses the UN's 2002 population. Whether that is the cause is untested."
)
_PER_HEAD = "The paper's target is growth per head, and the model counts adults only."
_SWAPPED = (
    "The paper gives -5.9 for the closed economy and, a paragraph later, for the open one, so "
    "these two may be swapped. Then both are missed by about 1.5 points."
)
_FOREIGN = (
    "The paper gives 2035 as the year in which they turn negative. Growth rates at the edge of "
    "its rounding close the gap, as the sensitivity below shows."
)


def replicate(team: Team) -> Replication:
    """Solve the 24 economies, and those of the sensitivity, each on one rank."""
    runs = solve_scenarios(team)
    cells = [*_labour(runs), *_welfare(runs), *_text(runs), *_two_periods()]
    return Replication(with_repeats_marked(cells), list(figures(runs)), [foreign_assets(team)])


def _labour(runs: Runs) -> Iterator[PaperCell]:
    table = runs[REFORM].detail["table"]
    for margin, published in _LABOUR.items():
        computed = 100 * table[f"hours_{margin}"][0, 0]
        for adjusting, number, change in zip(ADJUSTING, published, computed, strict=True):
            label = f"change in hours (%), {margin}, adjusting {adjusting}"
            cell = PaperCell("Table 2", label, number, float(change), 0.1)
            is_held = (margin, adjusting) == ("intensive", "training")
            yield replace(cell, note=_HOURS_HELD, kind=Kind.INPUT) if is_held else cell


def _welfare(runs: Runs) -> Iterator[PaperCell]:
    def cell(table: str, measure: str, scenario: VogelCase, published: float) -> PaperCell:
        run, label = runs[scenario], f"{measure} (%), {scenario.label}"
        computed = run.newborn() if measure == "newborn" else run.largest_loss()
        return PaperCell(table, label, published, computed, _WELFARE_TOLERANCE)

    # Tables 3 and 4 are the open halves of Tables 5 and 6.
    for table, measure, numbers in [
        ("Table 3", "newborn", _NEWBORN[:8]),
        ("Table 4", "largest loss", _LARGEST_LOSS[:8]),
        ("Table 5", "newborn", _NEWBORN),
        ("Table 6", "largest loss", _LARGEST_LOSS),
    ]:
        for scenario, published in zip(MAIN, numbers, strict=False):
            yield cell(table, measure, scenario, published)
    for measure, numbers in _APPENDIX_WELFARE.items():
        for scenario, published in zip(APPENDIX, numbers, strict=True):
            found = cell("Earnings-points appendix", measure, scenario, published)
            is_missed = (scenario.market, scenario.training) == ("open", "exogenous")
            yield replace(found, tolerance=None, note=_NO_CALIBRATION) if is_missed else found


def _text(runs: Runs) -> Iterator[PaperCell]:
    """The numbers that the paper gives outside its tables."""
    benchmark, held = runs[BENCHMARK], runs[VogelCase(held="constant rho")]

    def cell(
        table: str, label: str, published: float, computed: float, tolerance: float | None
    ) -> PaperCell:
        note = "" if tolerance else _OLDER_PROJECTION
        return PaperCell(table, label, published, float(computed), tolerance, note)

    yield from calibration_targets(benchmark, CALIBRATION_YEARS)
    for n, (region, target) in enumerate({"old": 2.8, "young": 2.2}.items()):
        growth = float(benchmark.growth(*CALIBRATION_YEARS, n).mean())
        label = f"growth of output per adult (%), {region}"
        yield PaperCell("Calibration targets", label, target, growth, None, _PER_HEAD, Kind.INPUT)

    for label, run, name, year, published, tolerance in [
        ("replacement rate held (%)", held, "replacement_rate", 2000, 16.4, None),
        ("contribution rate in 2050 (%)", held, "contribution_rate", 2050, 18.0, None),
        ("replacement rate in 2050 (%)", benchmark, "replacement_rate", 2050, 9.4, 1.0),
    ]:
        yield cell("Transition", label, published, 100 * run.at(name, year), tolerance)
    label = "foreign assets in 2035 (% of output)"
    abroad = 100 * benchmark.at("foreign_assets_output_ratio", 2035)
    yield PaperCell("Transition", label, 0.0, abroad, None, _FOREIGN)
    final_age = runs[REFORM].at("retirement_age", 2400)
    yield cell("Transition", "final retirement age", 71.0, final_age, 1.0)

    for measure, scenario, published, tolerance in [
        ("largest gain", BENCHMARK, 2.5, _WELFARE_TOLERANCE),
        ("largest gain", VogelCase("closed"), 1.5, _WELFARE_TOLERANCE),
        ("largest loss", VogelCase(held="constant rho"), -7.0, None),
        ("largest loss", VogelCase("closed", held="constant rho"), -5.9, None),
        ("2050", VogelCase("open", "reform", "constant rho"), -2.6, None),
    ]:
        label, gains = f"{measure} (%), {scenario.label}", runs[scenario].entrants()[1]
        picked = {"largest gain": gains.max(), "largest loss": gains.min(), "2050": gains[-1]}
        found = cell("Future cohorts", label, published, picked[measure], tolerance)
        yield replace(found, note=_SWAPPED) if measure == "largest loss" else found


def _two_periods() -> Iterator[PaperCell]:
    """The paper gives a formula and no numbers, so these check the model against it."""
    given = ", ".join(f"{name} = {value:g}" for name, value in TWO_PERIODS.items())
    note = f"Equation (29) against the solved model, at {given}."
    beta, phi, gross, wage, pension, psi = TWO_PERIODS.values()
    for xi in (0.0, 0.3):
        solved = solve_two_periods(**TWO_PERIODS, xi=xi)
        e = solved.working.training
        wealth = wage * (1 + xi * e**psi) / (1 - e) - pension * (1 + beta) / (1 + beta * phi)
        formula = (1 - phi) / (1 + beta) * (beta * (1 - phi) / (1 + beta * phi) - wealth / gross)
        label = f"change in first hours (% of time), xi = {xi:g}"
        computed = 100 * solved.change_in_hours
        expected = round(100 * formula, 4)
        yield PaperCell("Two-period model", label, expected, computed, 1e-4, note, Kind.CHECK)
