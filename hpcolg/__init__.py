"""Overlapping-generations economies for questions of ageing and pension reform.

Only the names listed here are public. Submodules are internal, and may change.
"""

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
]


def __getattr__(name: str) -> Any:
    # Imported on demand, since it brings numba with it.
    if name == "solve_household":
        from hpcolg.household.single import solve_household

        return solve_household
    raise AttributeError(f"module 'hpcolg' has no attribute {name!r}")
