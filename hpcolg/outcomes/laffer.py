"""Refuse a solution in which the tax that adjusts lasts at a rate past its Laffer peak.

Spending is a share of output, so such a tax can still balance the budget, by shrinking output. The
peak is that of all taxes' revenue, in goods, in a steady state in which the proceeds are spent.
"""

import numpy as np

from hpcolg.economy.fiscal.government import TAXES, Government
from hpcolg.economy.fiscal.limits import Finances, finances
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.steady_state import SteadyState, steady_state
from hpcolg.errors import NoEquilibriumError
from hpcolg.outcomes.aggregates import steady_aggregates
from hpcolg.parallel.team import SOLO

# A tax that takes less than this share of its base is not examined.
_HIGH = 0.4
_CUT, _MOST_CUTS = 0.005, 200  # of spending over output


def require_below_peak(solution: Solution, is_reform: bool = False) -> None:
    """Raise NoEquilibriumError, with the rates and the year, if it is not. Root only."""
    economy, path = solution.economy, solution.path
    for own in finances(economy, path.prices, path.totals, economy.timeline.solved.start):
        for state, year in (solution.initial, 0), (solution.final, -1):
            # After a surprise the first steady state is the baseline's, with its own instrument.
            adjusts = state.regions[own.n].block(Government).adjusts
            if own.government.adjusts == adjusts in TAXES and own.strain[year] > _HIGH:
                _examine(own, state, year, is_reform)


def _examine(own: Finances, state: SteadyState, year: int, is_reform: bool) -> None:
    rate = peak = _rate_and_revenue(state, own.n)[0]
    for _ in range(_MOST_CUTS):
        try:
            lower = _with_spending_cut(own, state)
        except NoEquilibriumError:
            break
        (before, revenue), (after, then) = (_rate_and_revenue(s, own.n) for s in (state, lower))
        if after >= before or then <= revenue:
            break
        state, peak = lower, after
    if peak < rate:
        passed = own.year(np.argmax(own.v.instrument > peak) if year else 0)
        raise NoEquilibriumError(
            f"No equilibrium found{' under [reform]' * is_reform}: "
            f"the {own.instrument} of region {own.name} passes its Laffer "
            f"peak of about {peak:.0%} in {passed}, and would have to stay at {rate:.0%}. It then "
            "balances the budget only by shrinking output, and spending with it. Lower "
            f"{own.key('spending')} or other outlays, or name another instrument in "
            f"{own.key('adjusts')}."
        )


def _with_spending_cut(own: Finances, state: SteadyState) -> SteadyState:
    regions = list(state.regions)
    old = regions[own.n].block(Government)
    new = old.with_schedules(spending=old.schedules["spending"] - _CUT)
    regions[own.n] = regions[own.n].with_own(new)
    with np.errstate(all="ignore"):
        settings = own.economy.config.solver
        return steady_state(regions, state.market, own.first_year, settings, SOLO, state, False)


def _rate_and_revenue(state: SteadyState, n: int) -> tuple[float, float]:
    v = steady_aggregates(state, n)
    return float(v["instrument"][0]), float(v["revenue_output_ratio"][0] * v["output"][0])
