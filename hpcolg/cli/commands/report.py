"""hpcolg report"""

import os
import re
from pathlib import Path

import click

from hpcolg.cli.common import output_option
from hpcolg.cli.figure_options import figure_formats, figures_option, format_option
from hpcolg.errors import InputError
from hpcolg.parallel.launcher import launch


def _span(text: str) -> tuple[int, int]:
    ends = re.fullmatch(r"\s*([0-9]{1,9})\s*[-–:]\s*([0-9]{1,9})\s*", text)
    if not ends or int(ends[1]) >= int(ends[2]):
        raise InputError(f"--years {text!r} is no range of years. Write it as in 2000-2100.")
    return int(ends[1]), int(ends[2])


def _labels(files: tuple[Path, ...], given: tuple[str, ...]) -> list[str]:
    """By default the files' names, with as much of their paths as tells them apart."""
    if given and (len(given) != len(files) or len(set(given) - {""}) < len(given)):
        raise InputError("Give --label once for each file, in their order, and no label twice.")
    for labels in (given, [file.stem for file in files], [str(file) for file in files]):
        if len(set(labels)) == len(files):
            # A file name need not be valid UTF-8, but the page must be.
            return [os.fsencode(label).decode(errors="replace") for label in labels]
    raise InputError("A file is named twice. Name each once.")


@click.command()
@click.argument("files", nargs=-1, required=True, type=click.Path(path_type=Path))
@output_option("The HTML page to write.", required=False)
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
    if output is None and figures is None:
        raise InputError("Say where the report goes: -o REPORT.html, --figures DIR, or both.")
    if output and output.suffix.lower() in (".h5", ".toml", ".pdf", ".png", ".svg", ".csv"):
        raise InputError(
            f"-o {output} would hold an HTML page. Name it .html; for PDF, SVG or PNG files, add "
            "--figures DIR."
        )
    for file in files:
        if file.suffix.lower() == ".toml":
            raise InputError(
                f"{file} is a config, and a report needs a result. Write one with `hpcolg run -o "
                "OUT.h5` or, for a calibration, with `hpcolg calibrate --result OUT.h5`."
            )
    names, span = _labels(files, labels), _span(years) if years is not None else None
    if launch().rank > 0:
        return
    from hpcolg.reporting.compose import compose
    from hpcolg.reporting.figure_files import write_charts
    from hpcolg.reporting.focus import Choice
    from hpcolg.reporting.lettering import counted
    from hpcolg.reporting.page import render_page
    from hpcolg.results.atomic import check_output, replacing
    from hpcolg.results.reading import read_result

    formats = figure_formats(figures, formats)
    if output:
        check_output(output, files, is_hdf5=False)
    results = {
        name: read_result(file, lazily=True) for name, file in zip(names, files, strict=True)
    }
    composed = compose(results, Choice(span, regions))
    if output:
        page = render_page(composed)
        with replacing(output) as draft:
            draft.write_text(page, encoding="utf-8")
        click.echo(f"Wrote {output}.", err=True)
    if figures:
        write_charts(composed.charts, figures, formats)
        count = counted(len(composed.charts), "figure")
        click.echo(f"Wrote {count} and their data to {figures}.", err=True)
