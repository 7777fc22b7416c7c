"""hpcolg sweep"""

import re
from pathlib import Path

import click

from hpcolg.cli.common import join_team, output_option, say, set_option
from hpcolg.errors import InputError, NoEquilibriumError
from hpcolg.parallel.signals import catching_signals

team_size_option = click.option(
    "--team-size",
    type=click.IntRange(min=1),
    default=1,
    show_default=True,
    metavar="RANKS",
    help="The ranks that share one scenario. More than 1 pays only for many regions or types.",
)


def _part(text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    numbers = re.fullmatch(r"([0-9]{1,7})/([0-9]{1,7})", text.strip())
    if not numbers or int(numbers[1]) >= int(numbers[2]):
        raise InputError(f"--part {text!r} is not a part. Count from 0: four parts are 0/4 to 3/4.")
    return int(numbers[1]), int(numbers[2])


@click.command()
@click.argument("job")
@output_option("The HDF5 file to write. A dry run needs none.")
@set_option
@team_size_option
@click.option("--dry-run", is_flag=True, help="Give the count, file size and time; write nothing.")
@click.option(
    "--part",
    metavar="K/N",
    help="Solve part K of N, counted from 0, as one task of a job array. The last to end merges.",
)
@click.option("--replace", is_flag=True, help="Discard a sweep of other inputs at the output.")
def sweep(
    job: str,
    output: Path | None,
    assignments: tuple[str, ...],
    team_size: int,
    dry_run: bool,
    part: str | None,
    replace: bool,
) -> None:
    """Solve many scenarios of an economy into one file.

    JOB is a TOML file or an example; `hpcolg init` lists those. Under mpirun or srun, the ranks
    share the scenarios. After any interruption, the same command continues.
    """
    with catching_signals(until_exit=True) as alarm:
        ranks = join_team()
        alarm.arm()
        from hpcolg.config.document import parse_assignments
        from hpcolg.sweeps.job import SweepOptions, run_sweep

        options = SweepOptions(output, team_size, dry_run, _part(part), replace, True)
        overrides = parse_assignments(assignments)
        outcome = run_sweep(job, overrides, options, ranks, alarm, say)
    if ranks.is_root:
        click.echo(outcome.summary)
    for warning in outcome.warnings:
        say(f"Warning: {warning}")
    if outcome.failed:
        raise NoEquilibriumError(
            f"{outcome.failed:,} of the scenarios failed. For the reasons, see "
            f"`hpcolg export {output} --table scenarios`{' after the merge' * bool(part)}."
        )
