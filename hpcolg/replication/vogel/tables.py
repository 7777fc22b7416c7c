"""The tables of Vogel, Ludwig and Börsch-Supan (2013) and of its earnings-points appendix."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from hpcolg.households.two_periods import solve_two_periods
from hpcolg.outcomes.labour_response import ADJUSTING
from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Cell, Kind, Replication, with_repeats_marked
from hpcolg.replication.variants import Run, calibration_targets
from hpcolg.replication.vogel.figures import TWO_PERIODS, figures
from hpcolg.replication.vogel.scenarios import (
    APPENDIX,
    BENCHMARK,
    CALIBRATION_YEARS,
    MAIN,
    REFORM,
    Scenario,
    solve_scenarios,
)
from hpcolg.replication.vogel.sensitivity import foreign_assets

Runs = Mapping[Scenario, Run]

# In points. The paper's population projection is older than any that is shipped.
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
_APPENDIX_NEWBORN = (-4.3, -5.1, -3.3, -3.9, -3.8, -4.3, -2.7, -3.0)
_APPENDIX_LARGEST_LOSS = (-4.3, -5.2, -3.3, -4.0, -3.8, -4.3, -2.7, -3.2)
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
    cells = [*_labour(runs), *_welfare(runs), *_appendix(runs), *_text(runs), *_two_periods()]
    return Replication(with_repeats_marked(cells), list(figures(runs)), [foreign_assets(team)])


def _labour(runs: Runs) -> Iterator[Cell]:
    table = runs[REFORM].detail["table"]
    for margin, published in _LABOUR.items():
        computed = 100 * table[f"hours_{margin}"][0, 0]
        for adjusting, number, change in zip(ADJUSTING, published, computed, strict=True):
            label = f"change in hours (%), {margin}, adjusting {adjusting}"
            cell = Cell("Table 2", label, number, float(change), 0.1)
            is_held = (margin, adjusting) == ("intensive", "training")
            yield replace(cell, note=_HOURS_HELD, kind=Kind.INPUT) if is_held else cell


def _welfare(runs: Runs) -> Iterator[Cell]:
    # Tables 3 and 4 are the open halves of Tables 5 and 6.
    for tables, scenarios in [((3, 4), [s for s in MAIN if s.market == "open"]), ((5, 6), MAIN)]:
        for scenario, published in zip(scenarios, _NEWBORN, strict=False):
            label, computed = f"newborn (%), {scenario.label}", runs[scenario].newborn
            yield Cell(f"Table {tables[0]}", label, published, computed, _WELFARE_TOLERANCE)
        for scenario, published in zip(scenarios, _LARGEST_LOSS, strict=False):
            label, computed = f"largest loss (%), {scenario.label}", runs[scenario].largest_loss
            yield Cell(f"Table {tables[1]}", label, published, computed, _WELFARE_TOLERANCE)


def _appendix(runs: Runs) -> Iterator[Cell]:
    for measure, numbers in {
        "newborn": _APPENDIX_NEWBORN,
        "largest loss": _APPENDIX_LARGEST_LOSS,
    }.items():
        for scenario, published in zip(APPENDIX, numbers, strict=True):
            run = runs[scenario]
            is_missed = (scenario.market, scenario.training) == ("open", "exogenous")
            yield Cell(
                "Earnings-points appendix",
                f"{measure} (%), {scenario.label}",
                published,
                run.newborn if measure == "newborn" else run.largest_loss,
                *((None, _NO_CALIBRATION) if is_missed else (_WELFARE_TOLERANCE, "")),
            )


def _text(runs: Runs) -> Iterator[Cell]:
    """The numbers that the paper gives outside its tables."""
    benchmark, held = runs[BENCHMARK], runs[Scenario(held="constant rho")]

    def cell(
        table: str, label: str, published: float, computed: float, tolerance: float | None
    ) -> Cell:
        note = "" if tolerance else _OLDER_PROJECTION
        return Cell(table, label, published, float(computed), tolerance, note)

    yield from calibration_targets(benchmark, CALIBRATION_YEARS)
    for n, (region, published) in enumerate({"old": 2.8, "young": 2.2}.items()):
        growth = float(benchmark.growth(*CALIBRATION_YEARS, n).mean())
        label = f"growth of output per adult (%), {region}"
        yield Cell("Calibration targets", label, published, growth, None, _PER_HEAD, Kind.INPUT)

    for label, run, name, year, published, tolerance in [
        ("replacement rate held (%)", held, "replacement_rate", 2000, 16.4, None),
        ("contribution rate in 2050 (%)", held, "contribution_rate", 2050, 18.0, None),
        ("replacement rate in 2050 (%)", benchmark, "replacement_rate", 2050, 9.4, 1.0),
    ]:
        yield cell("Transition", label, published, 100 * run.at(name, year), tolerance)
    abroad = 100 * benchmark.at("foreign_assets_output_ratio", 2035)
    yield Cell("Transition", "foreign assets in 2035 (% of output)", 0.0, abroad, None, _FOREIGN)
    final_age = runs[REFORM].at("retirement_age", 2400)
    yield cell("Transition", "final retirement age", 71.0, final_age, 1.0)

    for measure, scenario, published, tolerance in [
        ("largest gain", BENCHMARK, 2.5, _WELFARE_TOLERANCE),
        ("largest gain", Scenario("closed"), 1.5, _WELFARE_TOLERANCE),
        ("largest loss", Scenario(held="constant rho"), -7.0, None),
        ("largest loss", Scenario("closed", held="constant rho"), -5.9, None),
        ("2050", Scenario("open", "reform", "constant rho"), -2.6, None),
    ]:
        label, gains = f"{measure} (%), {scenario.label}", runs[scenario].entrants()[1]
        picked = {"largest gain": gains.max(), "largest loss": gains.min(), "2050": gains[-1]}
        found = cell("Future cohorts", label, published, picked[measure], tolerance)
        yield replace(found, note=_SWAPPED) if measure == "largest loss" else found


def _two_periods() -> Iterator[Cell]:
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
        yield Cell("Two-period model", label, expected, computed, 1e-4, note, Kind.CHECK)
