"""hpcolg export"""

import re
import sys
from pathlib import Path

import click

from hpcolg.errors import InputError, suggestion

_LONGEST_RANGE = 10**7


def _numbers(option: str, texts: tuple[str, ...]) -> list[int]:
    numbers: list[int] = []
    for text in (part.strip() for given in texts for part in given.split(",")):
        ends = re.fullmatch(r"([0-9]{1,9})(?:[-:]([0-9]{1,9}))?", text)
        span = range(int(ends[1]), int(ends[2] or ends[1]) + 1) if ends else range(0)
        if not 0 < len(span) <= _LONGEST_RANGE:
            raise InputError(
                f"{option} {text!r} is no number or range. Write 2020-2050 or 2020,2050."
            )
        numbers += span
    return numbers


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--table",
    default="aggregates",
    show_default=True,
    help="Also welfare, households, scenarios, or any other table of the file.",
)
@click.option("--variable", multiple=True, help="Only these columns; repeat it, or use commas.")
@click.option("--region", multiple=True, help="Only this region; may be repeated.")
@click.option("--years", multiple=True, help="Only these years, as in 2020-2050 or 2020,2050.")
@click.option("--scenarios", multiple=True, help="Only these scenarios of a sweep, as in 0-9.")
def export(
    file: Path,
    table: str,
    variable: tuple[str, ...],
    region: tuple[str, ...],
    years: tuple[str, ...],
    scenarios: tuple[str, ...],
) -> None:
    """Print a table of a result file as CSV."""
    from hpcolg.results.export import export_table
    from hpcolg.results.reading import read_result

    tables = read_result(file, lazily=True).tables
    if table not in tables:
        hint = " Its config needs welfare.base_year." if table == "welfare" else ""
        hint = hint or suggestion(table, tables)
        raise InputError(f"{file} has no table {table}, only {', '.join(tables)}.{hint}")
    labels: dict[str, list[str] | list[int]] = {
        "region": list(region),
        "year": _numbers("--years", years),
        "scenario": _numbers("--scenarios", scenarios),
    }
    variables = [name.strip() for names in variable for name in names.split(",")]
    export_table(sys.stdout, tables[table], variables, {k: v for k, v in labels.items() if v})
