"""A cohort's problem as Vogel, Ludwig and Börsch-Supan print it, in levels, given to IPOPT.

Prices come from a result's tables and survival from the demography, so nothing of the kernels or of
their detrending is used. The preferences and technology are those of `made_up_document`.
"""

from dataclasses import dataclass

import casadi
import numpy as np
from scipy.optimize import brentq

ENTRY, LAST = 16, 90
BETA, PHI, XI, PSI, DELTA = 0.985, 0.37, 0.166, 0.586, 0.009
_OPTIONS = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes", "tol": 1e-13}}
_OPTIONS["ipopt"] |= {"bound_relax_factor": 0.0, "mu_strategy": "adaptive", "mu_min": 1e-15}


@dataclass
class Life:
    """By age, from the age at which the plan is made. Consumption is detrended."""

    consumption: np.ndarray
    hours: np.ndarray
    training: np.ndarray
    human_capital: np.ndarray
    pension: np.ndarray
    utility: float
    weights: np.ndarray
    productivity: np.ndarray


def along_cohort(table, entered, age=ENTRY):
    """The diagonal of a DataArray over age and year, from an age on."""
    ages = np.arange(age, LAST + 1)
    years = entered + ages - ENTRY
    return table.transpose("age", "year").values[ages - ENTRY, years - int(table["year"][0])]


def survival_of(demography, entered, age=ENTRY, table_of=None):
    """The cohort's own chances, or those of one year's life table."""
    ages = np.arange(age, LAST + 1)
    years = entered + ages - ENTRY if table_of is None else table_of
    return demography.survival[years - demography.years[0], ages - demography.ages[0]]


def state_of(households, entered, age):
    """Detrended assets, human capital and points at the start of an age."""
    if age == ENTRY:
        return 0.0, 1.0, 0.0
    own = households.sel(age=age, year=entered + age - ENTRY)
    return tuple(
        float(own.get(name, 0.0)) for name in ("assets", "human_capital", "pension_points")
    )


def lifetime_utility(weights, consumption, leisure, sigma):
    maths = np if isinstance(consumption, np.ndarray) else casadi
    log_bundle = PHI * maths.log(consumption) + (1 - PHI) * maths.log(leisure)
    felicity = log_bundle if sigma == 1 else maths.exp((1 - sigma) * log_bundle) / (1 - sigma)
    return maths.dot(weights, felicity)


def best_life(
    paths,
    survival,
    entered,
    retirement,
    *,
    age=ENTRY,
    state=(0.0, 1.0, 0.0),
    sigma=2.0,
    points=False,
    hours=None,
    training=None,
):
    """`paths` are one region's aggregates. `hours` and `training` impose profiles from `age` on."""
    ahead = paths.sel(year=slice(entered + age - ENTRY, entered + LAST - ENTRY))
    given = {name: ahead[name].values for name in ahead}
    unit = given["productivity"][0]
    level, gross = given["productivity"] / unit, 1 + given["interest_rate"]
    count, work = len(level), max(retirement - age, 0)
    net_wage = given["wage"] * level * (1 - given["contribution_rate"])
    weights = np.cumprod(np.append(1.0, BETA * survival[:-1]))
    price = np.cumprod(np.append(1.0, 1 / gross[1:]))

    problem = casadi.Opti()
    consumption = level * casadi.exp(problem.variable(count))
    worked, learnt = casadi.MX.zeros(count), casadi.MX.zeros(count)
    if hours is not None:
        worked = casadi.MX(hours)
    elif work:
        worked[:work] = chosen = problem.variable(work)
        problem.subject_to(chosen >= 0)
        problem.set_initial(chosen, 0.3)
    if training is not None:
        learnt = casadi.MX(training)
    elif work > 1:
        # The square root, in which the problem is well scaled. The last year's would be wasted.
        root = problem.variable(work - 1)
        problem.subject_to(root >= 0)
        problem.set_initial(root, 0.2)
        learnt[: work - 1] = root**2
    later = problem.variable(count - 1)
    problem.subject_to(later >= 0)
    problem.set_initial(later, 2.5)
    skill, added = casadi.vertcat(state[1], later), casadi.MX.zeros(count - 1)
    if learns := max(work - 1, 0) if training is None else np.count_nonzero(training):
        added[:learns] = XI * (learnt[:learns] * skill[:learns]) ** PSI
    problem.subject_to(later == (1 - DELTA) * skill[:-1] + added)

    rate, retired = given["replacement_rate"], np.arange(count) >= work
    if points:
        then = paths.sel(year=entered + retirement - ENTRY)
        earnings = float(then["wage"] * then["average_human_capital"] * then["productivity"]) / unit
        total = state[2] + casadi.sum1(worked * skill / given["average_human_capital"])
        pension = casadi.DM(retired * rate * earnings) * total / (retirement - ENTRY - 1)
    else:
        pension = casadi.MX(retired * rate * net_wage * given["average_human_capital"])
    income = worked * skill * net_wage + pension + given["transfer"] * level * gross
    problem.subject_to(casadi.dot(price, consumption - income) == state[0] * gross[0])
    utility = lifetime_utility(weights, consumption, 1 - worked - learnt, sigma)
    problem.minimize(-utility)
    problem.solver("ipopt", _OPTIONS | {"expand": True, "detect_simple_bounds": True})
    found = problem.solve()
    c, *time_and_skill, paid = (
        np.atleast_1d(found.value(x)) for x in (consumption, worked, learnt, skill, pension)
    )
    return Life(c / level, *time_and_skill, paid / level, found.value(utility), weights, level)


def scaling_that_matches(life, utility, sigma):
    """The rise in a life's consumption at all ages that gives it this utility, by bisection."""

    def gap(rise):
        consumption = life.consumption * life.productivity * (1 + rise)
        leisure = 1 - life.hours - life.training
        return lifetime_utility(life.weights, consumption, leisure, sigma) - utility

    return brentq(gap, -0.9, 3.0, xtol=1e-14)
