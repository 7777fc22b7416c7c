"""Imports point against the flow of data."""

import ast

import pytest
from support import ROOT

BASICS = {"errors", "arrays", "__version__"}
MAY_IMPORT = {
    "config": set(),
    "household": set(),
    "parallel": set(),
    "results": {"parallel"},
    "demography": {"config"},
    "economy": {"config", "demography", "household"},
    "equilibrium": {"config", "economy", "household", "parallel"},
    "early_retirement": {"config", "demography", "parallel", "results"},
    "analysis": {
        "config",
        "demography",
        "economy",
        "equilibrium",
        "household",
        "parallel",
        "results",
    },
    "report": {"results"},
    "sweep": {"analysis", "config", "engine", "parallel", "results"},
}
ONLY_IMPORTER = {"mpi4py": "parallel", "h5py": "results", "numba": "household", "click": "cli"}


def imports(file):
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


@pytest.mark.parametrize("package", [*MAY_IMPORT, "cli"])
def test_a_package_imports_only_what_comes_before_it(package):
    wrong = set()
    for file in (ROOT / "hpcolg" / package).rglob("*.py"):
        for top, *inner in imports(file):
            allowed = MAY_IMPORT.get(package, set(inner)) | BASICS | {package}
            if ONLY_IMPORTER.get(top, package) != package or (
                top == "hpcolg" and inner[0] not in allowed
            ):
                wrong.add(f"{file.relative_to(ROOT)}: {'.'.join([top, *inner[:-1]])}")
    assert not wrong, "\n".join(sorted(wrong))
