"""Heijdra and Romp (2006), "Retirement, Pensions, and Ageing", from the preset."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from hpcolg.config.document import read_document
from hpcolg.config.shipped import shipped_files
from hpcolg.early_retirement import model
from hpcolg.parallel.team import Team
from hpcolg.replication.comparisons import Kind, PaperCell, Replication, with_repeats_marked
from hpcolg.replication.heijdra_romp.figures import Tables, figures

_BUST = {"shock": {"birth_rate_factor": 0.75}, "reform.year": 20}
# Changes to the preset, by the table's column. The first column is their common initial state.
EXPERIMENTS: dict[str, dict[str, Any]] = {
    "(2) baby bust, poll tax": _BUST | {"reform.instrument": "poll-tax"},
    "(3) longevity, poll tax": {"reform.instrument": "poll-tax"},
    "(4) baby bust, labour tax": _BUST | {"reform.instrument": "labour-tax"},
    "(5) longevity, eligibility age": {},
}
COLUMNS = ("(1) initial", *EXPERIMENTS)

# The five columns, and the tolerance.
TABLE_2 = {
    "life_expectancy": ((65.5, 65.5, 81.6, 65.5, 81.6), 0.1),
    "retirement_age": ((60, 60, 60, 60, 62.13), 0.02),
    "population_growth": ((0.0134, 0.0043, 0.0163, 0.0043, 0.0163), 0.00005),
    "labour_tax": ((0.1, 0.1, 0.1, 0.142, 0.1), 0.0006),
    "eligibility_age": ((60, 60, 60, 60, 61.7), 0.05),
    "poll_tax": ((-0.166, 0.343, -0.057, -0.166, -0.166), 0.001),
    "debt": ((10.0, 11.1, -1.4, 10.9, -1.2), 0.06),
    "assets": ((100.5, 107.9, 134.9, 105.8, 134.6), 0.1),
    "lifetime_income": ((184.4, 165.4, 188.1, 166.0, 191.6), 0.1),
    "employment": ((9.0, 8.5, 8.5, 8.5, 8.6), 0.05),
    "output": ((21.2, 20.2, 20.0, 20.2, 20.3), 0.05),
    "consumption": ((16.0, 16.5, 16.4, 16.4, 16.6), 0.05),
    "investment": ((5.7, 4.7, 5.5, 4.7, 5.6), 0.06),
    "foreign_assets": ((13.5, 23.5, 60.8, 21.5, 59.7), 0.1),
    "capital": ((77.0, 73.3, 72.7, 73.3, 73.7), 0.07),
    "consumption_output_ratio": ((0.756, 0.820, 0.820, 0.815, 0.812), 0.001),
    "investment_output_ratio": ((0.267, 0.278, 0.280, 0.234, 0.278), 0.001),
}
# The columns in which a row is given, or is what the paper calibrates to.
INPUTS = {
    "retirement_age": (1,),
    "labour_tax": (1, 2, 3, 5),
    "eligibility_age": (1, 2, 3, 4),
    "debt": (1,),
}

_LIFE = "Misprint: the text has 77.6, and the printed population growth goes with that."
_SIGN = "Misprint of the sign: the column's own assets exceed its capital and foreign assets."
_SAME = "Misprint: the tax does not move this ratio, which must equal that under the other reform."
_CUT_OFF = "The paper's sums seem to stop at age 100, which 12% of the long-lived reach."
# A cell's own tolerance, or None for a misprint, and why; by row and column number.
EXCEPTIONS: dict[tuple[str, int], tuple[float | None, str]] = {
    ("life_expectancy", 3): (None, _LIFE),
    ("life_expectancy", 5): (None, _LIFE),
    ("retirement_age", 5): (None, "Misprint: the text has everyone retire at the eligibility age."),
    ("debt", 3): (None, _SIGN),
    ("debt", 5): (None, _SIGN),
    ("investment_output_ratio", 2): (None, _SAME),
    ("investment_output_ratio", 3): (None, _SAME),
    ("consumption_output_ratio", 5): (None, "Misprint: the column's own 16.6/20.3 is 0.818."),
    ("consumption_output_ratio", 3): (0.006, _CUT_OFF),
    **{
        (row, column): (tolerance, _CUT_OFF)
        for row, tolerance in [("assets", 0.35), ("consumption", 0.15), ("foreign_assets", 0.3)]
        for column in (3, 5)
    },
}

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
    return model.solve(model.build(model.parse(document))).tables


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
    ages, rates = incentives["retirement_age"], 100 * incentives["implicit_tax"][0]
    taxes = dict(zip(ages, rates, strict=True))
    retired = labour_tax["welfare"]["equivalent_variation"][0, labour_tax["welfare"]["age"] >= 40]

    def of_output(name: str) -> float:
        return float(100 * states[name][0] / states["output"][0])

    def future_loss(run: Tables) -> float:
        return float(-100 * run["welfare"]["equivalent_variation"][0, 0])

    gross_wage = states["wage"][0] * 10
    delay = np.diff(states["retirement_age"])[0]
    rows: list[tuple[Any, ...]] = [
        ("a worker's gross wage", 14.2, gross_wage, 0.05),
        ("net exports, % of output", -2.3, of_output("net_exports"), 0.05),
        ("primary surplus, % of output", 1.73, of_output("primary_surplus"), 0.01),
        ("life expectancy after the shock", 77.6, states["life_expectancy"][1], 0.1),
        ("implicit tax below 60, %", 11.1, taxes[59], 0.05),
        ("implicit tax just after 60, %", 62.8, taxes[60], 0.15),
        ("implicit tax at 70, %", 67, taxes[70], 1.0),
        ("(2) loss if born after the reform, % of wealth", 4, future_loss(bust), 0.05),
        ("(5) years by which retirement is delayed", 0.9, delay, None, _OTHER_CALIBRATION),
        ("(5) pivotal cohort", -20.5, outcome["pivotal_cohort"][0], None, _OTHER_CALIBRATION),
    ]
    for name, published, computed, *rest in rows:
        yield PaperCell("Section 6", name, published, float(computed), *rest)
    name, loss = "(4) largest loss if 40 or older, % of wealth", float(100 * np.abs(retired).max())
    yield PaperCell("Section 6", name, 0, loss, 1e-4, kind=Kind.CLAIM)
    name, loss = "(5) loss if born after the shock, % of wealth", future_loss(later)
    yield PaperCell("Section 6", name, 0.1, loss, None, kind=Kind.CLAIM, bound="under")
