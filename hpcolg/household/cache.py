"""Where compiled kernels are kept, and whether what is there can be trusted.

numba's own cache misses edits to a kernel in another file, and loads damaged files. So each
combination of kernel sources, numba version and processor gets its own folder, which is built
under a private name, sealed with a checksum and then renamed into place.
"""

import hashlib
import os
import sys
from pathlib import Path

import llvmlite.binding
import numba

_SEAL = "sha256"


def _digest(files: list[Path], *more: object) -> str:
    digest = hashlib.sha256(repr(more).encode())
    for file in sorted(files):
        digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest()


def folder() -> Path:
    """The folder for this code on this processor, under NUMBA_CACHE_DIR or the user's cache."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or home) / "hpcolg"
    sources = list(Path(__file__).parent.glob("*.py"))
    key = _digest(
        sources,
        # numba also checks these two, and would recompile inside a sealed folder if they differed.
        [(str(source), source.stat().st_mtime) for source in sorted(sources)],
        sys.version,
        numba.__version__,
        numba.config.CPU_NAME or llvmlite.binding.get_host_cpu_name(),
        numba.config.CPU_FEATURES or llvmlite.binding.get_host_cpu_features().flatten(),
        numba.config.ENABLE_AVX,
    )
    return root / key[:20]


def seal(place: Path) -> None:
    """Record the checksum of the compiled files in a folder."""
    (place / _SEAL).write_text(_digest(list(place.rglob("*.nb?"))))


def is_sound(place: Path) -> bool:
    """Whether a folder holds exactly the files that were sealed."""
    try:
        return (place / _SEAL).read_bytes() == _digest(list(place.rglob("*.nb?"))).encode()
    except OSError:
        return False
