"""hpcolg data"""

import io
import itertools
import re
import sys
from pathlib import Path
from typing import Any

import click

from hpcolg.errors import InputError

# A fault in a file of ordinary size is reported before anything is printed.
_RECORDS_HELD_BACK = 200_000


@click.command()
@click.argument("file")
@click.option(
    "--location", multiple=True, help="Only this place, by name or code; may be repeated."
)
@click.option("--sex", help="Only both, male or female; or the sex of a file that does not say.")
@click.option("--variant", help="The projection variant. By default the medium one.")
@click.option("--years", metavar="FIRST-LAST", help="Only these years, as in 2020-2050.")
@click.option(
    "--measure",
    help="Only population, fertility, survival, death_rate or death_probability; or the measure "
    "of a file that does not say.",
)
@click.option(
    "--unit",
    help="The unit: persons, thousands, millions, fraction, percent, per-1000 or per-100000.",
)
@click.option("--decimal", metavar="MARK", help="The decimal mark: . or ,")
@click.option("--column", help="The column of values, in a long table.")
@click.option("--sheet", help="Only this sheet of a workbook.")
def data(**options: Any) -> None:
    """Print a demographic file as it is understood, as CSV.

    Population is in persons, and fertility in births per woman. Each option is also a key of the
    table that names a file in a config.
    """
    from hpcolg.config.document import Document
    from hpcolg.config.section import validate
    from hpcolg.config.source import Source
    from hpcolg.demography.readers.records import Reading, without_repeats
    from hpcolg.results.export import write_rows

    table = {key: value for key, value in options.items() if value not in (None, ())}
    if years := table.get("years"):
        first, _, last = years.replace(":", "-").partition("-")
        if not (first.isdecimal() and (last or first).isdecimal()):
            raise click.BadParameter("write it as 2020 or 2020-2050.", param_hint="--years")
        table["years"] = [int(first), int(last or first)]
    source = validate(Source, Document(table, "hpcolg data", Path.cwd()))
    reading = Reading(source)
    records = without_repeats(reading)
    try:
        held = list(itertools.islice(records, _RECORDS_HELD_BACK))
    except InputError as error:
        as_option = rf"\b([Ss]et) ({'|'.join(options)})\b"
        raise InputError(re.sub(as_option, r"\1 --\2", str(error))) from None
    rows = (
        (r.place.name, r.sex, str(r.years), str(r.age), r.measure, _shortest(r.value))
        for r in itertools.chain(held, records)
    )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")  # names of places need it, whatever the locale
    write_rows(sys.stdout, ["location", "sex", "year", "age", "measure", "value"], rows)
    sys.stdout.flush()
    click.echo(f"Format: {reading.publisher}.", err=True)
    if reading.missing:
        reading.note(f"{reading.missing} values are marked as missing.")
    for note in reading.notes:
        click.echo(f"Note: {note}", err=True)


def _shortest(value: float) -> float:
    return int(value) if value.is_integer() else value
