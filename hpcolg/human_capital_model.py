"""The discrete-time model, as the engine sees it."""

from collections.abc import Iterator
from dataclasses import replace

from hpcolg.checks.uniqueness.quick import quick_scan
from hpcolg.config.document import Document
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.parsing import parse_economy
from hpcolg.demography.regions.build import build_demographies
from hpcolg.economy.build import Economy, build_economy
from hpcolg.equilibrium.solve import solve_equilibrium, solve_reform, with_own_jacobian
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.transition import Progress
from hpcolg.errors import NoEquilibriumError
from hpcolg.outcomes.outcome import build_result
from hpcolg.outcomes.warnings.idle_factors import idle_factors
from hpcolg.parallel.team import Team
from hpcolg.results.result import Result


def parse(document: Document) -> EconomyConfig:
    """Validate a document."""
    return parse_economy(document)


def build(config: EconomyConfig) -> Economy:
    """Read a config's data, and build the economy."""
    return build_economy(config, build_demographies(config))


def notes(economy: Economy) -> Iterator[str]:
    """What was filled in while loading, and what will not be used."""
    for name, demography in economy.demographies.items():
        yield from (f"regions.{name}.demography: {note}" for note in demography.notes)
    for n, name in enumerate(economy.config.regions):
        idle = idle_factors(economy, n, beside_used=True)
        yield from (f"regions.{name}.pension{text}" for text in idle)


def prepare(economy: Economy, team: Team) -> Solution:
    """The equilibrium without the reform, from which neighbours start."""
    return with_own_jacobian(solve_equilibrium(economy, team), team)


def solve(
    economy: Economy, team: Team, progress: Progress | None, near: Solution | None, scan: bool
) -> Result | None:
    """Solve the baseline and any reform, and audit them."""
    of_data = list(_data_warnings(economy))
    try:
        baseline = solve_equilibrium(economy, team, progress, near)
        reform = solve_reform(baseline, team, progress) if economy.reformed else None
    except NoEquilibriumError as error:
        if not of_data:
            raise
        raise NoEquilibriumError(f"{error} The data may be at fault: {' '.join(of_data)}") from None
    # What defeats one Jacobian is often a household with several optima.
    scan = scan or (reform or baseline).is_fallback
    doubts = quick_scan(reform or baseline, team) if scan else []
    result = build_result(baseline, reform, team)
    return result and replace(result, warnings=(*of_data, *result.warnings, *doubts))


def _data_warnings(economy: Economy) -> Iterator[str]:
    for name, demography in economy.demographies.items():
        yield from (f"regions.{name}.demography: {text}" for text in demography.warnings)
