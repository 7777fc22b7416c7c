"""Every root of one household's two conditions, over the whole feasible range of training."""

import math

from hpcolg.arrays import Floats
from hpcolg.household.bracketing import (
    NO_SCHOOLING,
    budget_at_schooling,
    log_untrained,
    safeguarded,
    schooling_between,
    shoot_one,
)
from hpcolg.household.jit import kernel
from hpcolg.household.layout import Trait

# Under this much schooling, the budget is nearly flat and a coarse grid is enough.
_LITTLE_SCHOOLING = -7.0


@kernel
def log_fully_trained(head: Floats, lane: int) -> float:
    """Log human capital at retirement if all time goes to training."""
    h = head[Trait.HUMAN_CAPITAL, lane]
    for _ in range(int(head[Trait.START, lane]), int(head[Trait.RETIREMENT, lane])):
        gain = head[Trait.XI, lane] * h ** head[Trait.PSI, lane]
        h = (1 - head[Trait.DEPRECIATION, lane]) * h + gain
    return math.log(h)


def scan_roots(
    tile: Floats, head: Floats, lane: int, sigma: float, phi: float, points: int, roots: Floats
) -> int:
    """Bracket each change of sign of the budget along a grid of schooling, and count the roots.

    Rows of `roots` get log λ, log h at retirement and utility. The tile and head must have been
    set out by `solve_batch`. Two roots closer together than the grid's step are missed.
    """
    problem = (tile, head, lane, sigma, phi, False, 1e-13)
    chooses = head[Trait.RETIREMENT, lane] - head[Trait.START, lane] > 1
    most = math.log(math.expm1(log_fully_trained(head, lane) - log_untrained(head, lane)))
    schooling, found = NO_SCHOOLING, 0
    budget = budget_at_schooling(schooling, problem) if chooses else 1.0
    # A surplus without training means a root at which the household hardly works.
    is_root = False
    if budget > 0.0:
        head[Trait.LOG_RETIRING, lane] = log_untrained(head, lane)
        is_root = safeguarded(problem)
    while found < roots.shape[0]:
        if is_root:
            log_lambda, log_retiring = head[Trait.LOG_LAMBDA, lane], head[Trait.LOG_RETIRING, lane]
            roots[found, 0], roots[found, 1] = log_lambda, log_retiring
            roots[found, 2] = shoot_one(log_lambda, log_retiring, problem, True)[2]
            found += 1
        if not chooses or schooling >= most:
            break
        last, last_budget = schooling, budget
        schooling += 2.0 if last < _LITTLE_SCHOOLING else (most - _LITTLE_SCHOOLING) / points
        budget = budget_at_schooling(schooling, problem)
        is_root = False
        if last_budget * budget < 0.0:
            root = schooling_between(last, last_budget, schooling, budget, 1e-13, problem)
            is_root = math.isfinite(root) and abs(budget_at_schooling(root, problem)) < 1e99
    return found
