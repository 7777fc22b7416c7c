"""The Jacobian of a path near a steady state: the response of all years to a change in one.

Far from both ends, that response is the same whichever year changes, so the Jacobian is Toeplitz,
and the Fourier transform turns it into one small matrix for each frequency.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.equilibrium.schur import Matrices
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.households.contract import NoPlanError

_DIFFERENCE = 1e-5
# Estates carry a change on to later generations, fading with each.
_GENERATIONS = 3


def period_for(years: int, ages: int) -> int:
    """A length for fast transforms, with room for a response not to wrap around."""
    least = max(years, 3 * ages) + ages
    lengths = (odd * 2**power for odd in (1, 3, 5, 9, 15) for power in range(2, 20))
    return min(length for length in lengths if length >= least)


def responses(steady: SteadyState, n: int) -> Floats:
    """`[residual, unknown, year]` for region n, after a change in the year of index ages - 1."""
    stationary, totals = steady.regions[n], steady.totals[n]
    count = stationary.ages + _GENERATIONS * stationary.households.generation_gap
    region = stationary.stationary(stationary.population, 0, 0, count)
    unknowns = np.tile(steady.unknowns[n], (len(region.rows) + 1, 1, region.length))
    for row in range(len(region.rows)):
        unknowns[row + 1, row, region.ages - 1] += _DIFFERENCE
    prices = [region.prices(each) for each in unknowns]
    terms, *changed = map(region.terms, prices)
    changes = region.households.responses(steady.cross_sections[n], range(count), terms, changed)
    level, *moved = (
        np.array(region.residuals(v, totals + change, steady.market, n))
        for v, change in zip(prices, [0.0, *changes], strict=True)
    )
    return (np.stack(moved, axis=1) - level[:, None])[..., : count + region.ages] / _DIFFERENCE


def capital_response(steady: SteadyState) -> Floats:
    """`[region]`: the derivative of log capital intensity with respect to a point's first row."""
    market, log_capital, year = steady.market, steady.unknowns[:, 0], slice(0, 1)
    if not market.is_pooled:
        return np.ones(len(log_capital))
    first_row = np.broadcast_to(market.first_row(log_capital, year, None), log_capital.shape)
    change = market.log_capital(first_row + _DIFFERENCE, year) - market.log_capital(first_row, year)
    return change[:, 0] / _DIFFERENCE


def by_frequency(steady: SteadyState, n: int, period: int) -> Matrices:
    """`[residual, unknown, frequency]` for region n."""
    lead, rows = steady.regions[n].ages - 1, len(steady.regions[n].rows)
    wrapped = np.zeros((rows, rows, period))
    try:
        response = responses(steady, n)[..., :period]
    except NoPlanError:
        # On the edge of what households can afford, plain Gauss-Seidel steps are all there is.
        response = np.eye(rows)[..., None] * (np.arange(lead + 1) == lead) * 5.0
    wrapped[..., : response.shape[-1] - lead] = response[..., lead:]
    wrapped[..., -lead:] = response[..., :lead]
    return np.fft.rfft(wrapped)
