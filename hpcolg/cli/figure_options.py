"""The options of commands that write figures."""

from pathlib import Path

import click

from hpcolg.errors import InputError

figures_option = click.option(
    "--figures",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="Write each figure to this folder, with its data as CSV.",
)
format_option = click.option(
    "--format",
    "formats",
    multiple=True,
    type=click.Choice(["pdf", "svg", "png"], case_sensitive=False),
    help="The format of --figures; may be repeated.  [default: pdf]",
)


def figure_formats(folder: Path | None, formats: tuple[str, ...]) -> tuple[str, ...]:
    """Check both options before any work is done, and return the formats to write."""
    if folder is None:
        if formats:
            raise InputError("--format applies to figure files. Add --figures DIR.")
        return ()
    from hpcolg.reporting.figure_files import check_folder

    check_folder(folder)
    return formats or ("pdf",)
