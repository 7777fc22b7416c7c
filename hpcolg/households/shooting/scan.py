"""Searches for other roots of the first-order conditions than the one that a plan is at.

`trace_budget` shows, for a whole tile at once, which households have any. `scan_roots` finds them
all for one household. `count_training_roots` is the papers' check of each age's training.
"""

import math

from hpcolg.arrays import Floats
from hpcolg.households.shooting.bracketing import (
    NO_SCHOOLING,
    budget_at_schooling,
    log_untrained,
    safeguarded,
    schooling_between,
    shoot_one,
)
from hpcolg.households.shooting.jit import kernel
from hpcolg.households.shooting.lanes import (
    any_lane,
    lanes,
    larger,
    load,
    magnitude,
    smaller,
    store,
    where,
)
from hpcolg.households.shooting.layout import ByAge, Trait
from hpcolg.households.shooting.shot import WORTHLESS, shoot, working_ages
from hpcolg.households.shooting.vector_math import exp, log

# Under this much schooling, the budget is nearly flat and a coarse grid is enough.
LITTLE_SCHOOLING = -7.0
_TRACE_ITERATIONS = 40
# The ends of the papers' grid of training.
_LEAST_TRAINING, _MOST_TRAINING = 1e-4, 1 - 1e-4


@kernel
def log_fully_trained(state: Floats, lane: int) -> float:
    """Log human capital at retirement if all time goes to training."""
    h = state[Trait.HUMAN_CAPITAL, lane]
    for _ in range(int(state[Trait.START, lane]), int(state[Trait.RETIREMENT, lane])):
        gain = state[Trait.XI, lane] * h ** state[Trait.PSI, lane]
        h = (1 - state[Trait.DEPRECIATION, lane]) * h + gain
    return math.log(h)


def scan_roots(
    tile: Floats, state: Floats, lane: int, sigma: float, phi: float, points: int, roots: Floats
) -> int:
    """Bracket each change of sign of the budget along a grid of schooling, and count the roots.

    Rows of `roots` get log λ, log h at retirement and utility. The tile and state must have been
    set out by `solve_batch`. Two roots closer together than the grid's step are missed.
    """
    problem = (tile, state, lane, sigma, phi, False, 1e-13)
    chooses = state[Trait.RETIREMENT, lane] - state[Trait.START, lane] > 1
    most = math.log(math.expm1(log_fully_trained(state, lane) - log_untrained(state, lane)))
    schooling, found = NO_SCHOOLING, 0
    budget = budget_at_schooling(schooling, problem) if chooses else 1.0
    # A surplus without training means a root at which the household hardly works.
    is_root = False
    if budget > 0.0:
        state[Trait.LOG_RETIRING, lane] = log_untrained(state, lane)
        is_root = safeguarded(problem)
    while found < roots.shape[0]:
        if is_root:
            log_lambda, log_retiring = (
                state[Trait.LOG_LAMBDA, lane],
                state[Trait.LOG_RETIRING, lane],
            )
            roots[found, 0], roots[found, 1] = log_lambda, log_retiring
            roots[found, 2] = shoot_one(log_lambda, log_retiring, problem, True)[2]
            found += 1
        if not chooses or schooling >= most:
            break
        last, last_budget = schooling, budget
        schooling += 2.0 if last < LITTLE_SCHOOLING else (most - LITTLE_SCHOOLING) / points
        budget = budget_at_schooling(schooling, problem)
        is_root = False
        if last_budget * budget < 0.0:
            root = schooling_between(last, last_budget, schooling, budget, 1e-13, problem)
            is_root = math.isfinite(root) and abs(budget_at_schooling(root, problem)) < 1e99
    return found


def trace_budget(
    tile: Floats,
    state: Floats,
    premium: Floats,
    sigma: float,
    phi: float,
    precision: float,
    schooling: Floats,
    budgets: Floats,
) -> int:
    """`budget_at_schooling` for all lanes, along `schooling[point, lane]`. Returns the shots made.

    Each lane's points lead away from its solved plan, whose λ is the first guess. A budget is
    infinite where no λ leads to so much training, and NaN where the search fails. The tile's
    choices are overwritten.
    """
    start, retirement = load(state, (Trait.START,)), load(state, (Trait.RETIREMENT,))
    initial, own_lambda = load(state, (Trait.HUMAN_CAPITAL,)), load(state, (Trait.LOG_LAMBDA,))
    own_retiring = load(state, (Trait.LOG_RETIRING,))
    untrained = log(initial) + (retirement - start) * log(1.0 - load(state, (Trait.DEPRECIATION,)))
    ceiling = own_lambda + 30.0 * max(sigma, 1.0)
    going = (retirement - start > 1.0) & (load(state, (Trait.XI,)) > 0.0)
    log_lambda, drift, shots = own_lambda, lanes(0.0), 0
    for point in range(schooling.shape[0]):
        rise = exp(load(schooling, (point,)))
        log_retiring, earlier = untrained + log(1.0 + rise), log_lambda
        log_lambda = log_lambda + drift
        low, high, reach = lanes(-math.inf), lanes(math.inf), lanes(0.5)
        found, searching = where(going, math.nan, math.inf), going
        for _ in range(_TRACE_ITERATIONS):
            if not any_lane(searching):
                break
            # Lanes that are done repeat their own plan, which keeps no other lane waiting.
            budget, excess = shoot(
                tile, state, premium, sigma, phi, precision,
                where(going, log_lambda, own_lambda), where(going, log_retiring, own_retiring),
            )  # fmt: skip
            shots += 1
            # Newton's method on the log of the learning that this λ leads to, over that wanted.
            learnt = initial * rise - excess[0]
            residual = log(larger(learnt / (initial * rise), 0.0))
            step = residual * learnt / excess[1]
            low, high = (
                where(residual < 0.0, log_lambda, low),
                where(residual < 0.0, high, log_lambda),
            )
            close = (magnitude(residual) < precision) & (magnitude(step) < precision)
            arrived = searching & (close | (high - low < precision))
            found = where(arrived, budget[0] + where(close, budget[1] * step, 0.0), found)
            beyond = searching & (low > ceiling)
            found, going = where(beyond, math.inf, found), going & ~beyond
            searching = searching & ~arrived & ~beyond

            newton = log_lambda + step
            safe = (newton > low) & (newton < high) & (magnitude(step) < reach)
            wider = where(residual < 0.0, low + reach, high - reach)
            fallback = where(high - low < math.inf, 0.5 * (low + high), wider)
            moved = where(safe, newton, fallback)
            log_lambda = where(searching | (arrived & close & safe), moved, log_lambda)
            reach = 3.0 * reach
        drift = smaller(larger(log_lambda - earlier, -1.0), 1.0)
        store(budgets, (point,), found)
    return shots


def count_training_roots(
    tile: Floats, state: Floats, sigma: float, phi: float, points: int, crossings: Floats
) -> None:
    """At each working age of a solved tile, follow the condition for training along a grid.

    Next year's human capital, its value and marginal utility stay those of the plan.
    `crossings[age, row, lane]` gets the number of changes of sign, and training at the last.
    """
    gamma, log_kappa = phi * (1 - sigma) - 1, math.log(phi / (1 - phi))
    start, retirement = load(state, (Trait.START,)), load(state, (Trait.RETIREMENT,))
    xi, psi = load(state, (Trait.XI,)), load(state, (Trait.PSI,))
    kept, later = 1.0 - load(state, (Trait.DEPRECIATION,)), exp(load(state, (Trait.LOG_RETIRING,)))
    first, end = working_ages(state)
    for age in range(end - 1, first - 1, -1):
        working, nu = (start <= age) & (retirement > age), load(tile, (age, ByAge.VALUE))
        trains = working & (nu > WORTHLESS) & (xi > 0.0)
        log_m = load(state, (Trait.LOG_LAMBDA,)) - load(tile, (age, ByAge.EULER))
        log_wage, log_worth = log(load(tile, (age, ByAge.MARGIN))), log(xi * psi * nu)
        log_h, count, crossed, last_gap = log(later / kept), lanes(0.0), lanes(0.0), lanes(0.0)
        for point in range(points):
            e = _LEAST_TRAINING + (_MOST_TRAINING - _LEAST_TRAINING) * point / (points - 1)
            log_e = math.log(e)
            # The law of motion is convex in log h, so Newton's steps come down to its root.
            for _ in range(_TRACE_ITERATIONS):
                left, gain = kept * exp(log_h), xi * exp(psi * (log_e + log_h))
                step = (left + gain - later) / (left + psi * gain)
                log_h = log_h - step
                if not any_lane(trains & (step > 1e-4)):
                    break
            # The shadow wage is the net wage, or else the one at which nothing is left for work.
            at_corner = (sigma * math.log(1 - e) + log_m) / gamma - log_kappa - log_h
            gap = (1.0 - psi) * (log_e + log_h) + larger(log_wage, at_corner) - log_worth
            changed = trains & (gap * last_gap < 0.0)
            count, crossed = count + where(changed, 1.0, 0.0), where(changed, e, crossed)
            last_gap = gap
        store(crossings, (age, 0), count)
        store(crossings, (age, 1), crossed)
        later = where(working, load(tile, (age, ByAge.HUMAN_CAPITAL)), later)
