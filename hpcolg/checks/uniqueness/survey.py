"""Put every plan of a solution to the papers' two checks and to the scan of the whole range."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hpcolg.economy.block import Paths
from hpcolg.economy.region import Region
from hpcolg.equilibrium.attempts import Attempts
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.steady_state import SteadyState
from hpcolg.households.contract import Assignment
from hpcolg.households.utility import NOTICEABLE
from hpcolg.parallel.team import Team

# The year of a surprise, and the solution that held until then.
Surprise = tuple[int, Solution] | None


class Doubt(NamedTuple):
    """A plan that is not the only root."""

    setting: str  # what the household expected when it planned
    region: str
    kind: str
    entry_year: int | None  # None in a steady state
    roots: int
    gain: float  # from the best other root, as a share of consumption
    in_box: bool  # whether a start in the papers' box leads to another root
    ambiguous_ages: int  # at which the papers' grid has several roots

    @property
    def has_better(self) -> bool:
        """Whether the household would rather follow another plan."""
        return self.gain > NOTICEABLE


class Survey(NamedTuple):
    """How many plans have training to choose, and those of them that are in doubt."""

    plans: int
    doubts: list[Doubt]


def survey(solution: Solution, surprise: Surprise, prefix: str, team: Team) -> Survey:
    """The plans of every stage and steady state, on all ranks. `prefix` begins each setting."""
    economy, timeline = solution.economy, solution.economy.timeline
    mine = []

    def examine(setting: str, region: Region, at: Paths, own: Assignment, end: int | None) -> None:
        # Lump sums stay as they were paid. Under a promise, every plan would be worth the same.
        terms = region.terms(at)
        terms.promised_utility = None
        plans, rivals = region.households.survey(own, terms, end or 1)
        doubts = []
        for rival in rivals:
            year = None if end is None else timeline.year(rival.cohort)
            place = prefix + setting, region.name, region.types[rival.kind], year
            doubts.append(Doubt(*place, *rival[2:]))
        mine.append(Survey(plans, doubts))

    def examine_steady(setting: str, steady: SteadyState) -> None:
        for n in range(team.rank, len(steady.regions), team.size):
            _, warm_start, estates = steady.cross_sections[n]
            own = Assignment(range(1), warm_start=warm_start, estates=estates)
            examine(setting, steady.regions[n], steady.prices(n), own, None)

    if not surprise:
        examine_steady("initial steady state", solution.initial)
    starts = [year for year in economy.markets if not surprise or year >= surprise[0]]
    for start, end in pairwise([*starts, timeline.last_year + 1]):
        foreseen = solution
        if start < starts[-1]:
            # A solution keeps only what came to pass, which these cohorts had not expected.
            markets = {year: market for year, market in economy.markets.items() if year <= start}
            with np.errstate(all="ignore"):
                foreseen = Attempts(team, surprise=surprise).solve(
                    replace(economy, markets=markets)
                )
        for n, own in foreseen.last_assignments(team).items():
            prices = foreseen.path.prices[n]
            examine(f"planned from {start}", economy.regions[n], prices, own, timeline.index(end))
    examine_steady("final steady state", solution.final)

    parts = [part for own in team.all_gather(mine) for part in own]
    doubts = (doubt for part in parts for doubt in part.doubts)
    return Survey(
        sum(part.plans for part in parts), sorted(doubts, key=lambda d: (*d[:3], d[3] or 0))
    )
