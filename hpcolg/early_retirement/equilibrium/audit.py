"""Check the paths against identities that the solver did not use.

Assets and debt come from present values, so their laws of motion are independent checks. Those are
checked by finite differences at dates spread over the transition.
"""

from collections.abc import Mapping

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.early_retirement.equilibrium.generations import Generations
from hpcolg.errors import NoEquilibriumError

_DATES, _TIME_STEP = 8, 1e-4
# The gap allowed, its units and its meaning.
CHECKS = {
    "population": (1e-6, "fraction", "The sum of the age shares less one"),
    "solvency": (1e-5, "wages", "The present value of all surpluses less the initial debt"),
    "initial_assets": (1e-5, "wages", "The jump in assets at the shock"),
    "government_budget": (1e-4, "wages", "The unexplained change in debt"),
    "household_budget": (1e-4, "wages", "The unexplained change in assets"),
}


def audit_dates(last_year: int, reform_year: float) -> Floats:
    """The starts of the time steps, and then their ends. None straddles the reform."""
    starts = min(last_year, reform_year + 100.0) * (np.arange(_DATES) + 0.382) / _DATES
    starts[np.abs(starts - reform_year) < 2 * _TIME_STEP] += 4 * _TIME_STEP
    return np.append(starts, starts + _TIME_STEP)


def audit(generations: Generations, paths: Mapping[str, Floats]) -> dict[str, float]:
    """The largest gap in each check. `paths` start in year 0 and end with the `audit_dates`."""
    economy, initial = generations.initial.economy, generations.initial.totals
    # A very long life or a low discount rate makes stocks large, and their errors too.
    scale = max(economy.typical_wage, abs(initial["assets"]) / 10, abs(initial["debt"]) / 10)
    at_steps = {name: values[-2 * _DATES :].reshape(2, -1) for name, values in paths.items()}
    net_rate = economy.interest_rate - at_steps["population_growth"]
    income = economy.wage * at_steps["employment"] - at_steps["primary_surplus"]
    saving = income - at_steps["consumption"]

    def unexplained(stock: Floats, inflow: Floats) -> Floats:
        return (stock[1] - stock[0]) / _TIME_STEP - (net_rate * stock + inflow).mean(axis=0)

    gaps = {
        "population": paths["head_count"] - 1.0,
        "solvency": (paths["debt"][0] - initial["debt"]) / scale,
        "initial_assets": (paths["assets"][0] - initial["assets"]) / scale,
        "government_budget": unexplained(at_steps["debt"], -at_steps["primary_surplus"]) / scale,
        "household_budget": unexplained(at_steps["assets"], saving) / scale,
    }
    largest = {name: float(np.abs(gap).max()) for name, gap in gaps.items()}
    for name, (allowed, _, meaning) in CHECKS.items():
        if not largest[name] <= allowed:
            raise NoEquilibriumError(
                f"The solution fails its audit: {meaning.lower()} is {largest[name]:.1e}, where "
                f"{allowed:.0e} is allowed. Start from the preset early-retirement, and change "
                "one key at a time to find the cause. If its value is realistic, please report it."
            )
    return largest
