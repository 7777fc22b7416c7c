"""`python -m benchmarks [NAME]...` runs the modules here that have a `measure` function."""

import importlib
import pkgutil
import sys

import benchmarks
from hpcolg.parallel.launcher import pin_threads


def main(names: list[str]) -> None:
    pin_threads()
    found = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    for name in names or [name for name in found if not name.startswith("_")]:
        module = importlib.import_module(f"benchmarks.{name}")
        if not hasattr(module, "measure"):
            continue
        print(f"\n{name}: {(module.__doc__ or '').splitlines()[0]}", flush=True)
        for row in module.measure():
            print(f"  {row.name:56} {row.value:9.4g}  {row.verdict:15} {row.detail}", flush=True)


main(sys.argv[1:])
