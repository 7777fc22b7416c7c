"""hpcolg check"""

from pathlib import Path

import click

from hpcolg.api import MOST_RESTARTS
from hpcolg.cli.common import PATH, join_team, say
from hpcolg.errors import InputError, NoEquilibriumError


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "--scenario",
    "scenarios",
    type=int,
    multiple=True,
    metavar="N",
    help="Check only this scenario of a sweep. May be repeated.",
)
@click.option(
    "--restarts",
    type=click.IntRange(0, MOST_RESTARTS),
    default=6,
    show_default=True,
    metavar="N",
    help="How many dispersed price paths to solve from.",
)
def check(file: Path, scenarios: tuple[int, ...], restarts: int) -> None:
    """Audit a result, and search for other solutions.

    Recomputes the accounts of a run or a sweep, solves it again, scans every cohort for a better
    plan, and restarts from dispersed prices. Exits with 3 if a check fails. Under mpirun or srun,
    the ranks share the cohorts of a run, or the scenarios of a sweep.
    """
    team = join_team()
    from hpcolg.checks.findings import some_of
    from hpcolg.sweeps.checking import check_result

    findings = check_result(file, scenarios, restarts, team, say)
    if team.is_root and findings.by_check:
        click.echo(findings.as_text())
    if findings.failed:
        place = f" in {some_of(findings.failing)}" if findings.failing else ""
        names, meaning = "; ".join(findings.failed), _meaning(findings.failed)
        raise NoEquilibriumError(f"{file} fails its check{place}: {names}. {meaning}")
    if findings.obstacle:
        raise InputError(f"{file}: {findings.obstacle}")
    say(f"{file} passes.")


def _meaning(failed: list[str]) -> str:
    if "a better plan" in failed:
        return (
            "Some households would rather follow another plan, so this is no equilibrium. Lower "
            "human_capital.psi, or fix training."
        )
    if failed == ["another equilibrium"]:
        return "This equilibrium is not the only one, so treat comparisons with it with care."
    return "Its numbers are not a solution of its own config. Run it again."
