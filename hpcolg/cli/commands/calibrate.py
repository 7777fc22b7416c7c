"""hpcolg calibrate"""

from pathlib import Path

import click

from hpcolg.cli.common import PATH, join_team, output_option, say, set_option


@click.command()
@click.argument("config")
@output_option("The fitted config to write. Without it, the fit is only printed.")
@click.option(
    "--result",
    "result_file",
    type=PATH,
    metavar="FILE",
    help="Also write the fitted economy's run as HDF5, with the targets and the search.",
)
@set_option
def calibrate(
    config: str, output: Path | None, result_file: Path | None, assignments: tuple[str, ...]
) -> None:
    """Fit parameters to targets.

    CONFIG is an economy with a [calibration] table, or a job with that table and a base. The
    presets us and two-regions have their papers' targets; `hpcolg init calibrate-us` prints them.
    Under mpirun or srun, the ranks share the starts and the derivatives.
    """
    team = join_team()
    from hpcolg.calibration.job import run_calibration
    from hpcolg.config.document import parse_assignments

    overrides = parse_assignments(assignments)
    *_, run = run_calibration(config, overrides, output, result_file, team, say, click.echo)
    for warning in run.warnings if run else ():
        say(f"Warning: {warning}")
