"""End a failed command with one message, and leave no rank waiting."""

import os
import sys
import time
import traceback

import click

from hpcolg.errors import HpcolgError
from hpcolg.parallel import launcher
from hpcolg.parallel.signals import StoppedError

_INTERRUPTED = 130


def end_after(error: Exception) -> int:
    """Report a failure once for the whole job, and return the exit status."""
    if isinstance(error, BrokenPipeError):
        # The reader has what it wanted. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    status, message = _describe(error)
    job = launcher.whole_job() if launcher.whole_job.cache_info().currsize else None
    if job is not None and not job.all_have_failed():
        click.echo(f"{message} (on rank {job.rank} of {job.size})", err=True)
        # The launcher may drop output that is still on its way when the abort comes.
        time.sleep(0.2)
        job.abort(status)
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
