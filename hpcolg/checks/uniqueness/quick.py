"""The warnings of the quick scan for better plans that every run makes."""

from hpcolg.economy.build import Economy
from hpcolg.economy.causes import before_the_data
from hpcolg.economy.region import Region
from hpcolg.equilibrium.stages import Solution
from hpcolg.parallel.team import Team


def quick_scan(solution: Solution, team: Team) -> list[str]:
    """A warning for each region and type in which a scanned cohort has a better plan."""
    regions, prices = solution.economy.regions, solution.path.prices
    mine = [
        (rival.gain, n, rival.kind, rival.cohort)
        for n, assignment in solution.last_assignments(team).items()
        for rival in regions[n].households.quick_scan(assignment, regions[n].terms(prices[n]))
    ]
    found = sorted(each for own in team.all_gather(mine) for each in own)
    largest = {(n, kind): (cohort, gain) for gain, n, kind, cohort in found}
    return [
        _warning(solution.economy, regions[n], kind, *best)
        for (n, kind), best in sorted(largest.items())
    ]


def _warning(economy: Economy, region: Region, kind: int, cohort: int, gain: float) -> str:
    year, of_type = economy.timeline.year(cohort), f", type {region.types[kind]},"
    worth = f"{gain:.2%}" if gain >= 5e-5 else "under 0.01%"
    return (
        f"Households of region {region.name}{of_type * (len(region.types) > 1)} that enter in "
        f"{year} have a better plan than the one in this solution, worth {worth} of their "
        f"consumption. Run `hpcolg check` on it.{before_the_data(economy, region.name, year)}"
    )
