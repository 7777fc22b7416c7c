"""Solve the households of a tile: Newton on two unknowns, inside a search over pension segments."""

import math

from hpcolg.arrays import Floats
from hpcolg.households.shooting.bracketing import nested_brent, safeguarded
from hpcolg.households.shooting.jit import inlined, kernel
from hpcolg.households.shooting.lanes import (
    Lanes,
    Mask,
    any_lane,
    lanes,
    larger,
    load,
    magnitude,
    smaller,
    store,
    where,
)
from hpcolg.households.shooting.layout import WIDTH, ByAge, Trait
from hpcolg.households.shooting.shot import shoot, shoot_fixed, working_ages
from hpcolg.households.shooting.vector_math import exp, log

_NEWTON_ITERATIONS = 30
_SEGMENT_ITERATIONS = 60
# What is still accepted after bracketing, which can end on a kink that Newton jumps across.
_BRACKETED_PRECISION = 1e-7


@inlined
def _still_works(state: Floats) -> Mask:
    return load(state, (Trait.START,)) < load(state, (Trait.RETIREMENT,))


@kernel
def _guess(tile: Floats, state: Floats, sigma: float, phi: float) -> None:
    """Start the lanes that have no earlier solution from a share φ of time at work.

    For retirees this guess is exact, so they always take it.
    """
    start, retirement = load(state, (Trait.START,)), load(state, (Trait.RETIREMENT,))
    cold = ~(magnitude(load(state, (Trait.LOG_LAMBDA,))) < math.inf)
    cold = cold | (~_still_works(state) & (start < tile.shape[0]))
    if not any_lane(cold):
        return
    gamma = phi * (1 - sigma) - 1
    retiring = load(state, (Trait.LOG_RETIRING,))
    usual = load(state, (Trait.HUMAN_CAPITAL,)) * (1.0 + larger(retirement - start, 0.0) / 40.0)
    h = where(magnitude(retiring) < math.inf, exp(retiring), usual)
    earnings, spending = lanes(0.0), load(state, (Trait.OLD_AGE,))
    first, end = working_ages(state)
    for age in range(first, end):
        working = (start <= age) & (retirement > age)
        log_c = load(tile, (age, ByAge.EULER)) + (1 - phi) * (1 - sigma) * math.log(1 - phi)
        earnings += where(working, load(tile, (age, ByAge.PAY)) * h * phi * 0.6, 0.0)
        spending += where(working, load(tile, (age, ByAge.PRICE)) * exp(log_c / -gamma), 0.0)
    means = larger(load(state, (Trait.WEALTH,)) + earnings, larger(0.1 * earnings, 1e-30))
    guess = gamma * log(means / spending)
    store(state, (Trait.LOG_LAMBDA,), where(cold, guess, load(state, (Trait.LOG_LAMBDA,))))
    store(state, (Trait.LOG_RETIRING,), where(cold, log(h), retiring))


@kernel
def _newton(
    tile: Floats,
    state: Floats,
    premium: Floats,
    sigma: float,
    phi: float,
    fixed: bool,
    precision: float,
) -> bool:
    """Iterate until every lane's step is below `precision`; a lane that fails gets a NaN step.

    The last step is left in the state, to be taken to first order, so the error is its square.
    """
    log_lambda, log_retiring = load(state, (Trait.LOG_LAMBDA,)), load(state, (Trait.LOG_RETIRING,))
    alive = load(state, (Trait.START,)) < tile.shape[0]
    radius, last_a, last_b = lanes(0.4), lanes(0.0), lanes(0.0)
    iterations = 0
    while True:
        if fixed:
            budget, capital = shoot_fixed(tile, state, sigma, phi, log_lambda)
        else:
            budget, capital = shoot(
                tile, state, premium, sigma, phi, min(precision, 0.01), log_lambda, log_retiring
            )
        iterations += 1
        determinant = budget[1] * capital[2] - budget[2] * capital[1]
        a = (budget[2] * capital[0] - budget[0] * capital[2]) / determinant
        b = (budget[0] * capital[1] - budget[1] * capital[0]) / determinant
        saddle = determinant <= 0.0
        if any_lane(saddle):
            # Newton would lead to the worst plan between two optima, so go the other way.
            b = where(saddle, where(b > 0.0, -radius, radius), b)
            a = where(saddle, -(capital[0] + capital[2] * b) / capital[1], a)
        size = larger(magnitude(a) * (0.5 / max(sigma, 1.0)), magnitude(b))
        moving = alive & (size > precision) & (size < math.inf)
        if not any_lane(moving) or iterations == _NEWTON_ITERATIONS:
            break
        # A step that undoes most of the last one is the sign of a cycle around a kink.
        back = a * last_a + b * last_b < -0.5 * (last_a * last_a + last_b * last_b)
        radius = where(back, 0.5 * smaller(radius, size), smaller(1.3 * radius, 0.4))
        damping = smaller(radius / size, 1.0)
        last_a, last_b = where(moving, a * damping, 0.0), where(moving, b * damping, 0.0)
        log_lambda, log_retiring = log_lambda + last_a, log_retiring + last_b
    solved = (size <= precision) & ~saddle
    store(state, (Trait.STEP_LAMBDA,), where(alive, where(solved, a, math.nan), 0.0))
    store(state, (Trait.STEP_RETIRING,), where(solved, b, 0.0))
    store(
        state, (Trait.LOG_LAMBDA,), where(solved, log_lambda + a, load(state, (Trait.LOG_LAMBDA,)))
    )
    earlier = load(state, (Trait.LOG_RETIRING,))
    store(state, (Trait.LOG_RETIRING,), where(solved, log_retiring + b, earlier))
    store(state, (Trait.SHOTS,), load(state, (Trait.SHOTS,)) + iterations)
    return not any_lane(alive & ~solved)


@inlined
def choice(tile: Floats, state: Floats, age: int, row: int) -> Lanes:
    """A choice at a working age, after the last Newton step."""
    return (
        load(tile, (age, row))
        + load(tile, (age, row + 1)) * load(state, (Trait.STEP_LAMBDA,))
        + load(tile, (age, row + 2)) * load(state, (Trait.STEP_RETIRING,))
    )


@inlined
def labour(tile: Floats, state: Floats, age: int) -> Lanes:
    """Hours times human capital after the last Newton step, to first order like the budget.

    So a loose solution meets its budget exactly, and no error compounds over a life of interest.
    """
    h, hours = load(tile, (age, ByAge.HUMAN_CAPITAL)), load(tile, (age, ByAge.HOURS))
    rise = choice(tile, state, age, ByAge.HUMAN_CAPITAL) - h
    return h * choice(tile, state, age, ByAge.HOURS) + rise * hours


@inlined
def benefit(points: Lanes, schedule: Floats) -> Lanes:
    """A concave piecewise-linear schedule is the least of its lines."""
    least = lanes(math.inf)
    for segment in range(schedule.shape[0]):
        point, level, slope = schedule[segment, 0], schedule[segment, 1], schedule[segment, 2]
        least = smaller(level + slope * (points - point), least)
    return least


@kernel
def _linearise_pension(tile: Floats, state: Floats, schedule: Floats) -> None:
    """Price work and wealth as if the schedule were its tangent of the state's slope."""
    slope, annuity = load(state, (Trait.SLOPE,)), load(state, (Trait.ANNUITY,))
    intercept = lanes(0.0)
    for segment in range(schedule.shape[0]):
        intercept = larger(schedule[segment, 1] - slope * schedule[segment, 0], intercept)
    points, works = load(state, (Trait.POINTS,)), _still_works(state)
    earned = where(works, intercept + slope * points, benefit(points, schedule))
    store(state, (Trait.WEALTH,), load(state, (Trait.LUMP_SUMS,)) + annuity * earned)
    point_value = lanes(0.0)
    for age in range(tile.shape[0] - 1, -1, -1):
        wage, accrual = load(tile, (age, ByAge.NET_WAGE)), slope * load(tile, (age, ByAge.ACCRUAL))
        store(tile, (age, ByAge.MARGIN), wage + accrual * point_value)
        store(tile, (age, ByAge.PAY), wage * load(tile, (age, ByAge.PRICE)) + accrual * annuity)
        point_value += load(tile, (age, ByAge.PAYOUT))
        point_value *= load(tile, (age, ByAge.DISCOUNT))


@kernel
def _final_points(tile: Floats, state: Floats) -> Lanes:
    points = load(state, (Trait.POINTS,))
    first, end = working_ages(state)
    for age in range(first, end):
        accrual = load(tile, (age, ByAge.ACCRUAL))
        points += where(accrual > 0.0, accrual * labour(tile, state, age), 0.0)
    store(state, (Trait.FINAL_POINTS,), points)
    return points


@kernel
def _solve_linear(
    tile: Floats,
    state: Floats,
    premium: Floats,
    sigma: float,
    phi: float,
    fixed: bool,
    brent: bool,
    precision: float,
) -> int:
    """Solve a tile whose budget is linear. Returns a lane that has no solution, or -1."""
    _guess(tile, state, sigma, phi)
    if not brent and _newton(tile, state, premium, sigma, phi, fixed, precision):
        return -1
    for lane in range(WIDTH):
        if state[Trait.START, lane] >= tile.shape[0]:
            continue
        if brent:
            nested_brent((tile, state, lane, sigma, phi, fixed, max(precision**2, 1e-13)))
    # After nested Brent, this one shot writes the life cycles into the tile.
    if brent and _newton(tile, state, premium, sigma, phi, fixed, precision):
        return -1
    for lane in range(WIDTH):
        if math.isnan(state[Trait.STEP_LAMBDA, lane]):
            for age in range(premium.shape[0]):
                premium[age, lane] = 0.0
            if not safeguarded((tile, state, lane, sigma, phi, fixed, 1e-13)):
                return lane
    _newton(tile, state, premium, sigma, phi, fixed, max(precision, _BRACKETED_PRECISION))
    for lane in range(WIDTH):
        if math.isnan(state[Trait.STEP_LAMBDA, lane]):
            return lane
    return -1


@kernel
def solve_tile(
    tile: Floats,
    state: Floats,
    premium: Floats,
    schedule: Floats,
    sigma: float,
    phi: float,
    fixed: bool,
    brent: bool,
    precision: float,
) -> int:
    """Solve a tile. Returns a lane that has no solution, or -1.

    `schedule[segment]` holds the points and the benefit at which a segment starts, and its slope.
    The slope that a household faces is a third unknown: a segment's own, or on a bend point
    anything between two. Points rise with it, so a secant model of that response is intersected
    with the schedule until the slope stops moving.
    """
    segments = schedule.shape[0]
    works, negligible = _still_works(state), max(1e-11, 10 * precision**2)
    slope, response = load(state, (Trait.SLOPE,)), load(state, (Trait.RESPONSE,))
    last_slope, last_points, moving = slope, lanes(0.0), works
    for _ in range(_SEGMENT_ITERATIONS):
        if segments:
            _linearise_pension(tile, state, schedule)
        failed = _solve_linear(tile, state, premium, sigma, phi, fixed, brent, precision)
        if failed >= 0 or not segments:
            return failed
        points = _final_points(tile, state)
        secant = (points - last_points) / (slope - last_slope)
        informative = magnitude(slope - last_slope) > negligible
        response = where(informative, larger(secant, larger(0.1 * response, 1e-9)), response)
        last_slope, last_points = slope, points
        slope = lanes(schedule[segments - 1, 2])
        for bend in range(1, segments):
            on_bend = last_slope + (schedule[bend, 0] - points) / response
            flatter, steeper = schedule[bend, 2], schedule[bend - 1, 2]
            slope += smaller(larger(on_bend, flatter), steeper) - flatter
        slope = where(works, slope, last_slope)
        store(state, (Trait.SLOPE,), slope)
        store(state, (Trait.RESPONSE,), response)
        moving = magnitude(slope - last_slope) > negligible
        if not any_lane(moving):
            return -1
    store(state, (Trait.STEP_LAMBDA,), where(moving, 1.0, 0.0))
    lane = 0
    while state[Trait.STEP_LAMBDA, lane] == 0.0:
        lane += 1
    return lane
