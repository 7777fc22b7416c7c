"""The one way from a document to a result, for commands and the Python interface alike."""

from collections.abc import Iterator
from dataclasses import replace

from hpcolg.analysis.outcome import build_result
from hpcolg.analysis.uniqueness.quick import quick_scan
from hpcolg.config.document import Document
from hpcolg.config.economy import EconomyConfig
from hpcolg.config.parsing import parse_economy
from hpcolg.demography.build import build_demographies
from hpcolg.economy.build import Economy, build_economy
from hpcolg.equilibrium.solve import solve_equilibrium, solve_reform
from hpcolg.equilibrium.stages import Solution
from hpcolg.equilibrium.transition import Progress
from hpcolg.errors import InputError
from hpcolg.parallel.team import SOLO, Team
from hpcolg.results.result import Result


def parse(document: Document) -> EconomyConfig:
    """Validate a document. This reads no data files, so it is quick."""
    return parse_economy(document)


def load(document: Document) -> Economy:
    """Validate a document, read its data, and build the economy."""
    config = parse(document)
    try:
        return build_economy(config, build_demographies(config))
    except InputError as error:
        raise InputError(f"{document.origin}: {error}") from None


def notes(economy: Economy) -> Iterator[str]:
    """What was filled in while loading, for a run to report."""
    for name, demography in economy.demographies.items():
        yield from (f"regions.{name}.demography: {note}" for note in demography.notes)


def prepare(economy: Economy, team: Team = SOLO) -> Solution:
    """What `solve` can start from, as `near`, for the neighbours of an economy."""
    return solve_equilibrium(economy, team)


def solve(
    economy: Economy,
    team: Team = SOLO,
    progress: Progress | None = None,
    near: Solution | None = None,
    scan: bool = False,
) -> Result | None:
    """Solve and audit. The team's root gets the result, and an HpcolgError is raised on all.

    With `scan`, some cohorts are also searched for a better plan.
    """
    baseline = solve_equilibrium(economy, team, progress, near)
    reform = solve_reform(baseline, team, progress) if economy.reformed else None
    doubts = quick_scan(reform or baseline, team) if scan else []
    result = build_result(baseline, reform, team)
    return result and replace(result, warnings=(*result.warnings, *doubts))
