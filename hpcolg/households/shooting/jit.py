"""Decorators for the parts from which the entry points in `compiled` are built."""

from typing import Any

from numba.extending import register_jitable

# Kernels allocate nothing, so reference counting is off; division follows IEEE, not Python.
OPTIONS = {"_nrt": False, "error_model": "numpy"}
_PART = {**OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}

kernel: Any = register_jitable(**_PART)
inlined: Any = register_jitable(forceinline=True, **_PART)
