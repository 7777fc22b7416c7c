"""Overlapping-generations economies for questions of ageing and pension reform.

Only the names listed here are public. Submodules are internal, and may change.
"""

import importlib
from typing import Any

from hpcolg.api import load, open, solve
from hpcolg.errors import HpcolgError, InputError, NoEquilibriumError

__version__ = "0.1.0"
__all__ = [
    "HpcolgError",
    "InputError",
    "NoEquilibriumError",
    "load",
    "open",
    "solve",
    "solve_household",
    "solve_two_periods",
]
# Imported on demand, since they bring numpy and numba with them.
_MODULE_OF = {
    "solve_household": "hpcolg.households.shooting.single",
    "solve_two_periods": "hpcolg.households.two_periods",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'hpcolg' has no attribute {name!r}")
    return getattr(importlib.import_module(_MODULE_OF[name]), name)
