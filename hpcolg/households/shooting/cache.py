"""Where compiled kernels are kept, and whether what is there can be trusted.

numba's own cache misses edits to a kernel in another file, loads damaged files, and cannot be read
without the right to write. So each combination of kernel sources, numba version and processor gets
one file here, which carries a checksum and is renamed into place.
"""

import contextlib
import hashlib
import os
import secrets
import sys
import tempfile
from pathlib import Path

import llvmlite.binding
import numba
import numpy as np

_SOURCES = Path(__file__).parent
_SEAL_SIZE = hashlib.sha256().digest_size


def folder() -> Path:
    """The cache: under NUMBA_CACHE_DIR, or else the user's own cache folder."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "hpcolg"


def file_name() -> str:
    """The name under which this code is kept for this processor."""
    key = [
        [(source.name, source.read_bytes()) for source in sorted(_SOURCES.glob("*.py"))],
        (sys.version, np.__version__, numba.__version__, llvmlite.__version__),
        numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name(),
        numba.config.CPU_FEATURES,
        llvmlite.binding.get_host_cpu_features().flatten(),
        (numba.config.ENABLE_AVX, numba.config.BOUNDSCHECK, int(numba.config.OPT)),
    ]
    return f"kernels-{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}"


def _spare_folder() -> Path:
    """Where a node's ranks share their kernels when the cache cannot be written."""
    return Path(tempfile.gettempdir()) / f"hpcolg-{os.getuid()}"


def _is_usable(place: Path) -> bool:
    """Compiled code is run, so in a public place it must be ours, and nobody else's to change."""
    if place != _spare_folder():
        return True
    status = place.lstat()
    return status.st_uid == os.getuid() and not status.st_mode & 0o077


def read() -> bytes | None:
    """What was written for this code and processor, if it is there and whole."""
    name = file_name()
    for place in (folder, _spare_folder):
        with contextlib.suppress(OSError):
            stored = (place() / name).read_bytes()
            seal, content = stored[:_SEAL_SIZE], stored[_SEAL_SIZE:]
            if seal == hashlib.sha256(content).digest() and _is_usable(place()):
                return content
    return None


def write(content: bytes) -> None:
    """Keep compiled code where that is possible. A full or read-only disk is no error."""
    name = file_name()
    for place, mode in ((folder, 0o777), (_spare_folder, 0o700)):
        with contextlib.suppress(OSError):
            place().mkdir(mode, parents=True, exist_ok=True)
            draft = place() / f"draft-{secrets.token_hex(8)}"
            if _is_usable(place()):
                try:
                    draft.write_bytes(hashlib.sha256(content).digest() + content)
                    draft.replace(place() / name)
                finally:
                    draft.unlink(missing_ok=True)
                return
