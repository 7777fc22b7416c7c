"""Compile the kernels' entry points once, or load them from the cache."""

import contextlib
import functools
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numba
from numba import boolean, float64, int64, types

from hpcolg.household import batch, cache, scan
from hpcolg.household.jit import OPTIONS


class Kernels(NamedTuple):
    """The compiled entry points."""

    solve_batch: Callable[..., int]
    scan_roots: Callable[..., int]
    trace_budget: Callable[..., int]
    count_training_roots: Callable[..., None]


def _given(axes: int, kind: Any = float64) -> Any:
    return types.Array(kind, axes, "C", readonly=True)


def _changed(axes: int) -> Any:
    return types.Array(float64, axes, "C")


_ENTRY_POINTS = {
    batch.solve_batch: int64(
        *(_given(2, int64), _changed(3), _given(2), *[_given(3)] * 5, _given(1), _given(2)),
        *(int64, float64, float64, boolean, float64, boolean),
        *(_changed(3), _changed(3), _changed(3), _changed(2), _changed(2), _changed(4)),
    ),
    scan.scan_roots: int64(_changed(3), _changed(2), int64, float64, float64, int64, _changed(2)),
    scan.trace_budget: int64(
        _changed(3), _changed(2), _changed(2), float64, float64, float64, _given(2), _changed(2)
    ),
    scan.count_training_roots: types.void(_given(3), _given(2), *[float64] * 2, int64, _changed(3)),
}


def _build(place: Path | None) -> Kernels:
    """Compile, reading and writing numba's cache files in `place` if one is given."""
    built = []
    for function, signature in _ENTRY_POINTS.items():
        dispatcher = numba.njit(**OPTIONS)(function)
        if place is not None:
            users_choice, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(place)
            try:
                # numba refuses a folder that it cannot write to, even to read from it.
                with contextlib.suppress(RuntimeError):
                    dispatcher.enable_caching()
            finally:
                numba.config.CACHE_DIR = users_choice
        try:
            dispatcher.compile(signature)
        except OSError:
            # A full disk stops the saving, which comes after the compiling.
            if not dispatcher.signatures:
                raise
        dispatcher.disable_compile()
        built.append(dispatcher)
    return Kernels(*built)


def is_ready() -> bool:
    """Whether `kernels` will return without compiling."""
    return bool(kernels.cache_info().currsize) or cache.is_sound(cache.folder())


@functools.cache
def kernels() -> Kernels:
    """The entry points. A cache that is damaged is replaced, and one that is read-only skipped."""
    place = cache.folder()
    if cache.is_sound(place):
        return _build(place)
    try:
        place.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=place.parent, prefix="draft-"))
    except OSError:
        return _build(None)
    try:
        built = _build(draft)
        with contextlib.suppress(OSError):
            if len(list(draft.rglob("*.nbc"))) == len(built) and not cache.is_sound(place):
                cache.seal(draft)
                draft.chmod(0o755)
                shutil.rmtree(place, ignore_errors=True)
                draft.rename(place)
        return built
    finally:
        shutil.rmtree(draft, ignore_errors=True)
