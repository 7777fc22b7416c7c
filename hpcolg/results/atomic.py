"""Files that appear whole or not at all."""

import contextlib
import os
import secrets
from collections.abc import Iterable, Iterator
from pathlib import Path

from hpcolg.errors import InputError

_HDF5_SIGNATURE, _HDF5_SUFFIXES = b"\x89HDF", ("", ".h5", ".hdf5", ".hdf", ".nc")


def as_path(name: str, value: object) -> Path:
    """An argument in Python that must name a file or a folder."""
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} is of type {type(value).__name__}. Give a path.")
    if not (text := os.fsdecode(value)) or "\0" in text:
        raise InputError(f"{name} is {text[:80]!r}, which no file can be called. Give a path.")
    return Path(text)


def check_output(
    path: Path, inputs: Iterable[str | os.PathLike[str]] = (), is_hdf5: bool | None = None
) -> None:
    """Refuse, before any work is done, an output that cannot be written or is also an input.

    If `is_hdf5` is given, also refuse to replace an HDF5 file by another kind, or the reverse.
    """
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"Cannot write {path}: it is a folder or a device. Name a file.")
    if not os.path.isdir(folder):
        raise InputError(f"Cannot write {path}: there is no folder {folder}. Create it first.")
    if not os.access(folder, os.W_OK):
        raise InputError(f"Cannot write {path}: {folder} is read-only. Choose another folder.")
    if any(os.path.realpath(given) == os.path.realpath(path) for given in inputs):
        raise InputError(f"Cannot write {path}: it is also an input. Choose another name.")
    if is_hdf5 is not None:
        _check_same_kind(path, is_hdf5)


def _check_same_kind(path: Path, is_hdf5: bool) -> None:
    """A mistyped -o must not put a result in place of a config or a table, nor the reverse."""
    with contextlib.suppress(OSError), path.open("rb") as file:
        start = file.read(len(_HDF5_SIGNATURE))
        # Under a result's name, anything else is a damaged result.
        holds_hdf5 = start == _HDF5_SIGNATURE or (is_hdf5 and path.suffix in _HDF5_SUFFIXES)
        if start and holds_hdf5 != is_hdf5:
            raise InputError(
                f"{path} holds another kind of file, and is left as it is. Choose another name, "
                "or delete it first."
            )


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A draft beside `path`, which takes its place if the block ends without an error."""
    check_output(path)
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.draft")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(
            f"Cannot write {path}: {cause}. Free some space or choose another place; any earlier "
            "file of that name is untouched."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
