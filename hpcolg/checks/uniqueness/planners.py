"""The households of a solution, set out again a tile at a time so that a plan can be examined."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hpcolg.arrays import Floats, Ints
from hpcolg.economy.cohorts import GUESS, Cohorts, NoPlanError
from hpcolg.economy.prices import Prices
from hpcolg.economy.region import Region
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.transition import Stage, deal_tiles
from hpcolg.households.shooting.layout import Trait
from hpcolg.parallel.team import Team

_PRECISION = 1e-7


@dataclass(frozen=True)
class Outlook:
    """Some tiles of a region, with the state that they plan from and the prices they expect."""

    region: Region
    tiles: Ints
    prices: Prices
    guess: Floats  # [type, GUESS, cohort], which leads to the solution's own plans
    start: int = 0
    state: Floats | None = None
    inherited: Floats | float = 0.0


def last_outlooks(solution: Solution, team: Team) -> list[Outlook]:
    """The plans made from the last surprise on, where training is chosen.

    Each rank gets the tiles that it solved, since it alone knows which root they are at.
    """
    economy, start, path = solution.economy, solution.last_surprise, solution.path
    states = solution.states(start, team)
    hands = deal_tiles(Stage("", economy.regions, economy.timeline, start, False), team.size)
    return [
        Outlook(economy.regions[n], tiles, path.prices_of(n), path.guesses[n], start, states[n])
        for n, tiles in hands[team.rank].items()
        if economy.regions[n].fixed_training is None
    ]


class Planners:
    """Solves an outlook's tiles in order. The solver's `tile` and `head` hold the one in hand."""

    def __init__(self, outlook: Outlook) -> None:
        self.outlook = outlook
        self.cohorts = Cohorts(
            outlook.region, outlook.tiles, outlook.start, outlook.state, outlook.guess
        )
        self.cohorts.inherited = outlook.inherited
        self.solver = self.cohorts.solver

    def visit(self, positions: Sequence[int]) -> Iterator[Ints]:
        """Take in hand the tiles at some rising positions, and yield each one's row."""
        tiles, done = self.outlook.tiles, 0
        for n in positions:
            # Heirs need the estates of all who went before them.
            if self.outlook.region.generation_gap and done < n:
                self._solve(tiles[done:n])
                self._bequeath()
            self._solve(tiles[n : n + 1])
            left = self.solver.legacies.copy()
            yield tiles[n]
            self.cohorts.inherited, done = left, n + 1

    def restarted(self, starts: Floats) -> Floats | None:
        """The head of the tile in hand, solved from `starts[row of the head, lane]`, if it can be.

        The tile and head in hand are left as they were.
        """
        solver, traits = self.solver, self.cohorts.traits
        kind, first, count, _ = solver.tiles[0]
        own = traits[kind, :, first : first + count]
        saved = own.copy(), solver.tile.copy(), solver.head.copy()
        own[GUESS] = starts[GUESS, :count]
        try:
            self._solve(solver.tiles)
            return solver.head.copy()
        except NoPlanError:
            return None
        finally:
            own[:], solver.tile[:], solver.head[:] = saved

    def gain(self, utility: float, lane: int) -> float:
        """The share of consumption that a utility is worth to a lane, over its own plan."""
        tastes, head = self.outlook.region.preferences, self.solver.head
        own, weight = head[Trait.UTILITY, lane], head[Trait.WEIGHT, lane]
        if tastes.sigma == 1:
            return float(np.expm1((utility - own) / (tastes.phi * weight)))
        return float(np.expm1(np.log(utility / own) / (tastes.phi * (1 - tastes.sigma))))

    def _solve(self, tiles: Ints) -> None:
        self.solver.tiles = tiles
        self.cohorts.solve(self.outlook.prices, _PRECISION, with_utility=True)

    def _bequeath(self) -> None:
        self.cohorts.inherited = self.solver.legacies.copy()
