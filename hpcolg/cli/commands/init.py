"""hpcolg init"""

from pathlib import Path

import click

from hpcolg.cli.common import output_option
from hpcolg.config.shipped import shipped_files
from hpcolg.errors import InputError, suggestion


@click.command()
@click.argument("preset", required=False)
@output_option("A new file to write, in place of standard output.")
def init(preset: str | None, output: Path | None) -> None:
    """Print a commented config or job to start from.

    Without PRESET, list them.
    """
    examples = shipped_files("configs") | shipped_files("jobs")
    if preset is None:
        for folder, title in [("configs", "Economies"), ("jobs", "Jobs")]:
            click.echo(f"{title}:")
            for name, file in shipped_files(folder).items():
                click.echo(f"  {name:24} {file.read_text('utf-8').splitlines()[0].lstrip('# ')}")
        return
    if preset not in examples:
        hint = suggestion(preset, examples) or f" There are {', '.join(examples)}."
        raise InputError(f"There is no preset {preset}.{hint}")
    content = examples[preset].read_bytes()
    if output is None:
        click.echo(content, nl=False)
        return
    from hpcolg.results.atomic import replacing

    if output.exists():
        raise InputError(f"{output} exists, and is left as it is. Choose another name.")
    with replacing(output) as draft:
        draft.write_bytes(content)
