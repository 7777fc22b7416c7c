"""The experiments of Heijdra and Romp (2006), and their Table 2 as printed."""

from typing import Any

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
