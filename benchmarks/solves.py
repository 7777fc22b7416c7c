"""The time of one economy's solve, relative to another's."""

import warnings
from functools import partial

import hpcolg
from benchmarks.harness import Measure, best_times


def passes(economy: object) -> int:
    """Solve an economy, and count the passes."""
    with warnings.catch_warnings(action="ignore"):
        return len(hpcolg.solve(economy).tables["history"]["pass"])


def compared(
    name: str, economy: object, plain: object, at_most: float | None, repeats: int = 15
) -> Measure:
    """The ratio of the two best times."""
    own, other = best_times(partial(passes, economy), partial(passes, plain), repeats=repeats)
    detail = f"{1e3 * own:.0f} ms and {passes(economy)} passes, against "
    detail += f"{1e3 * other:.0f} ms and {passes(plain)}"
    return Measure(name, own / other, at_most=at_most, detail=detail)
