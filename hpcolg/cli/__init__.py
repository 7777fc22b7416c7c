"""The `hpcolg` command. Commands import what is heavy only when they run."""

import importlib
import pkgutil
import sys
from typing import Any

import click

from hpcolg import __version__
from hpcolg.cli import commands
from hpcolg.cli.failures import end_after
from hpcolg.parallel.launcher import pin_threads


class _Commands(click.Group):
    """Each module in `commands` holds the command of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        module = importlib.import_module(f"{commands.__name__}.{cmd_name}")
        command: click.Command = getattr(module, cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError as error:
            # Left to click, a reader that stops early would count as a failure.
            return end_after(error)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="hpcolg")
def hpcolg() -> None:
    """Overlapping-generations economies: ageing, pensions and each generation's welfare.

    \b
    Try:   hpcolg run two-regions -o out.h5
    Exit:  0 done, 2 bad input, 3 no equilibrium or a failed check, 75 stopped but resumable
    """


def main() -> None:
    """Run a command, and turn any failure into one message and an exit status."""
    pin_threads()
    try:
        status = hpcolg.main(prog_name="hpcolg", standalone_mode=False)
        sys.stdout.flush()
    except Exception as error:
        status = end_after(error)
    sys.exit(status)
