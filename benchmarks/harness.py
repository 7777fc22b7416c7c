"""What the benchmarks share."""

import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[1]
CLOSED = ROOT / "tests" / "reference" / "economies" / "closed" / "economy.toml"
# The environment's own mpirun and hpcolg come first.
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}

# A child reports its own peak memory, since the system's count would start from its parent's peak.
_WITH_PEAK = (
    "import atexit, os; from hpcolg.cli import main; "
    "atexit.register(lambda: os.write(2, open('/proc/self/status', 'rb').read())); main()"
)


class Measure(NamedTuple):
    """One line of the output, with any threshold. `detail` gives the figures behind the value."""

    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    detail: str = ""

    @property
    def verdict(self) -> str:
        """The threshold, if there is one, and whether the value meets it."""
        if self.at_least is not None:
            return f">= {self.at_least:g} {'met' if self.value >= self.at_least else 'MISSED'}"
        if self.at_most is not None:
            return f"<= {self.at_most:g} {'met' if self.value <= self.at_most else 'MISSED'}"
        return ""


def best_times(*works: Callable[[], object], repeats: int) -> list[float]:
    """The least time of each work, in seconds. They take turns, so that noise hits all alike."""
    best = [float("inf")] * len(works)
    for _ in range(repeats):
        for n, work in enumerate(works):
            started = time.perf_counter()
            work()
            best[n] = min(best[n], time.perf_counter() - started)
    return best


def command(*arguments: object) -> subprocess.CompletedProcess[str]:
    """Run a program to its end, and fail with its messages if it fails."""
    words = [str(argument) for argument in arguments]
    done = subprocess.run(words, capture_output=True, text=True, env=ENVIRONMENT, cwd=ROOT)
    if done.returncode:
        raise RuntimeError(f"{' '.join(words)} failed:\n{done.stderr}")
    return done


def log_and_peak(*arguments: object, launcher: Sequence[object] = ()) -> tuple[str, int]:
    """Run an hpcolg command. Gives its messages, and the peak memory of its largest rank in KiB."""
    log = command(*launcher, sys.executable, "-c", _WITH_PEAK, *arguments).stderr
    return log, max(map(int, re.findall(r"VmHWM:\s*(\d+)", log)))
