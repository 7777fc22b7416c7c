"""Fill in one of the SLURM templates. The user's text never becomes shell code or a directive."""

import os
import re
import shlex
import shutil
import sys
import sysconfig
from collections.abc import Mapping, Sequence

from hpcolg.config.shipped import shipped_folder
from hpcolg.errors import InputError

# sbatch has quoting rules of its own, so a directive may hold only what needs none.
_DIRECTIVE = re.compile(r"(?P<name>[a-z][a-z-]*)(=(?P<value>[\w.,:@%/=+&|*\[\]-]+))?", re.ASCII)
_TIME = re.compile(r"(?:([0-9]{1,4})-)?([0-9]{1,6}(?::[0-9]{1,2}){0,2})")
_SET_UP = "# Load the site's MPI module here, and put hpcolg on PATH."
_USAGE = re.compile(r"^#\n# Fill it in:.*\n# Or as it is:.*\n", re.MULTILINE)
_LONGEST_NOTICE = 120


def batch_script(
    kind: str,
    directives: Sequence[str],
    variables: Mapping[str, str | Sequence[str]],
    modules: Sequence[str],
) -> str:
    """The template of a kind, with the given directives and variables in place of its own.

    `directives` are sbatch's options without their dashes, as in "partition=short".
    """
    template = (shipped_folder("slurm") / f"{kind}.sbatch").read_text("utf-8")
    given = {_directive_name(text): f"#SBATCH --{text}" for text in directives}
    lines = _USAGE.sub("", template).splitlines()
    last_directive = max(n for n, line in enumerate(lines) if line.startswith("#SBATCH"))
    filled = []
    for n, line in enumerate(lines):
        name = line.removeprefix("#SBATCH --").partition("=")[0]
        if line.startswith("#SBATCH"):
            filled.append(given.pop(name, line))
        elif name in variables:
            value = variables[name]
            quoted = shlex.quote(value) if isinstance(value, str) else f"({shlex.join(value)})"
            filled.append(f"{name}={quoted}")
        else:
            filled += _set_up(modules) if line == _SET_UP else [line]
        if n == last_directive:
            filled += given.values()
    return "\n".join(filled) + "\n"


def _set_up(modules: Sequence[str]) -> list[str]:
    loads = [f"module load {shlex.quote(module)} || exit 2" for module in modules]
    scripts = sysconfig.get_path("scripts")
    command = shutil.which("hpcolg", path=scripts) or shutil.which("hpcolg") or sys.executable
    folder = shlex.quote(os.path.dirname(os.path.abspath(command)))
    reminder = ["# Load the site's MPI module here, unless hpcolg[mpich] is installed."]
    return [*(loads or reminder), f'export PATH={folder}:"$PATH"']


def _directive_name(text: str) -> str:
    if not (parts := _DIRECTIVE.fullmatch(text)):
        raise InputError(
            f"{text!r} cannot stand in a batch script. Write NAME=VALUE without spaces or quotes, "
            "as in mem-per-cpu=2G, or give it to sbatch yourself."
        )
    return parts["name"]


def job_name(source: str) -> str:
    """A name for the queue and the log file."""
    stem = os.path.splitext(os.path.basename(source))[0]
    return re.sub(r"[^A-Za-z0-9_]+", "-", stem).strip("-")[:40] or "hpcolg"


def limit_seconds(time: str) -> int:
    """A time limit in any of SLURM's forms."""
    parts = _TIME.fullmatch(time)
    numbers = [int(number) for number in parts[2].split(":")] if parts else [0]
    days = parts[1] if parts else None
    units = (3600, 60, 1) if days or len(numbers) == 3 else (60, 1)
    seconds = 86400 * int(days or 0) + sum(n * u for n, u in zip(numbers, units, strict=False))
    if not seconds:
        raise InputError(f"--time {time!r} is not a time limit. Write 30, 4:00:00 or 2-00:00:00.")
    return seconds


def notice(time: str) -> str:
    """The directive that warns a sweep of its limit. SLURM may send it up to a minute early."""
    return f"signal=USR1@{max(min(limit_seconds(time) // 4, _LONGEST_NOTICE), 1)}"
