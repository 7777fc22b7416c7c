"""hpcolg calibrate"""

import time
from pathlib import Path

import click

from hpcolg.cli.common import join_team, output_option, say, set_option


@click.command()
@click.argument("config")
@output_option("The fitted config to write. Without it, the fit is only printed.", required=False)
@click.option(
    "--result",
    "result_file",
    type=click.Path(path_type=Path),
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
    from hpcolg import models
    from hpcolg.calibration import fit as fitting
    from hpcolg.calibration.job import fitted_config, read_calibration
    from hpcolg.calibration.problem import parse_calibration
    from hpcolg.calibration.tables import side_by_side
    from hpcolg.config.document import Document, parse_assignments
    from hpcolg.results.atomic import replacing
    from hpcolg.results.writing import check_result_output

    def read() -> Document:
        document, sources = read_calibration(config, parse_assignments(assignments))
        parse_calibration(document)
        inputs = [*sources, *map(str, document.files())]
        if output:
            check_result_output(output, inputs, is_hdf5=False)
        if result_file:
            check_result_output(result_file, [*inputs, *([output] if output else [])])
        return document

    document = team.on_root(read)
    models.model_of(document).load_kernels(team, lambda line: say(team, line))
    started = time.perf_counter()
    fit = fitting.calibrate(
        document,
        team,
        lambda count, largest: say(team, f"Transition {count}: largest residual {largest:.1e}"),
    )
    ranks = f" on {team.size} ranks" if team.size > 1 else ""
    seconds = time.perf_counter() - started
    say(team, f"Fitted in {fit.transitions} transitions and {seconds:.2f} s{ranks}.")
    if team.is_root:
        click.echo(side_by_side(fit.tables))

    # Nothing is written unless the fitted economy solves from scratch and passes its audit.
    economy = models.load_on_team(fit.document, team, lambda line: say(team, line))
    result = models.solve(economy, team, scan=True)

    def write() -> None:
        assert result is not None
        run = fit.added_to(result)
        if output:
            with replacing(output) as draft:
                draft.write_text(fitted_config(fit), "utf-8")
            say(team, f"Wrote {output}.")
        if result_file:
            run.save(result_file)
            say(team, f"Wrote {result_file}.")
        for warning in run.warnings:
            say(team, f"Warning: {warning}")

    team.on_root(write)
