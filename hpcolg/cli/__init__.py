"""The `hpcolg` command. Commands import what is heavy only when they run."""

import gc
import importlib
import os
import pkgutil
import sys
import time
import traceback
from typing import Any

import click

from hpcolg import __version__
from hpcolg.cli import commands
from hpcolg.errors import HpcolgError
from hpcolg.parallel import launcher
from hpcolg.parallel.signals import StoppedError

_INTERRUPTED = 130


class _Commands(click.Group):
    """Each module in `commands` holds the command of its name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        return getattr(importlib.import_module(f"{commands.__name__}.{cmd_name}"), cmd_name)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError as error:
            # Left to click, a reader that stops early would count as a failure.
            return _end_after(error)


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
    launcher.pin_threads()
    try:
        status = hpcolg.main(prog_name="hpcolg", standalone_mode=False)
        sys.stdout.flush()
    except Exception as error:
        status = _end_after(error)
    # Python would otherwise search all of numba's objects for garbage as it exits, which is slow.
    gc.freeze()
    sys.exit(status)


def _end_after(error: Exception) -> int:
    """Report a failure once for the whole job, leave no rank waiting, and give the exit status."""
    if isinstance(error, BrokenPipeError):
        # The reader has what it wanted. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    status, message = _describe(error)
    job = launcher.whole_job() if launcher.whole_job.cache_info().currsize else None
    if job is not None and not job.all_have_failed():
        job.abort(status, message)
    if launcher.launch().rank == 0:
        click.echo(message, err=True)
    elif job is None:
        # Some launchers end all ranks as soon as one fails, so give rank 0 time to print.
        time.sleep(1.0)
    return status


def _describe(error: Exception) -> tuple[int, str]:
    if isinstance(error, StoppedError):
        return error.exit_status, str(error)
    if isinstance(error, HpcolgError):
        return error.exit_status, f"Error: {error}"
    if isinstance(error, click.exceptions.NoArgsIsHelpError):
        return error.exit_code, error.format_message()
    if isinstance(error, click.UsageError):
        command = error.ctx.command_path if error.ctx else "hpcolg"
        return error.exit_code, f"Error: {error.format_message()}\nSee `{command} --help`."
    if isinstance(error, click.Abort):
        return _INTERRUPTED, "Interrupted."
    if isinstance(error, MemoryError):
        return 1, "Error: out of memory. Use fewer years, regions or types, or a larger node."
    if isinstance(error, OSError):
        return 1, f"Error: {error}. Check the disk, the path and its permissions."
    trace = "".join(traceback.format_exception(error))
    return 1, f"{trace}Error: this is a fault in hpcolg. Please report it with the lines above."
