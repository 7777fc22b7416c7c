"""hpcolg report"""

import re
from pathlib import Path

import click

from hpcolg.cli.common import PATH, figures_option, format_option, output_option, say
from hpcolg.errors import InputError
from hpcolg.parallel.launcher import launch


def _span(text: str) -> tuple[int, int]:
    ends = re.fullmatch(r"\s*([0-9]{1,9})\s*[-–:]\s*([0-9]{1,9})\s*", text)
    if not ends or int(ends[1]) >= int(ends[2]):
        raise InputError(f"--years {text!r} is no range of years. Write it as in 2000-2100.")
    return int(ends[1]), int(ends[2])


@click.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@output_option("The HTML page to write.")
@figures_option
@format_option
@click.option("--years", metavar="FIRST-LAST", help="The years to show, as in 2000-2100.")
@click.option("--region", "regions", multiple=True, help="Show only this region; may be repeated.")
@click.option("--label", "labels", multiple=True, help="What to call each file; one for each.")
def report(
    files: tuple[Path, ...],
    output: Path | None,
    figures: Path | None,
    formats: tuple[str, ...],
    years: str | None,
    regions: tuple[str, ...],
    labels: tuple[str, ...],
) -> None:
    """Make a page of findings, figures and tables.

    FILES is the result of a run, a sweep or a calibration. Several runs are compared. The page is
    one file, and works offline.
    """
    span = _span(years) if years is not None else None
    if launch().rank > 0:
        return
    from hpcolg.reporting.focus import Choice
    from hpcolg.reporting.writing import write_report
    from hpcolg.results.summary import counted

    count = write_report(files, labels, Choice(span, regions), output, figures, formats)
    if output:
        say(f"Wrote {output}.")
    if figures:
        say(f"Wrote {counted(count, 'figure')} and their data to {figures}.")
