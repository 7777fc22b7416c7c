"""One household at a time, by bracketing: the papers' nested Brent, and the safeguard for Newton.

The shot here has the equations of `shot`, without lanes or derivatives.
"""

import math
from typing import TypeAlias

from hpcolg.arrays import Floats
from hpcolg.households.shooting.brent import brent_between, brent_near
from hpcolg.households.shooting.jit import kernel
from hpcolg.households.shooting.layout import ByAge, Trait
from hpcolg.households.shooting.shot import WORTHLESS

# tile, state, lane, σ, φ, whether training is fixed, and the tolerance of an inner search.
Problem: TypeAlias = tuple[Floats, Floats, int, float, float, bool, float]

# Bounds on `schooling`, the log of the share by which training raises h at retirement.
NO_SCHOOLING, MOST_SCHOOLING = -25.0, 25.0
_LOG_LAMBDA_LIMIT = 400.0
# Going backward, too much training takes h toward zero and the shadow wage toward overflow.
_NO_HUMAN_CAPITAL = 1e-30


@kernel
def _time_use(
    s: float, nu: float, later: float, log_m: float, problem: Problem
) -> tuple[float, float, float]:
    """h, e and z at shadow wage s; e and z are infinite if no positive h leads to `later`."""
    _, state, lane, sigma, phi, _, _ = problem
    xi, psi = state[Trait.XI, lane], state[Trait.PSI, lane]
    gain = xi * math.exp(psi / (1 - psi) * math.log(xi * psi * nu / s)) if nu > WORTHLESS else 0.0
    h = (later - gain) / (1 - state[Trait.DEPRECIATION, lane])
    if h <= 0.0:
        return h, math.inf, math.inf
    z = math.exp(((phi * (1 - sigma) - 1) * math.log(phi / (1 - phi) * s * h) - log_m) / sigma)
    return h, gain * psi * nu / (s * h), z


@kernel
def _spare_time(premium: float, age: tuple[float, float, float, float, Problem]) -> float:
    """A bounded function with the sign of hours, which rise with the premium on the wage."""
    wage, nu, later, log_m, problem = age
    _, e, z = _time_use(wage * math.exp(premium), nu, later, log_m, problem)
    return 1.0 / (z + e) - 1.0


_corner_premium = brent_near(_spare_time)


@kernel
def shoot_one(
    log_lambda: float, log_retiring: float, problem: Problem, with_utility: bool
) -> tuple[float, float, float]:
    """The budget surplus, the excess of initial human capital and, if asked for, utility."""
    tile, state, lane, sigma, phi, fixed, _ = problem
    gamma = phi * (1 - sigma) - 1
    start = int(state[Trait.START, lane])
    retirement = max(start, int(state[Trait.RETIREMENT, lane]))
    old_age_scale = math.exp(log_lambda / gamma)
    budget = state[Trait.WEALTH, lane] - state[Trait.OLD_AGE, lane] * old_age_scale
    h, nu, utility = math.exp(log_retiring), 0.0, 0.0
    state[Trait.SHOTS, lane] += 1.0
    for age in range((tile.shape[0] if with_utility else retirement) - 1, start - 1, -1):
        if age >= retirement:
            c, z = tile[age, ByAge.OLD_AGE, lane] * old_age_scale, 1.0
        else:
            s, log_m = tile[age, ByAge.MARGIN, lane], log_lambda - tile[age, ByAge.EULER, lane]
            if fixed:
                h, e = tile[age, ByAge.HUMAN_CAPITAL, lane], tile[age, ByAge.TRAINING, lane]
                z = min(
                    1 - e,
                    _time_use(s, 0.0, h * (1 - state[Trait.DEPRECIATION, lane]), log_m, problem)[2],
                )
                c = math.exp((log_m - (1 - phi) * (1 - sigma) * math.log(z)) / gamma)
                hours = 1 - z - e
            else:
                later = h
                h, e, z = _time_use(s, nu, later, log_m, problem)
                hours = 1 - z - e
                if hours < 0.0:
                    corner = (s, nu, later, log_m, problem)
                    s *= math.exp(_corner_premium(0.0, 0.2, 0.0, 600.0, 1e-14, corner))
                    h, e, z = _time_use(s, nu, later, log_m, problem)
                    hours = 0.0
                    if not _NO_HUMAN_CAPITAL < h < math.inf:
                        return math.nan, -state[Trait.HUMAN_CAPITAL, lane], math.nan
                c = phi / (1 - phi) * s * h * z
                kept = 1 - state[Trait.DEPRECIATION, lane]
                nu = tile[age, ByAge.DISCOUNT, lane] * (s * (hours + e) + kept * nu)
            budget += tile[age, ByAge.PAY, lane] * h * hours - tile[age, ByAge.PRICE, lane] * c
        if with_utility:
            log_bundle = phi * math.log(c) + (1 - phi) * math.log(z)
            felicity = (
                log_bundle if sigma == 1 else math.exp((1 - sigma) * log_bundle) / (1 - sigma)
            )
            utility += math.exp(tile[age, ByAge.LOG_WEIGHT, lane]) * felicity
    return budget, h - state[Trait.HUMAN_CAPITAL, lane], utility


@kernel
def _excess_at_retiring(log_retiring: float, problem: Problem) -> float:
    return shoot_one(problem[1][Trait.LOG_LAMBDA, problem[2]], log_retiring, problem, False)[1]


_consistent_retiring = brent_near(_excess_at_retiring)


@kernel
def _budget_at_lambda(log_lambda: float, problem: Problem) -> float:
    """The budget surplus once h at retirement fits initial human capital: the outer loop."""
    _, state, lane, _, _, fixed, tolerance = problem
    state[Trait.LOG_LAMBDA, lane] = log_lambda
    if not fixed:
        guess = state[Trait.LOG_RETIRING, lane]
        found = _consistent_retiring(guess, 0.01, -50.0, 50.0, tolerance, problem)
        if not math.isfinite(found):
            return math.nan
        state[Trait.LOG_RETIRING, lane] = found
    return shoot_one(log_lambda, state[Trait.LOG_RETIRING, lane], problem, False)[0]


_balancing_lambda = brent_near(_budget_at_lambda)


@kernel
def nested_brent(problem: Problem) -> bool:
    """The papers' method: λ outside, h at retirement inside. Leaves the root in the state."""
    _, state, lane, _, _, _, tolerance = problem
    guess = state[Trait.LOG_LAMBDA, lane]
    root = _balancing_lambda(guess, 0.01, -_LOG_LAMBDA_LIMIT, _LOG_LAMBDA_LIMIT, tolerance, problem)
    return math.isfinite(root) and math.isfinite(_budget_at_lambda(root, problem))


@kernel
def log_untrained(state: Floats, lane: int) -> float:
    """Log human capital at retirement without any training."""
    years = max(0.0, state[Trait.RETIREMENT, lane] - state[Trait.START, lane])
    kept = 1 - state[Trait.DEPRECIATION, lane]
    return math.log(state[Trait.HUMAN_CAPITAL, lane]) + years * math.log(kept)


@kernel
def _shortfall_at_lambda(log_lambda: float, problem: Problem) -> float:
    return -shoot_one(log_lambda, problem[1][Trait.LOG_RETIRING, problem[2]], problem, False)[1]


_consistent_lambda = brent_near(_shortfall_at_lambda)


@kernel
def budget_at_schooling(schooling: float, problem: Problem) -> float:
    """The budget surplus at the one λ for which this much training is optimal.

    A higher λ means more work, so more training: for a given h at retirement, initial human
    capital falls with λ, and this function is continuous. That is not so with the papers' nesting.
    """
    _, state, lane, sigma, _, _, tolerance = problem
    log_retiring = log_untrained(state, lane) + math.log1p(math.exp(schooling))
    state[Trait.LOG_RETIRING, lane] = log_retiring
    guess, reach = state[Trait.LOG_LAMBDA, lane], 30.0 * max(sigma, 1.0)
    root = _consistent_lambda(guess, 0.1, guess - reach, guess + reach, tolerance, problem)
    if not math.isfinite(root):
        # No λ leads to this much training (+), or to so little (-).
        return math.copysign(1e100, root) if math.isinf(root) else root
    state[Trait.LOG_LAMBDA, lane] = root
    return shoot_one(root, log_retiring, problem, False)[0]


schooling_between = brent_between(budget_at_schooling)
_balancing_schooling = brent_near(budget_at_schooling, schooling_between)


@kernel
def safeguarded(problem: Problem) -> bool:
    """Find a local optimum from any start, if the budget can be met. Leaves it in the state."""
    _, state, lane, _, _, fixed, tolerance = problem
    if not fixed and state[Trait.RETIREMENT, lane] - state[Trait.START, lane] > 1:
        rise = math.expm1(state[Trait.LOG_RETIRING, lane] - log_untrained(state, lane))
        guess = min(math.log(max(rise, 1e-3)), 3.0)
        root = _balancing_schooling(guess, 0.2, NO_SCHOOLING, MOST_SCHOOLING, tolerance, problem)
        if root != -math.inf:
            return math.isfinite(root) and abs(budget_at_schooling(root, problem)) < 1e99
    # There is no training to choose, or the household is too rich to want any.
    state[Trait.LOG_RETIRING, lane] = log_untrained(state, lane)
    return nested_brent(problem)
