"""The backward shot through the working ages of a tile, with its derivatives.

With x = e·h, leisure z, γ = φ(1 - σ) - 1, κ = φ/(1 - φ), marginal utility of consumption m and the
value ν of next year's human capital, the first-order conditions at a shadow wage s are

    x = (ξψν/s)^(1/(1-ψ))         h = (h' - ξx^ψ)/(1 - δ)
    z = (φ(κsh)^γ/m)^(1/σ)        c = κshz        ℓ = 1 - z - e
    ν for the year before = (s(1 - z) + (1 - δ)ν)/R

s is the net wage, raised by a premium where hours would otherwise be negative. A shot starts from
a guess of (log λ, log h at retirement) and returns how far the lifetime budget and initial human
capital are missed. docs/model.md derives the conditions.
"""

import math
from typing import TypeAlias

from hpcolg.arrays import Floats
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
from hpcolg.households.shooting.vector_math import exp, log

# A value, and its derivatives with respect to log λ and to log h at retirement.
Dual: TypeAlias = tuple[Lanes, Lanes, Lanes]

# Below this ν, training is nil; the floor keeps subnormal numbers out of the arithmetic.
WORTHLESS = 1e-100
_CORNER_ITERATIONS = 60


@inlined
def working_ages(state: Floats) -> tuple[int, int]:
    """The range of model ages at which some lane works."""
    first, end = math.inf, 0.0
    for lane in range(WIDTH):
        if state[Trait.START, lane] < state[Trait.RETIREMENT, lane]:
            first = min(first, state[Trait.START, lane])
            end = max(end, state[Trait.RETIREMENT, lane])
    return int(min(first, end)), int(end)


@inlined
def _keep(tile: Floats, age: int, row: int, choice: Dual) -> None:
    store(tile, (age, row), choice[0])
    store(tile, (age, row + 1), choice[1])
    store(tile, (age, row + 2), choice[2])


@inlined
def _either(mask: Mask, a: Dual, b: Dual) -> Dual:
    return where(mask, a[0], b[0]), where(mask, a[1], b[1]), where(mask, a[2], b[2])


@inlined
def _budget_in_retirement(state: Floats, gamma: float, log_lambda: Lanes) -> Dual:
    spending = load(state, (Trait.OLD_AGE,)) * exp(log_lambda * (1 / gamma))
    return load(state, (Trait.WEALTH,)) - spending, spending * (-1 / gamma), lanes(0.0)


@inlined
def _add_saving(budget: Dual, tile: Floats, age: int, h: Dual, hours: Dual, c: Dual) -> Dual:
    pay, price = load(tile, (age, ByAge.PAY)), load(tile, (age, ByAge.PRICE))
    return (
        budget[0] + pay * (h[0] * hours[0]) - price * c[0],
        budget[1] + pay * (h[1] * hours[0] + h[0] * hours[1]) - price * c[1],
        budget[2] + pay * (h[2] * hours[0] + h[0] * hours[2]) - price * c[2],
    )


@kernel
def shoot(
    tile: Floats,
    state: Floats,
    premium: Floats,
    sigma: float,
    phi: float,
    precision: float,
    log_lambda: Lanes,
    log_retiring: Lanes,
) -> tuple[Dual, Dual]:
    """The budget surplus and the excess of initial human capital, when training is chosen.

    `premium[age, lane]` is log(s/net wage). It is kept from shot to shot, so a corner usually costs
    no second evaluation, and lanes in the interior do not wait for those in a corner.
    """
    gamma, kappa, elasticity = phi * (1 - sigma) - 1, phi / (1 - phi), 1 / sigma
    start, retirement = load(state, (Trait.START,)), load(state, (Trait.RETIREMENT,))
    xi, psi = load(state, (Trait.XI,)), load(state, (Trait.PSI,))
    kept = 1.0 - load(state, (Trait.DEPRECIATION,))
    per_kept, theta = 1.0 / kept, psi / (1.0 - psi)

    zero, retiring = lanes(0.0), exp(log_retiring)
    later, value = (retiring, zero, retiring), (zero, zero, zero)
    budget = _budget_in_retirement(state, gamma, log_lambda)
    first, end = working_ages(state)
    for age in range(end - 1, first - 1, -1):
        working = (start <= age) & (retirement > age)
        wage, euler = load(tile, (age, ByAge.MARGIN)), load(tile, (age, ByAge.EULER))
        trains, nu = value[0] > WORTHLESS, larger(value[0], WORTHLESS)
        u = load(premium, (age,))
        s = wage * exp(u) if any_lane(u > 0.0) else wage

        iterations = 0
        while True:
            worth = nu * (psi / s)
            gain = where(trains, xi * exp(theta * log(xi * worth)), 0.0)  # ξx^ψ
            h = (later[0] - gain) * per_kept
            per_h = 1.0 / h
            e = gain * worth * per_h
            z = exp((euler - log_lambda + gamma * log(kappa * s * h)) * elasticity)
            # Derivatives of log h, log e and log z with respect to the premium.
            h_u = theta * gain * per_kept * per_h
            e_u, z_u = -1.0 - theta - h_u, gamma * elasticity * (1.0 + h_u)
            corner = working & ((u > 0.0) | (z + e > 1.0) | (h <= 0.0))
            if not any_lane(corner):
                break
            # Newton on log(z + e). Steps down are capped to keep h positive; where it is not, the
            # step halves the gain to h'/2.
            feasible = h > 0.0
            residual = log(where(feasible, z + e, 2.0 * gain / later[0]))
            step = residual * where(feasible, (z + e) / -(z * z_u + e * e_u), 1.0 / theta)
            step = larger(step, where(feasible, -0.5 / larger(h_u, theta), 0.0))
            step = where(corner, larger(step, -u), 0.0)
            u = u + step
            iterations += 1
            rough = corner & (~feasible | (magnitude(step * e_u) > precision))
            if not any_lane(rough) or iterations == _CORNER_ITERATIONS:
                # The last step is small enough to take to first order.
                s, h = s + s * step, where(rough, math.nan, h + h * h_u * step)
                e, z = e + e * e_u * step, z + z * z_u * step
                corner = corner & (u > 0.0)
                store(premium, (age,), where(corner, u, 0.0))
                break
            s = wage * exp(u)
        hours = where(corner, 0.0, larger(1.0 - z - e, 0.0))
        c = kappa * s * h * z

        # The same steps again for the derivatives: a for log λ, b for log h at retirement.
        per_nu = 1.0 / nu
        nu_a, nu_b = value[1] * per_nu, value[2] * per_nu
        h_a, h_b = (
            later[1] * per_kept * per_h - h_u * nu_a,
            later[2] * per_kept * per_h - h_u * nu_b,
        )
        e_a, e_b = (1.0 + theta) * nu_a - h_a, (1.0 + theta) * nu_b - h_b
        z_a, z_b = (gamma * h_a - 1.0) * elasticity, gamma * elasticity * h_b
        hours_a, hours_b = -(z * z_a + e * e_a), -(z * z_b + e * e_b)
        u_a = u_b = zero
        if any_lane(corner):
            # The premium moves so that hours stay at zero.
            absorb = 1.0 / (z * z_u + e * e_u)
            u_a, u_b = where(corner, hours_a * absorb, 0.0), where(corner, hours_b * absorb, 0.0)
            hours_a, hours_b = where(corner, 0.0, hours_a), where(corner, 0.0, hours_b)
            h_a, e_a, z_a = h_a + h_u * u_a, e_a + e_u * u_a, z_a + z_u * u_a
            h_b, e_b, z_b = h_b + h_u * u_b, e_b + e_u * u_b, z_b + z_u * u_b

        capital, work = (h, h * h_a, h * h_b), (hours, hours_a, hours_b)
        consumption = (c, c * (u_a + h_a + z_a), c * (u_b + h_b + z_b))
        _keep(tile, age, ByAge.HUMAN_CAPITAL, capital)
        _keep(tile, age, ByAge.HOURS, work)
        _keep(tile, age, ByAge.CONSUMPTION, consumption)
        _keep(tile, age, ByAge.TRAINING, (e, e * e_a, e * e_b))
        store(tile, (age, ByAge.VALUE), value[0])

        discount, busy = load(tile, (age, ByAge.DISCOUNT)), hours + e
        earlier = (
            discount * (s * busy + kept * value[0]),
            discount * (s * (busy * u_a + hours_a + e * e_a) + kept * value[1]),
            discount * (s * (busy * u_b + hours_b + e * e_b) + kept * value[2]),
        )
        value = _either(working, earlier, value)
        later = _either(working, capital, later)
        budget = _either(
            working, _add_saving(budget, tile, age, capital, work, consumption), budget
        )
    return budget, (later[0] - load(state, (Trait.HUMAN_CAPITAL,)), later[1], later[2])


@kernel
def shoot_fixed(
    tile: Floats, state: Floats, sigma: float, phi: float, log_lambda: Lanes
) -> tuple[Dual, Dual]:
    """As `shoot`, when the tile already holds training and human capital. Only λ matters."""
    gamma, kappa = phi * (1 - sigma) - 1, phi / (1 - phi)
    start, retirement = load(state, (Trait.START,)), load(state, (Trait.RETIREMENT,))
    zero = lanes(0.0)
    budget = _budget_in_retirement(state, gamma, log_lambda)
    first, end = working_ages(state)
    for age in range(first, end):
        h, free = load(tile, (age, ByAge.HUMAN_CAPITAL)), 1.0 - load(tile, (age, ByAge.TRAINING))
        log_m = log_lambda - load(tile, (age, ByAge.EULER))  # log(m/φ)
        wanted = exp((gamma * log(kappa * load(tile, (age, ByAge.MARGIN)) * h) - log_m) / sigma)
        z, corner = smaller(wanted, free), wanted >= free
        c = exp((log_m - (1 - phi) * (1 - sigma) * log(z)) * (1 / gamma))
        work = (free - z, where(corner, 0.0, z / sigma), zero)
        consumption = (c, c * where(corner, 1 / gamma, -1 / sigma), zero)
        _keep(tile, age, ByAge.HOURS, work)
        _keep(tile, age, ByAge.CONSUMPTION, consumption)
        saved = _add_saving(budget, tile, age, (h, zero, zero), work, consumption)
        budget = _either((start <= age) & (retirement > age), saved, budget)
    return budget, (zero, zero, lanes(1.0))
