"""The Python face of the kernels: it owns their work space and keeps their warm starts."""

import math
from dataclasses import dataclass, field

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import EXACT
from hpcolg.households.parameters import Population
from hpcolg.households.shooting.compiled import kernels
from hpcolg.households.shooting.layout import AGE_ROWS, WIDTH, Sum, Trait

_NO_RECORD = np.empty((0, 0, 0, 0))
_MOST_ROOTS = 16


@dataclass(frozen=True)
class BatchParameters:
    """What a batch of households takes as given, prices apart. See `batch.solve_batch`."""

    sigma: float
    phi: float
    population: Population
    training: Floats | None = None  # where it is not chosen
    accrual_weights: Floats = field(default_factory=lambda: np.empty(0))
    schedule: Floats = field(default_factory=lambda: np.empty((0, 3)))
    generation_gap: int = 0
    brent: bool = False
    human_capital: Floats | None = None  # where it is given


def plan_tiles(types: int, cohorts: range, generation_gap: int = 0) -> Ints:
    """Rows of (type, first cohort, cohorts, lineage), each lineage in order of birth.

    Tiles of different lineages can be solved apart. Without heirs, every tile is its own lineage.
    """
    stride = generation_gap or len(cohorts)
    tiles = []
    lineage = 0
    for kind in range(types):
        for offset in range(0, min(stride, len(cohorts)), WIDTH):
            for first in range(cohorts.start + offset, cohorts.stop, stride):
                count = min(WIDTH, stride - offset, cohorts.stop - first)
                tiles.append((kind, first, count, lineage))
            lineage += 1
    return np.array(tiles, dtype=np.int64).reshape(-1, 4)


def new_traits(types: int, cohorts: int) -> Floats:
    """`[type, row, cohort]` for entrants without a warm start, with room for a last tile."""
    traits = np.zeros((types, Trait.SHOTS + 1, cohorts + WIDTH))
    traits[:, Trait.HUMAN_CAPITAL] = 1.0
    traits[:, Trait.LOG_LAMBDA : Trait.LOG_RETIRING + 1] = np.nan
    traits[:, Trait.RESPONSE] = 0.1
    return traits


def _in_lanes(table: Floats | None) -> Floats:
    """A table as the kernels read it: one that serves all years must still fill a vector."""
    if table is None:
        return np.empty((0, 0, 0))
    return table.repeat(WIDTH, axis=2) if table.shape[2] == 1 else table


def _aligned(*shape: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    space = np.zeros(size + 8)
    skip = -space.ctypes.data % 64 // 8
    return space[skip : skip + size].reshape(shape)


class BatchSolver:
    """Solves the same tiles again and again as prices change, each time from its last answer."""

    def __init__(self, parameters: BatchParameters, traits: Floats, tiles: Ints) -> None:
        own, ages = parameters.population, parameters.population.people.shape[1]
        tables = (own.log_survival, own.log_size_weight, own.people, own.dead)
        self.tables = tuple(
            map(_in_lanes, (*tables, parameters.training, parameters.human_capital))
        )
        self.parameters, self.traits, self.tiles = parameters, traits, tiles
        self.tile = _aligned(ages, AGE_ROWS, WIDTH)
        self.state = _aligned(len(Trait), WIDTH)
        self.premiums = _aligned(len(tiles), ages, WIDTH)
        lineages = int(tiles[:, 3].max(initial=0)) + 1
        self.legacies = np.zeros((lineages, ages if parameters.generation_gap else 0, WIDTH))

    def solve(
        self,
        paths: Floats,
        precision: float = EXACT,
        record: Floats | None = None,
        with_utility: bool = False,
    ) -> tuple[Floats, int | None]:
        """The yearly sums `[row, year]`, and the first cohort without a solution, if any."""
        given = self.parameters
        sums = np.zeros((len(Sum), paths.shape[1]))
        failed = kernels().solve_batch(
            self.tiles,
            self.traits,
            paths,
            *self.tables,
            given.accrual_weights,
            given.schedule,
            given.generation_gap,
            given.sigma,
            given.phi,
            given.brent,
            precision,
            with_utility,
            self.premiums,
            self.legacies,
            self.tile,
            self.state,
            sums,
            _NO_RECORD if record is None else record,
        )
        if failed < 0:
            return sums, None
        self.premiums[:] = 0.0
        return sums, failed

    def roots(self, lane: int, points: int = 200) -> Floats:
        """Rows of (log λ, log h at retirement, utility) for a lane of the tile solved last."""
        roots = np.empty((_MOST_ROOTS, 3))
        given = self.parameters
        state = self.state.copy()
        count = kernels().scan_roots(self.tile, state, lane, given.sigma, given.phi, points, roots)
        return roots[:count]
