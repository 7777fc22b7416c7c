"""Compile the kernels' entry points once, or load them from the cache."""

import functools
import pickle
from collections.abc import Callable
from typing import Any, NamedTuple

import numba
from numba import boolean, float64, int64, types
from numba.core import serialize
from numba.core.compiler import CompileResult

from hpcolg.households.shooting import batch, cache, scan
from hpcolg.households.shooting.jit import OPTIONS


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
        *(_given(2, int64), _changed(3), _changed(2), *[_given(3)] * 6, _given(1), _given(2)),
        *(int64, float64, float64, *[boolean] * 3, int64, int64, boolean, float64, boolean),
        *map(_changed, (4, 3, 3, 2, 3, 2, 4)),
    ),
    scan.scan_roots: int64(_changed(3), _changed(2), int64, float64, float64, int64, _changed(2)),
    scan.trace_budget: int64(
        _changed(3), _changed(2), _changed(2), float64, float64, float64, _given(2), _changed(2)
    ),
    scan.count_training_roots: types.void(_given(3), _given(2), *[float64] * 2, int64, _changed(3)),
}


def is_ready() -> bool:
    """Whether `kernels` will return without compiling."""
    return bool(kernels.cache_info().currsize) or cache.read() is not None


@functools.cache
def kernels() -> Kernels:
    """The entry points, from the cache if it holds them, and otherwise compiled and put there."""
    dispatchers = [numba.njit(**OPTIONS)(function) for function in _ENTRY_POINTS]
    # These are the two calls behind numba's own cache. Made directly, they spare every run the
    # third of a second that numba takes to get ready to compile.
    if stored := cache.read():
        for dispatcher, parts in zip(dispatchers, pickle.loads(stored), strict=True):
            dispatcher.add_overload(CompileResult._rebuild(dispatcher.targetctx, *parts))
    else:
        for dispatcher, signature in zip(dispatchers, _ENTRY_POINTS.values(), strict=True):
            dispatcher.compile(signature)
        built = [next(iter(dispatcher.overloads.values())) for dispatcher in dispatchers]
        cache.write(serialize.dumps([result._reduce() for result in built]))
    for dispatcher in dispatchers:
        dispatcher.disable_compile()
    return Kernels(*dispatchers)
