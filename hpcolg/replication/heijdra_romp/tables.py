"""Heijdra and Romp (2006), "Retirement, Pensions, and Ageing", from the preset."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hpcolg.config.document import read_document
from hpcolg.config.shipped import shipped_files
from hpcolg.early_retirement import model
from hpcolg.early_retirement.equilibrium.solution import solve_economy
from hpcolg.early_retirement.outcomes.tabulation import tabulate
from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Kind, PaperCell, Replication, with_repeats_marked
from hpcolg.replication.heijdra_romp.figures import Tables, figures
from hpcolg.replication.heijdra_romp.published import (
    COLUMNS,
    EXCEPTIONS,
    EXPERIMENTS,
    INPUTS,
    TABLE_2,
)

# Table 1 holds away from the kink, so it needs people who mind work less than the paper's do.
_INTERIOR_RETIREMENT = {"preferences.disutility": 0.07, "shock": None, "reform": None}
# Section 3 has no pensions, and so no taxes and no debt.
_NO_PENSIONS = {
    "pension": {"eligibility_age": 60, "benefit": 0},
    "government": {"labour_tax": 0, "debt": 0},
    "reform.instrument": "poll-tax",
}
_OTHER_CALIBRATION = (
    "Misprint: the printed eligibility age of 61.7 is a delay of 1.7 years. The 0.9 years, and the "
    "cohort that goes with them, seem to be left from another calibration."
)


def replicate(team: Team) -> Replication:
    """The root does all the work, which is brief."""
    return team.on_root(_replicate)


def _solved(changes: Mapping[str, Any]) -> Tables:
    document = read_document(shipped_files("configs")["early-retirement"]).with_overrides(changes)
    return tabulate(solve_economy(model.build(model.parse(document))))


def _replicate() -> Replication:
    runs = {name: _solved(changes) for name, changes in EXPERIMENTS.items()}
    cells = [*_table_1(_solved(_INTERIOR_RETIREMENT)), *_table_2(runs), *_text(runs)]
    return Replication(with_repeats_marked(cells), list(figures(runs, _solved(_NO_PENSIONS))))


def _table_1(run: Tables) -> Iterator[PaperCell]:
    table = run["comparative_statics"]
    note = "The paper gives signs. They are computed at a disutility of 0.07, off the kink."
    for parameter, part, sign in [
        ("poll_tax", "effect", 1),
        ("labour_tax", "substitution_effect", -1),
        ("labour_tax", "wealth_effect", 1),
        ("benefit", "substitution_effect", -1),
        ("benefit", "wealth_effect", -1),
        ("benefit_slope", "effect", 1),
    ]:
        (effect,) = table[part][table["parameter"] == parameter]
        name = f"{parameter}, sign of the {part}".replace("_", " ")
        yield PaperCell("Table 1", name, sign, float(np.sign(effect)), 0.0, note, Kind.CLAIM)


def _table_2(runs: Mapping[str, Tables]) -> Iterator[PaperCell]:
    states = [run["steady_states"] for run in runs.values()]
    for number, column in enumerate(COLUMNS, 1):
        table, state = (states[0], 0) if number == 1 else (states[number - 2], 1)
        for row, (printed, usual) in TABLE_2.items():
            tolerance, note = EXCEPTIONS.get((row, number), (usual, ""))
            name = f"{column}: {row.replace('_', ' ')}"
            kind = Kind.INPUT if number in INPUTS.get(row, ()) else Kind.RESULT
            computed = float(table[row][state])
            yield PaperCell("Table 2", name, printed[number - 1], computed, tolerance, note, kind)


def _text(runs: Mapping[str, Tables]) -> Iterator[PaperCell]:
    bust, _, labour_tax, later = runs.values()
    states, incentives, outcome = later["steady_states"], later["incentives"], later["outcome"]
    taxes = dict(
        zip(incentives["retirement_age"], 100 * incentives["implicit_tax"][0], strict=True)
    )
    retired = labour_tax["welfare"]["equivalent_variation"][0, labour_tax["welfare"]["age"] >= 40]

    def of_output(name: str) -> float:
        return float(100 * states[name][0] / states["output"][0])

    def future_loss(run: Tables) -> float:
        return float(-100 * run["welfare"]["equivalent_variation"][0, 0])

    gross_wage = states["wage"][0] * 10
    rows: list[tuple[Any, ...]] = [
        ("a worker's gross wage", 14.2, gross_wage, 0.05),
        ("net exports, % of output", -2.3, of_output("net_exports"), 0.05),
        ("primary surplus, % of output", 1.73, of_output("primary_surplus"), 0.01),
        ("life expectancy after the shock", 77.6, states["life_expectancy"][1], 0.1),
        ("implicit tax below 60, %", 11.1, taxes[59], 0.05),
        ("implicit tax just after 60, %", 62.8, taxes[60], 0.15),
        ("implicit tax at 70, %", 67, taxes[70], 1.0),
        ("(2) loss if born after the reform, % of wealth", 4, future_loss(bust), 0.05),
        (
            "(5) years by which retirement is delayed",
            0.9,
            np.diff(states["retirement_age"])[0],
            None,
            _OTHER_CALIBRATION,
        ),
        ("(5) pivotal cohort", -20.5, outcome["pivotal_cohort"][0], None, _OTHER_CALIBRATION),
    ]
    for name, published, computed, *rest in rows:
        yield PaperCell("Section 6", name, published, float(computed), *rest)
    name, loss = "(4) largest loss if 40 or older, % of wealth", float(100 * np.abs(retired).max())
    yield PaperCell("Section 6", name, 0, loss, 1e-4, kind=Kind.CLAIM)
    name, loss = "(5) loss if born after the shock, % of wealth", future_loss(later)
    yield PaperCell("Section 6", name, 0.1, loss, None, kind=Kind.CLAIM, bound="under")
