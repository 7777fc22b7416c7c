"""The households of a solution, set out again a tile at a time so that a plan can be examined."""

from collections.abc import Iterator, Sequence

from hpcolg.arrays import Floats, Ints
from hpcolg.households.contract import Assignment, Households, NoPlanError, Terms, Utility
from hpcolg.households.shooting.layout import Trait
from hpcolg.households.shooting.planning.planner import WARM_START, TilePlanner
from hpcolg.households.utility import equivalent_variation

_PRECISION = 1e-7


class Replanner:
    """Solves an assignment's tiles in order. The solver holds the current one, on one plan."""

    def __init__(self, households: Households, assignment: Assignment, terms: Terms) -> None:
        self.planner, self.terms = TilePlanner(households, assignment), terms
        self.solver, self.tastes = self.planner.solver, households.preferences
        self.tiles, self.plan = self.solver.tiles, 0
        self.inherited = self.planner.inherited
        if parts := self.planner.parts:
            if parts.waves:
                self.planner.solve(terms, _PRECISION, None)
            parts.settle()

    def visit(self, positions: Sequence[int], plans: Sequence[int] | None = None) -> Iterator[Ints]:
        """Solve the tiles at some rising positions in turn, and yield each one's row.

        A tile comes once for each of the `plans`, by default all, that any of its cohorts follows.
        """
        tiles, done, count = self.tiles, 0, self.solver.parameters.plans
        self.planner.inherited = self.inherited
        for n in positions:
            # Heirs need the estates of all who went before them.
            if self.planner.households.generation_gap and done < n:
                self._solve(tiles[done:n])
                self.planner.inherited = self.solver.legacies.copy()
            self._solve(tiles[n : n + 1])
            left = self.solver.legacies.copy()
            kind, first, width, _ = tiles[n]
            starts = self.planner.by_plan[kind, :, Trait.START, first : first + width]
            for self.plan in plans or range(count):
                if starts[self.plan].min() < len(self.solver.tile):
                    if count > 1:
                        self.solver.only = range(self.plan, self.plan + 1)
                        self._solve(tiles[n : n + 1])
                    yield tiles[n]
            self.solver.only = None
            self.planner.inherited, done = left, n + 1

    def restarted(self, starts: Floats) -> Floats | None:
        """The current tile's state when it is solved from `starts[Trait, lane]`, if it can be.

        The current tile and state are left as they were.
        """
        solver = self.solver
        kind, first, count, _ = solver.tiles[0]
        own = self.planner.by_plan[kind, self.plan, :, first : first + count]
        saved = own.copy(), solver.tile.copy(), solver.state.copy()
        own[WARM_START] = starts[WARM_START, :count]
        try:
            self._solve(solver.tiles)
            return solver.state.copy()
        except NoPlanError:
            return None
        finally:
            own[:], solver.tile[:], solver.state[:] = saved

    def gain(self, utility: Floats, lane: int) -> float:
        """The share of consumption that a utility is worth to a lane, over its own plan."""
        own, weight = self.solver.state[[Trait.UTILITY, Trait.WEIGHT], lane]
        return float(equivalent_variation(utility, Utility(own, weight), self.tastes))

    def _solve(self, tiles: Ints) -> None:
        self.solver.tiles = tiles
        self.planner.solve(self.terms, _PRECISION, None, with_utility=True)
