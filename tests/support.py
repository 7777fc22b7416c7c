"""What many tests share: the reference economies, small made-up ones, and the command line."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

from hpcolg.config.document import Document
from hpcolg.config.parsing import parse_economy
from hpcolg.demography.tables import Demography
from hpcolg.economy.build import build_economy

ROOT = Path(__file__).parents[1]
REFERENCE = ROOT / "tests" / "reference"
SAMPLES = ROOT.parent / "shared" / "samples"
_PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
MPIRUN = shutil.which("mpirun", path=_PATH)
# Open MPI refuses root, and more ranks than cores, unless told otherwise.
_PERMISSIONS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}


def reference_config(name):
    return REFERENCE / "economies" / name / "economy.toml"


def environment(**more):
    return os.environ | _PERMISSIONS | {"PATH": _PATH} | more


def python_command(*arguments, ranks=None):
    launcher = [MPIRUN, "-n", str(ranks)] if ranks else []
    return [*launcher, sys.executable, *map(str, arguments)]


def run_python(*arguments, ranks=None, cwd=None, env=None, timeout=300):
    return subprocess.run(
        python_command(*arguments, ranks=ranks),
        capture_output=True,
        text=True,
        cwd=cwd,
        env=environment(**(env or {})),
        timeout=timeout,
        stdin=subprocess.DEVNULL,
    )


def run_hpcolg(*arguments, **options):
    return run_python("-m", "hpcolg", *arguments, **options)


def made_up_demography(first, last, growth=(0.01, 0.0), longevity=0.7, boom=0.15, migration=0.0):
    """Ages 0 to 125, with Gompertz mortality. Between 40 and 140 years in, births move from one
    growth rate to the other through a boom, and the log hazard falls by `longevity`."""
    years, ages = np.arange(first - 126, last + 1), np.arange(126)
    phase = np.clip((years - first - 40) / 100, 0, 1)
    births = np.exp(np.cumsum(np.log1p(growth[0] + (growth[1] - growth[0]) * phase)))
    births *= 1e5 * (1 + boom * np.sin(np.pi * phase) ** 4)
    hazard = (5e-4 + 6e-5 * np.exp(0.09 * ages)) * np.exp(-longevity * phase[:, None])
    survival = np.exp(-np.minimum(hazard, 1.0))
    population = np.empty_like(survival)
    population[:, 0] = births
    for age in ages[1:]:
        arrivals = 1 + migration * (20 <= age < 40) * np.sin(np.pi * phase)
        population[:, age] = np.roll(population[:, age - 1] * survival[:, age - 1], 1) * arrivals
    fertility = np.broadcast_to(np.exp(-(((ages - 28) / 7) ** 2)) / 6, survival.shape)
    fertility = np.where((ages >= 16) & (ages < 50), fertility, 0.0)
    return Demography(years[126:], ages, population[126:], survival[126:], fertility[126:])


def made_up_document(overrides=None, regions=("home",)):
    region = {
        "demography": {"population": "made-up.csv", "survival": "made-up.csv"},
        "productivity": {"growth": 0.018},
        "human_capital": {"xi": 0.166, "psi": 0.586, "delta": 0.009},
        "pension": {"contribution_rate": 0.11, "retirement_age": 65},
    }
    table = {
        "time": {"first_year": 1900, "last_year": 2300},
        "ages": {"entry": 16, "last": 90},
        "preferences": {"sigma": 2.0, "beta": 0.985, "phi": 0.37},
        "production": {"alpha": 0.33, "delta": 0.035},
        "welfare": {"base_year": 2010},
    }
    document = Document(table, "made-up.toml", Path.cwd())
    return document.with_overrides(
        {f"regions.{name}": region for name in regions} | (overrides or {})
    )


def made_up_economy(overrides=None, regions=None):
    """`regions` maps each name to arguments of `made_up_demography`. No file is read."""
    regions = regions or {"home": {}}
    config = parse_economy(made_up_document(overrides, regions))
    span = config.time.first_year, config.time.last_year
    return build_economy(config, {n: made_up_demography(*span, **d) for n, d in regions.items()})
