"""Overlapping-generations economies for questions of ageing and pension reform.

Only the names listed here are public. Submodules are internal, and may change.
"""

import importlib
from typing import TYPE_CHECKING

from hpcolg.api import calibrate, check, load, open, report, solve, sweep
from hpcolg.errors import HpcolgError, InputError, NoEquilibriumError

__version__ = "0.1.0"
__all__ = [
    "HpcolgError",
    "InputError",
    "NoEquilibriumError",
    "calibrate",
    "check",
    "load",
    "open",
    "report",
    "solve",
    "solve_household",
    "solve_two_periods",
    "sweep",
]
# Imported on demand, since they bring numpy and numba with them.
_MODULE_OF = {
    "solve_household": "hpcolg.households.shooting.single",
    "solve_two_periods": "hpcolg.households.two_periods",
}

if TYPE_CHECKING:
    from hpcolg.households.shooting.single import solve_household
    from hpcolg.households.two_periods import solve_two_periods
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'hpcolg' has no attribute {name!r}")
        return getattr(importlib.import_module(_MODULE_OF[name]), name)
