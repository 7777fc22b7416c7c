"""An economy in which some cohorts are left at the worse of two optima.

A type too rare to move prices learns with nearly constant returns, so a life with much schooling
and one with none are both local optima. The interest rate falls along the path, and with it the
winner changes. The solver follows the optimum that it is at, and changes too late.
"""

from support import made_up_economy

LEARNING = {"xi": 0.11, "psi": 0.92, "delta": 0.01}


def with_two_optima(overrides=None, xi=LEARNING["xi"]):
    return made_up_economy(
        {
            "time.last_year": 2020,
            "regions.home.human_capital": LEARNING | {"xi": 0},
            "regions.home.types": {"plain": {"share": 1}, "keen": {"share": 1e-12, "xi": xi}},
        }
        | (overrides or {})
    )
