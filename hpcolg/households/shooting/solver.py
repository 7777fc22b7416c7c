"""The Python face of the kernels: it owns their work space and keeps their warm starts."""

import copy
import math
from dataclasses import dataclass, field

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import EXACT
from hpcolg.households.parameters import Population
from hpcolg.households.shooting.compiled import kernels
from hpcolg.households.shooting.layout import AGE_ROWS, WIDTH, Sum, Trait

_NO_RECORD, _NO_PARTS = np.empty((0, 0, 0, 0)), np.empty((0, 0, 0))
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
    plans: int = 1
    chooses: bool = False  # whether entrants choose among the plans
    detailed: bool = False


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


def new_traits(groups: int, cohorts: int) -> Floats:
    """`[group, row, cohort]` for entrants without a warm start, with room for a last tile."""
    traits = np.zeros((groups, Trait.SHOTS + 1, cohorts + WIDTH))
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
        optional = parameters.training, parameters.human_capital
        self.tables = tuple(map(_in_lanes, (*tables, *optional)))
        self.parameters, self.traits, self.tiles = parameters, traits, tiles
        self.tile = _aligned(ages, AGE_ROWS, WIDTH)
        self.state = _aligned(len(Trait), WIDTH)
        plans = parameters.plans
        self.premiums = _aligned(len(tiles), plans, ages, WIDTH)
        self.parts = _aligned(plans, len(Sum), ages * WIDTH) if plans > 1 else _NO_PARTS
        # If set, only these plans are solved, for their own sake: nothing is summed or inherited.
        self.only: range | None = None
        lineages = int(tiles[:, 3].max(initial=0)) + 1
        self.legacies = np.zeros((lineages, ages if parameters.generation_gap else 0, WIDTH))

    def for_tiles(self, tiles: Ints, traits: Floats) -> "BatchSolver":
        """A solver for some of the tiles, which shares this one's work space and legacies."""
        other = copy.copy(self)
        other.tiles, other.traits = tiles, traits
        other.premiums = _aligned(len(tiles), *self.premiums.shape[1:])
        return other

    def solve(
        self,
        paths: Floats,
        precision: float = EXACT,
        record: Floats | None = None,
        with_utility: bool = False,
    ) -> tuple[Floats, int | None]:
        """The yearly sums `[row, year]`, and the first cohort without a solution, if any."""
        given = self.parameters
        plans = self.only or range(given.plans)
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
            given.detailed,
            given.chooses,
            plans.start,
            plans.stop,
            self.only is None,
            precision,
            with_utility,
            self.premiums,
            self.legacies,
            self.tile,
            self.state,
            self.parts,
            sums,
            _NO_RECORD if record is None else record,
        )
        if failed < 0:
            return sums, None
        self.premiums[:] = self.parts[:] = 0.0
        return sums, failed

    def roots(self, lane: int, points: int = 200) -> Floats:
        """Rows of (log λ, log h at retirement, utility) for a lane of the tile solved last."""
        roots = np.empty((_MOST_ROOTS, 3))
        given = self.parameters
        state = self.state.copy()
        count = kernels().scan_roots(self.tile, state, lane, given.sigma, given.phi, points, roots)
        return roots[:count]
