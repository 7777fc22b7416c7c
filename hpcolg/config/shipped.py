"""The folders of examples that come with the package."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


def shipped_folder(name: str) -> Path:
    """`configs`, `jobs` or `slurm`: inside an installed wheel, or at the top of a checkout."""
    installed = _PACKAGE / "shipped" / name
    return installed if installed.is_dir() else _PACKAGE.parent / name


def shipped_files(name: str) -> dict[str, Path]:
    """The TOML files of a shipped folder, by their names without the suffix."""
    return {file.stem: file for file in sorted(shipped_folder(name).glob("*.toml"))}
