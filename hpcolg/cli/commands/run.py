"""hpcolg run"""

import time
from pathlib import Path

import click

from hpcolg.cli.common import PassCounter, join_team, output_option, say, set_option


@click.command()
@click.argument("config")
@output_option("The HDF5 file to write. Without it, only the summary is printed.")
@set_option
def run(config: str, output: Path | None, assignments: tuple[str, ...]) -> None:
    """Solve one economy.

    CONFIG is a TOML file or a preset; `hpcolg init` lists those. Under mpirun or srun, the ranks
    share the households.
    """
    team = join_team()
    from hpcolg import models
    from hpcolg.config.document import parse_assignments, read_document
    from hpcolg.results.summary import summary
    from hpcolg.results.writing import check_result_output

    document = team.on_root(
        lambda: read_document(config).with_overrides(parse_assignments(assignments))
    )
    if output:
        team.on_root(lambda: check_result_output(output, [config, *document.files()]))
    economy = models.load_on_team(document, team, say)

    started, progress = time.perf_counter(), PassCounter()
    try:
        result = models.solve(economy, team, progress, scan=True)
    finally:
        progress.clear()
    ranks = f" on {team.size} ranks" if team.size > 1 else ""
    say(f"Solved in {time.perf_counter() - started:.2f} s{ranks}.")
    if output:
        team.on_root(lambda: result.save(output) if result else None)
        say(f"Wrote {output}.")
    if result:
        click.echo(summary(result))
        for warning in result.warnings:
            say(f"Warning: {warning}")
