"""The public functions. They check their arguments, and call the code that the commands call.

Under mpirun, all ranks call `sweep`, `calibrate`, `check` and `report`. Those use the arguments of
rank 0, and give every rank the same value or the same HpcolgError.
"""

from __future__ import annotations

import contextlib
import numbers
import os
import re
import sys
import traceback
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias, overload

from hpcolg.errors import HpcolgError, InputError

if TYPE_CHECKING:
    import xarray

    from hpcolg.checks.findings import Findings
    from hpcolg.models import AnyEconomy, Say
    from hpcolg.parallel.team import Team
    from hpcolg.reporting.result import DrawableResult
    from hpcolg.results.result import Result

File: TypeAlias = str | os.PathLike[str]
Keys: TypeAlias = Mapping[str, Any]

MOST_RESTARTS = 10_000
# What a message calls an option of a command, and what it calls the same thing in Python.
_KEYWORDS = {
    "--dry-run": "dry_run=True",
    "--figures DIR": "figures=FOLDER",
    "--format": "formats",
    "--label": "labels",
    "--part": "part",
    "--replace": "replace=True",
    "--scenario": "scenarios",
    "--set": "overrides",
    "--team-size": "team_size",
    "-o": "the output",
    "same command": "same call",
}


@dataclass(frozen=True, eq=False, repr=False)
class Calibration:
    """What `calibrate` returns."""

    economy: AnyEconomy  # at the fitted values, ready for `solve`
    parameters: dict[str, float]  # the fitted values by dotted key
    result: DrawableResult  # the run of that economy, with the tables of the calibration

    @property
    def targets(self) -> xarray.Dataset:
        """For each target: `wanted`, `start`, `fitted`, and the weighted residual `miss`."""
        return self.result.targets

    def __repr__(self) -> str:
        from hpcolg.calibration.tables import side_by_side

        return side_by_side(self.result.tables)


def load(source: File | Keys | AnyEconomy, overrides: Keys | None = None) -> AnyEconomy:
    """Read and check an economy.

    `source` is a TOML file, a preset such as "two-regions", a dict, TOML text such as
    `result.config`, or another economy. `overrides` replace values by dotted key, as in
    `{"preferences.beta": 0.99}`; None takes a key out. Raises InputError for anything that cannot
    be used.
    """
    from hpcolg import models
    from hpcolg.config.document import document_of

    document = document_of(_as_config(source))
    if _is_economy(source):
        document = replace(document, origin="the economy")
    return models.load(document.with_overrides(overrides))


def solve(economy: AnyEconomy) -> DrawableResult:
    """Solve and audit an economy from `load`, in this process. It writes nothing.

    Raises NoEquilibriumError if none is found. Lesser trouble, such as a horizon that is too short,
    is issued as a warning and kept in `result.warnings`.
    """
    from hpcolg import models
    from hpcolg.reporting.result import DrawableResult

    if not _is_economy(economy):
        given = _shown(economy)
        raise InputError(f"solve takes an economy, not {given}. Pass it hpcolg.load(...).")
    result = models.solve(economy)
    assert result is not None
    _warn(result.warnings)
    return DrawableResult(**vars(result))


def open(path: File) -> DrawableResult:
    """Open the file of a run or a sweep. Raises InputError if it is neither."""
    from hpcolg.reporting.result import DrawableResult
    from hpcolg.results.atomic import as_path
    from hpcolg.results.reading import read_result

    return DrawableResult(**vars(read_result(as_path("path", path))))


@overload
def sweep(
    job: File | Keys,
    output: File,
    *,
    overrides: Keys | None = ...,
    team_size: int = ...,
    dry_run: Literal[False] = ...,
    part: None = ...,
    replace: bool = ...,
    verbose: bool = ...,
) -> DrawableResult: ...
@overload
def sweep(
    job: File | Keys,
    output: File,
    *,
    overrides: Keys | None = ...,
    team_size: int = ...,
    dry_run: Literal[False] = ...,
    part: tuple[int, int] | None,
    replace: bool = ...,
    verbose: bool = ...,
) -> DrawableResult | None: ...
@overload
def sweep(
    job: File | Keys,
    output: File | None = ...,
    *,
    overrides: Keys | None = ...,
    team_size: int = ...,
    dry_run: Literal[True],
    replace: bool = ...,
    verbose: bool = ...,
) -> str: ...
def sweep(
    job: File | Keys,
    output: File | None = None,
    *,
    overrides: Keys | None = None,
    team_size: int = 1,
    dry_run: bool = False,
    part: tuple[int, int] | None = None,
    replace: bool = False,
    verbose: bool = False,
) -> DrawableResult | str | None:
    """Solve the scenarios of a job into the file `output`, and open it.

    `job` is a file, a shipped name such as "reforms", or a dict, and `overrides` change its base.
    After any interruption, the same call continues. Failed scenarios give a warning, and the table
    `scenarios` has their reasons.

    `dry_run` writes nothing, and returns an estimate as text. `part=(k, n)` solves every nth
    scenario from k, and returns None until all parts are done. `team_size` ranks share each
    scenario. `replace` discards a sweep of other inputs. `verbose` prints progress to stderr.
    """
    from hpcolg.parallel.signals import catching_signals
    from hpcolg.sweeps.job import SweepOptions, run_sweep

    def read_options() -> SweepOptions:
        _require_flags(dry_run=dry_run, replace=replace)
        size = _whole("team_size", team_size, least=1)
        return SweepOptions(_path("output", output), size, dry_run, _part(part), replace, verbose)

    with _all_ranks(verbose) as (ranks, say):
        options = ranks.on_root(read_options)
        source = ranks.together(lambda: _as_job(job))
        with catching_signals() as alarm:
            status = run_sweep(source, overrides, options, ranks, alarm, say)
        written = options.output if status.is_complete else None
        result = ranks.together(lambda: open(written)) if written else None
    failures = f"{status.failed:,} of the scenarios failed. The table scenarios has the reasons."
    _warn([*status.warnings, *[failures] * bool(status.failed)])
    return status.summary if options.dry_run else result


def calibrate(
    job: File | Keys | AnyEconomy,
    output: File | None = None,
    *,
    overrides: Keys | None = None,
    result: File | None = None,
    verbose: bool = False,
) -> Calibration:
    """Fit parameters to targets, and solve the fitted economy.

    `job` is a file, a shipped name such as "us", or a dict: an economy with a `calibration` table,
    or that table and a `base`. `overrides` change either. The fitted config is written to `output`
    and its run to `result`, if they are given. Raises NoEquilibriumError if the targets are not
    met. `verbose` prints progress to stderr.
    """
    from hpcolg.calibration.job import run_calibration
    from hpcolg.reporting.result import DrawableResult

    with _all_ranks(verbose) as (ranks, say):
        files = ranks.on_root(lambda: (_path("output", output), _path("result", result)))
        source = ranks.together(lambda: _as_job(job))
        fit, economy, run = run_calibration(source, overrides, *files, ranks, say, say)
        if ranks.size > 1:
            # Tables that are built on demand cannot be sent to another rank.
            run = ranks.on_root(lambda: run and replace(run, tables=dict(run.tables)))
    assert run is not None
    _warn(run.warnings)
    return Calibration(economy, dict(fit.values), DrawableResult(**vars(run)))


def check(
    result: DrawableResult | File,
    *,
    scenarios: int | Iterable[int] = (),
    restarts: int = 6,
    verbose: bool = False,
) -> Findings:
    """Audit a run or a sweep, given as a result or a file, and search for other solutions.

    A failed check raises nothing: `passed` is then false, and `failed` names the checks. Printing
    the value shows them all. `scenarios` limits a sweep to those numbers. `restarts` is the number
    of dispersed price paths to solve from. `verbose` prints progress to stderr.
    """
    from hpcolg.sweeps.checking import check_result

    def read_options() -> tuple[list[int], int]:
        wanted = [_whole("scenarios", n) for n in _several(scenarios)]
        return wanted, _whole("restarts", restarts, least=0, most=MOST_RESTARTS)

    with _all_ranks(verbose) as (ranks, say):
        options = ranks.on_root(read_options)
        source = ranks.together(lambda: _result_or_file(result) if ranks.is_root else None)
        return check_result(source, *options, ranks, say)


def report(
    results: DrawableResult | File | Sequence[DrawableResult | File],
    output: File | None = None,
    *,
    figures: File | None = None,
    formats: str | Iterable[str] = (),
    years: tuple[int, int] | None = None,
    regions: str | Iterable[str] = (),
    labels: str | Iterable[str] = (),
) -> None:
    """Write a page of findings, figures and tables on a result or its file, or compare several.

    `output` is the HTML page. `figures` is a folder for each figure and its data, in the `formats`
    "pdf" (the default), "svg" or "png". `years` are the first and the last to show, `regions` those
    to show, and `labels` name the results in order.
    """
    from hpcolg.reporting.focus import Choice, span_of
    from hpcolg.reporting.writing import write_report

    def write() -> None:
        write_report(
            [_result_or_file(own) for own in _several(results)],
            _texts("labels", labels),
            Choice(span_of(years), _texts("regions", regions)),
            _path("output", output),
            _path("figures", figures),
            _texts("formats", formats),
        )

    with _all_ranks(verbose=False) as (ranks, _):
        ranks.on_root(write)


@contextlib.contextmanager
def _all_ranks(verbose: bool) -> Iterator[tuple[Team, Say]]:
    """The launched ranks, and a way to print once for them. No failure leaves a rank waiting."""
    from hpcolg.parallel.launcher import whole_job
    from hpcolg.parallel.team import SOLO

    launched = whole_job()
    ranks = launched or SOLO

    def say(line: str) -> None:
        if verbose and ranks.is_root:
            print(line, file=sys.stderr)

    try:
        ranks.on_root(lambda: _require_flags(verbose=verbose))
        yield ranks, say
    except HpcolgError as error:
        # A whole command, in backquotes, stays as it is.
        options = rf"`[^`]*`|(?<!\S)({'|'.join(_KEYWORDS)})(?![\w-])"
        error.args = (re.sub(options, lambda found: _KEYWORDS.get(found[0], found[0]), str(error)),)
        raise
    except Exception:
        if launched and not launched.all_have_failed():
            launched.abort(1, traceback.format_exc())
        raise


def _warn(texts: Iterable[str]) -> None:
    for text in texts:
        warnings.warn(text, stacklevel=3)


def _shown(value: object) -> str:
    is_short = value is None or isinstance(value, str | float | int | tuple | os.PathLike)
    return repr(value)[:80] if is_short else f"a value of type {type(value).__name__}"


def _is_economy(value: object) -> bool:
    from hpcolg.config.section import Section

    return isinstance(getattr(value, "config", None), Section)


def _as_config(source: Any) -> object:
    return source.config.to_table() if _is_economy(source) else source


def _as_job(job: object) -> object:
    """In a dict, the base may be anything that `load` takes."""
    from hpcolg.config.document import document_of

    if isinstance(job, Mapping) and "base" in job:
        base = _as_config(job["base"])
        if isinstance(base, Mapping) or (isinstance(base, str) and "\n" in base):
            return {**job, "base": document_of(base).table}
    return _as_config(job)


def _path(name: str, value: object) -> Path | None:
    from hpcolg.results.atomic import as_path

    return None if value is None else as_path(name, value)


def _result_or_file(value: object) -> Result | Path:
    from hpcolg.results.result import Result

    if isinstance(value, Result):
        return value
    if not isinstance(value, str | os.PathLike):
        raise InputError(
            f"A result is needed, not {_shown(value)}. Give its file, or what hpcolg.solve, "
            "hpcolg.sweep or hpcolg.open returned."
        )
    return Path(os.fsdecode(value))


def _several(value: Any) -> list[Any]:
    """The items of a collection, or else the one value."""
    if hasattr(value, "ndim") and hasattr(value, "__array__"):
        value = value.__array__().tolist()
    is_one = isinstance(value, str | bytes | Mapping)
    return [value] if is_one or not isinstance(value, Iterable) else list(value)


def _texts(name: str, value: object) -> tuple[str, ...]:
    texts = tuple(_several(value))
    for text in texts:
        if not isinstance(text, str):
            raise InputError(f"{name} has {_shown(text)}. Give a text, or a list of texts.")
    return texts


def _whole(name: str, value: Any, least: int | None = None, most: int | None = None) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} has {_shown(value)}. Give a whole number.")
    number = int(value)
    if least is not None and number < least:
        raise InputError(f"{name} is {number}. Give at least {least}.")
    if most is not None and number > most:
        raise InputError(f"{name} is {number}. Give at most {most:,}.")
    return number


def _part(part: object) -> tuple[int, int] | None:
    if part is None:
        return None
    if isinstance(part, tuple | list) and len(part) == 2:
        number, count = (_whole("part", own) for own in part)
        if 0 <= number < count:
            return number, count
    raise InputError(f"part is {_shown(part)}. Count from 0: four parts are (0, 4) to (3, 4).")


def _require_flags(**flags: object) -> None:
    for name, value in flags.items():
        if not isinstance(value, bool):
            raise InputError(f"{name} is {_shown(value)}. Give True or False.")
