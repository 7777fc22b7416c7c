"""hpcolg replicate"""

import importlib
import sys
import time
from pathlib import Path

import click

from hpcolg.cli.common import figures_option, format_option, join_team, say
from hpcolg.errors import InputError, suggestion

# Each paper's module, whose `replicate(team) -> Replication` all ranks call, and its model.
PAPERS = {
    "vogel-2013": ("hpcolg.replication.vogel.tables", "human-capital"),
    "ludwig-2010": ("hpcolg.replication.ludwig.tables", "human-capital"),
    "sanchez-romero-2015": ("hpcolg.replication.sanchez_romero.tables", "human-capital"),
    "heijdra-romp-2006": ("hpcolg.replication.heijdra_romp.tables", "early-retirement"),
}


@click.command(epilog=f"\b\nPapers: {', '.join(PAPERS)}")
@click.argument("paper")
@click.option(
    "--csv",
    "as_csv",
    is_flag=True,
    help="Print table,cell,published,computed,tolerance,kind,bound.",
)
@figures_option
@format_option
def replicate(paper: str, as_csv: bool, figures: Path | None, formats: tuple[str, ...]) -> None:
    """Compute a paper's tables, and print them beside the published ones.

    Numbers are in the paper's units. A cell that is not reproduced is marked, and is no error.
    Claims, inputs and repeated numbers are counted apart from the paper's distinct results.
    Under mpirun or srun, the ranks share the economies.
    """
    team = join_team()
    if paper not in PAPERS:
        raise InputError(f"{paper} is not one of {', '.join(PAPERS)}.{suggestion(paper, PAPERS)}")
    if figures or formats:
        from hpcolg.reporting.figure_files import figure_formats, write_charts

        formats = team.on_root(lambda: figure_formats(figures, formats))
    from hpcolg import models
    from hpcolg.replication import listing

    module, model = PAPERS[paper]
    models.named(model).load_kernels(team, say)
    started = time.perf_counter()
    replication = importlib.import_module(module).replicate(team)
    ranks = f" on {team.size} ranks" if team.size > 1 else ""
    say(f"Computed in {time.perf_counter() - started:.1f} s{ranks}.")
    if team.is_root and as_csv:
        listing.write_csv(sys.stdout, replication.cells)
        say(listing.findings(replication))
    elif team.is_root:
        click.echo(listing.as_text(replication))
    if figures:
        charts = (each.chart() for each in replication.figures)
        team.on_root(lambda: write_charts(charts, figures, formats))
        say(f"Wrote {len(replication.figures)} figures and their data to {figures}.")
