"""Write a report's page and figures, for the command and for Python alike."""

import os
from collections.abc import Sequence
from pathlib import Path

from hpcolg.errors import InputError
from hpcolg.reporting.compose import compose
from hpcolg.reporting.figure_files import figure_formats, write_charts
from hpcolg.reporting.focus import Choice
from hpcolg.reporting.page import render_page
from hpcolg.results.atomic import check_output, replacing
from hpcolg.results.reading import read_result
from hpcolg.results.result import Result


def write_report(
    sources: Sequence[Result | Path],
    labels: Sequence[str],
    choice: Choice,
    page: Path | None,
    folder: Path | None,
    formats: tuple[str, ...],
) -> int:
    """Write the page, the folder of figures or both, and return the number of figures."""
    if not sources:
        raise InputError("There is nothing to report on. Give at least one result.")
    if page is None and folder is None:
        raise InputError("Say where the report goes: -o REPORT.html, --figures DIR, or both.")
    if page and page.suffix.lower() in (".h5", ".toml", ".pdf", ".png", ".svg", ".csv"):
        raise InputError(
            f"-o {page} would hold an HTML page. Name it .html; for PDF, SVG or PNG files, add "
            "--figures DIR."
        )
    files = [own if isinstance(own, Path) else own.source for own in sources]
    for file in filter(None, files):
        if file.suffix.lower() == ".toml":
            raise InputError(
                f"{file} is a config, and a report needs a result. Write one with `hpcolg run -o "
                "OUT.h5` or, for a calibration, with `hpcolg calibrate --result OUT.h5`."
            )
    names, formats = _labels(files, labels), figure_formats(folder, formats)
    if page:
        check_output(page, filter(None, files), is_hdf5=False)
    results = [read_result(own, lazily=True) if isinstance(own, Path) else own for own in sources]
    report = compose(dict(zip(names, results, strict=True)), choice)
    if page:
        html = render_page(report)
        with replacing(page) as draft:
            draft.write_text(html, encoding="utf-8")
    if folder:
        write_charts(report.charts, folder, formats)
    return len(report.charts)


def _labels(files: Sequence[Path | None], given: Sequence[str]) -> list[str]:
    """By default the files' names, with as much of their paths as tells them apart.

    A result without a file is named by its place in the list.
    """
    if given and (len(given) != len(files) or len(set(given) - {""}) < len(given)):
        raise InputError("Give --label once for each file or result, in order, and none twice.")
    paths = [file or Path(f"run {n}") for n, file in enumerate(files, 1)]
    for labels in (given, [path.stem for path in paths], [str(path) for path in paths]):
        if len(set(labels)) == len(files):
            # A file name need not be valid UTF-8, but the page must be.
            return [os.fsencode(label).decode(errors="replace") for label in labels]
    raise InputError("A file is named twice. Name each once.")
