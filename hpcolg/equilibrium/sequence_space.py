"""The Jacobian of a path near a steady state: the response of all years to a change in one.

Far from both ends, that response is the same whichever year changes, so the Jacobian is Toeplitz,
and the Fourier transform turns it into one small block for each frequency.
"""

import numpy as np

from hpcolg.arrays import Floats
from hpcolg.economy.cohorts import Cohorts, NoPlanError, tiles_of
from hpcolg.economy.markets import imbalances, prices_at
from hpcolg.economy.prices import Unknown
from hpcolg.economy.region import Region
from hpcolg.equilibrium.block_arrow import Blocks
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.households.shooting.layout import WIDTH

_DIFFERENCE = 1e-5
_PRECISION = 1e-4
# Bequests carry a change on to later generations, fading with each.
_GENERATIONS = 3


def period_for(years: int, ages: int) -> int:
    """A length for fast transforms, with room for a response not to wrap around."""
    least = max(years, 3 * ages) + ages
    lengths = (odd * 2**power for odd in (1, 3, 5, 9, 15) for power in range(2, 20))
    return min(length for length in lengths if length >= least)


def responses(steady: SteadyState, n: int) -> Floats:
    """`[market, unknown, year]` for region n, after a change in the year of index ages - 1."""
    stationary, life = steady.regions[n], steady.lives[n]
    count = stationary.ages + _GENERATIONS * stationary.generation_gap
    region: Region = stationary.stationary(
        stationary.population, 0, 0, count + stationary.ages + WIDTH
    )
    tiles = tiles_of(region, range(count))
    cohorts = Cohorts(region, tiles, guess=life.guess)
    if region.generation_gap:
        type_of_lineage = tiles[np.unique(tiles[:, 3], return_index=True)[1], 0]
        cohorts.inherited = life.estates[type_of_lineage, :, None]
    base = np.repeat(steady.unknowns[n], region.length, axis=1)
    unchanged = cohorts.solve(prices_at(region, base), _PRECISION)
    everywhere = slice(None)
    level = imbalances(region, steady.unknowns[n], steady.totals[n], slice(0, 1))
    columns = []
    for row in Unknown:
        unknowns = base.copy()
        unknowns[row, region.ages - 1] += _DIFFERENCE
        change = cohorts.solve(prices_at(region, unknowns), _PRECISION) - unchanged
        columns.append(imbalances(region, unknowns, steady.totals[n] + change, everywhere) - level)
    return np.stack(columns, axis=1)[..., : count + region.ages] / _DIFFERENCE


def frequency_blocks(steady: SteadyState, n: int, period: int) -> Blocks:
    """`[market, unknown, frequency]` for region n."""
    lead = steady.regions[n].ages - 1
    wrapped = np.zeros((len(Unknown), len(Unknown), period))
    try:
        response = responses(steady, n)[..., :period]
    except NoPlanError:
        # On the edge of what households can afford, plain Gauss-Seidel steps are all there is.
        response = np.eye(len(Unknown))[..., None] * (np.arange(lead + 1) == lead) * 5.0
    wrapped[..., : response.shape[-1] - lead] = response[..., lead:]
    wrapped[..., -lead:] = response[..., :lead]
    return np.fft.rfft(wrapped)
