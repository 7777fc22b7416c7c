"""The small configs in `faults/economies`, each of a kind that is easy to get wrong."""

import warnings

from support import ROOT

import hpcolg

FAULTS = ROOT / "tests" / "faults" / "economies"
PENSION, CHANGE = "regions.home.pension", "reform.regions.home.pension"
COUNTRIES = "regions.home.demography.countries"


def solved(name, overrides=None):
    """Its warnings are left to `Result.warnings`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return hpcolg.solve(hpcolg.load(FAULTS / f"{name}.toml", overrides))


def path(table, name, first=None, last=None, region="home"):
    return table[name].sel(region=region, year=slice(first, last)).values


def warning(result, word):
    """The one warning that has a word."""
    (found,) = [text for text in result.warnings if word in text]
    return found
