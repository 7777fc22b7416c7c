"""One life cycle at given prices, in levels."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hpcolg.arrays import Floats
from hpcolg.errors import InputError, NoEquilibriumError
from hpcolg.households.parameters import Population
from hpcolg.households.shooting.layout import WIDTH, ByYear, Life, Trait
from hpcolg.households.shooting.solver import BatchParameters, BatchSolver, new_traits, plan_tiles

_PRECISION = 1e-11
_SCAN_POINTS = 400


@dataclass(frozen=True)
class LifeCycle:
    """The best plan, by age, and the utility of every root of the first-order conditions."""

    consumption: Floats
    hours: Floats
    training: Floats
    human_capital: Floats
    assets: Floats
    utility: float
    utilities_of_roots_found: tuple[float, ...]


def _by_age(name: str, values: ArrayLike, ages: int | None = None) -> Floats:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers, one for each age.") from None
    if array.ndim != 1 or array.size == 0 or array.size != (ages or array.size):
        wanted = f"as many as gross_return, {ages}" if ages else "at least one"
        raise InputError(f"{name} has shape {array.shape}. Give one number for each age: {wanted}.")
    _require(name, bool(np.isfinite(array).all()), "finite at every age")
    return array


def _require(name: str, holds: bool, rule: str) -> None:
    if not holds:
        raise InputError(f"{name} must be {rule}.")


def solve_household(
    *,
    gross_return: ArrayLike,
    net_wage: ArrayLike,
    other_income: ArrayLike,
    survival: ArrayLike,
    working_years: int,
    sigma: float,
    phi: float,
    beta: float,
    xi: float,
    psi: float,
    delta_h: float,
    a0: float = 0.0,
    h0: float = 1.0,
) -> LifeCycle:
    """Choose consumption c, hours ℓ and training e at ages j = 0, 1, ... to maximise

        Σ βʲ · (survival to j) · (c^φ (1 - ℓ - e)^(1-φ))^(1-σ) / (1 - σ)

    (the logarithm for σ = 1), subject to a' = a·gross_return + net_wage·h·ℓ + other_income - c and
    h' = (1 - delta_h)·h + ξ(eh)^ψ, from `a0` and `h0`, leaving nothing. Hours and training are zero
    from `working_years` on. The problem is not concave, so the whole range of training is scanned
    and the best root returned.
    """
    returns = _by_age("gross_return", gross_return)
    ages = returns.size
    wages, income = _by_age("net_wage", net_wage, ages), _by_age("other_income", other_income, ages)
    survives = _by_age("survival", survival, ages)[:-1]
    _require("working_years", working_years in range(ages + 1), f"a whole number from 0 to {ages}")
    _require("gross_return", bool((returns > 0).all()), "positive at every age")
    _require("net_wage", bool((wages[: int(working_years)] > 0).all()), "positive at working ages")
    _require("survival", bool(((survives > 0) & (survives <= 1)).all()), "in (0, 1] before the end")
    for name, value in {"sigma": sigma, "beta": beta, "h0": h0}.items():
        _require(name, 0 < value < math.inf, f"positive and finite, not {value}")
    for name, value in {"phi": phi, "psi": psi}.items():
        _require(name, 0 < value < 1, f"between 0 and 1, not {value}")
    _require("xi", 0 <= xi < math.inf, f"zero or positive, not {xi}")
    _require("delta_h", 0 <= delta_h < 1, f"at least 0 and below 1, not {delta_h}")
    _require("a0", math.isfinite(a0), "finite")

    # The household is cohort 0 of an economy whose years are its ages.
    paths, working = np.ones((len(ByYear), ages + WIDTH)), slice(int(working_years))
    paths[ByYear.RETURN, :ages], paths[ByYear.NET_WAGE, working] = returns, wages[working]
    paths[ByYear.LOG_RETURN], paths[ByYear.LOG_PATIENCE] = (
        np.log(paths[ByYear.RETURN]),
        math.log(beta),
    )
    paths[ByYear.INCOME, :ages], paths[ByYear.FLAT_PENSION] = income, 0.0
    nothing, log_survival = np.zeros((1, ages, 1)), np.log(np.append(survives, 1.0))[None, :, None]
    population = Population(nothing, nothing, log_survival, nothing)
    parameters = BatchParameters(float(sigma), float(phi), population, None if xi else nothing)
    traits = new_traits(1, 1)
    rows = [Trait.RETIREMENT, Trait.SAVINGS, Trait.HUMAN_CAPITAL, Trait.XI, Trait.PSI]
    traits[0, rows, 0] = working_years, a0, h0, xi, psi
    traits[0, Trait.DEPRECIATION, 0] = delta_h
    return _best_plan(BatchSolver(parameters, traits, plan_tiles(1, range(1))), paths)


def _best_plan(solver: BatchSolver, paths: Floats) -> LifeCycle:
    ages = solver.tile.shape[0]
    record = np.zeros((1, Life.PENSION, ages, paths.shape[1]))
    state = solver.traits[0, :, 0]
    _, failed = solver.solve(paths, _PRECISION, record, with_utility=True)
    is_chosen = solver.parameters.training is None
    roots = solver.roots(0, _SCAN_POINTS) if is_chosen else np.empty((0, 3))
    roots = roots[np.argsort(-roots[:, 2])]
    if len(roots) and (failed is not None or roots[0, 2] > state[Trait.UTILITY]):
        state[[Trait.LOG_LAMBDA, Trait.LOG_RETIRING]] = roots[0, :2]
        _, failed = solver.solve(paths, _PRECISION, record, with_utility=True)
    if failed is not None:
        raise NoEquilibriumError(
            "No plan meets this household's budget: its debt or negative income is more than it "
            "can earn. Raise a0 or other_income."
        )
    plan = record[0].diagonal(axis1=1, axis2=2).copy()
    utility = float(state[Trait.UTILITY])
    others = [u for u in roots[:, 2].tolist() if not math.isclose(u, utility, rel_tol=1e-10)]
    return LifeCycle(
        consumption=plan[Life.CONSUMPTION],
        hours=plan[Life.HOURS],
        training=plan[Life.TRAINING],
        human_capital=plan[Life.HUMAN_CAPITAL],
        assets=plan[Life.SAVINGS],
        utility=utility,
        utilities_of_roots_found=(utility, *others),
    )
