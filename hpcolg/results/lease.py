"""One job at a time on an output, without file locks, which many cluster file systems lack.

A lease is a file NAME.N.lease, created exclusively. The highest N holds the name. A lease whose
holder has died is not deleted: the next job creates N + 1, which only one of two rivals can do.
The holder touches its file every few seconds. On the same machine a holder is looked up by its
process id. From another machine, it counts as dead once its file stays untouched.
"""

import contextlib
import json
import os
import socket
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

BEAT_SECONDS, SILENCE_SECONDS = 3.0, 45.0
# A lease is written just after it is created, and a killed process takes a moment to go.
_SETTLING_SECONDS = 1.0
_POLL_SECONDS = 0.05


class HeldError(Exception):
    """Another job is alive. The message says which."""


class Lease:
    """The right to work in a folder under a name. Raises HeldError if a rival is alive.

    `rivals` is a glob pattern for the other names that must not be in use.
    """

    def __init__(self, folder: Path, name: str, rivals: str, say: Callable[[str], None]) -> None:
        while True:
            folder.mkdir(exist_ok=True)
            number, latest = _latest(folder, name).get(name, (0, None))
            _require_dead([latest] if latest else [], say)
            self.path = folder / f"{name}.{number + 1}.lease"
            with contextlib.suppress(FileExistsError, FileNotFoundError):
                self.path.touch(exist_ok=False)
                break
        self._released = threading.Event()
        try:
            self.path.write_text(json.dumps(_this_process()))
            threading.Thread(target=self._beat, daemon=True).start()
            _require_dead([path for _, path in _latest(folder, rivals).values()], say)
        except BaseException:
            self.release()
            raise

    def release(self) -> None:
        """Give the name up."""
        if not self._released.is_set():
            self._released.set()
            with contextlib.suppress(OSError):
                self.path.unlink()

    def _beat(self) -> None:
        while not self._released.wait(BEAT_SECONDS):
            with contextlib.suppress(OSError):
                os.utime(self.path)


def _latest(folder: Path, pattern: str) -> dict[str, tuple[int, Path]]:
    latest: dict[str, tuple[int, Path]] = {}
    for path in folder.glob(f"{pattern}.*.lease"):
        name, _, number = path.stem.rpartition(".")
        if number.isdecimal() and int(number) > latest.get(name, (0, path))[0]:
            latest[name] = int(number), path
    return latest


def _this_process() -> dict[str, Any]:
    return {
        "host": socket.gethostname(),
        "machine": _machine(),
        "pid": os.getpid(),
        "started": _started(os.getpid()),
        "slurm_job": os.environ.get("SLURM_JOB_ID"),
    }


def _machine() -> str | None:
    """A text that two processes share if, and only if, they can look each other up by id."""
    try:
        boot = Path("/proc/sys/kernel/random/boot_id").read_text().strip()
        return f"{boot} {os.readlink('/proc/self/ns/pid')} {os.getuid()}"
    except OSError:
        return None


def _started(pid: object) -> str | None:
    """When a process began, or None if it has ended. Its id alone may have been used again."""
    try:
        state, *fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    except (OSError, ValueError):
        return None
    return None if state in "ZX" else fields[18]


def _look(path: Path) -> tuple[dict[str, Any], int | None]:
    """A lease's holder and its last touch. Opening it makes NFS ask the server."""
    try:
        with path.open("rb") as file:
            content, touched = file.read(), os.fstat(file.fileno()).st_mtime_ns
    except FileNotFoundError:
        return {}, None
    try:
        return dict(json.loads(content)), touched
    except (ValueError, TypeError):
        return {}, touched


def _require_dead(leases: list[Path], say: Callable[[str], None]) -> None:
    """Watch the leases until each is known to be dead. Only this machine's clock is trusted."""
    watched = {path: _look(path)[1] for path in leases}
    started, machine, said = time.monotonic(), _machine(), False
    while watched:
        waited = time.monotonic() - started
        for path, first_touch in list(watched.items()):
            holder, touched = _look(path)
            alive: bool | None  # None while it is too early to tell
            if touched is None:
                alive = False
            elif not holder:
                alive = False if waited > _SETTLING_SECONDS else None
            elif machine and holder.get("machine") == machine:
                runs = _started(holder.get("pid")) == holder.get("started", "")
                alive = runs and (waited > _SETTLING_SECONDS or None)
            elif touched != first_touch:
                alive = True
            else:
                alive = False if waited > SILENCE_SECONDS else None
                if not said:
                    name = _name(holder)
                    say(f"Waiting up to {SILENCE_SECONDS:.0f} s to see if {name} is alive.")
                    said = True
            if alive:
                raise HeldError(_name(holder))
            if alive is False:
                del watched[path]
        if watched:
            time.sleep(_POLL_SECONDS)


def _name(holder: dict[str, Any]) -> str:
    job = f" (SLURM job {holder['slurm_job']})" if holder.get("slurm_job") else ""
    return f"process {holder.get('pid')} on {holder.get('host')}{job}"
