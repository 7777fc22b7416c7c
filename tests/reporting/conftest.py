import pytest
from reporting.reporting import ODD_NAMES, ODD_REGION, solve
from support import reference_config

import hpcolg


@pytest.fixture(scope="session")
def world():
    """Two open regions, with an independent solution."""
    return hpcolg.solve(hpcolg.load(reference_config("open-reform")))


@pytest.fixture(scope="session")
def odd():
    """Types in one of two regions, all with names that mean something to some program."""
    types = {name: {"share": 0.25, "xi": 0.16 + n / 200} for n, name in enumerate(ODD_NAMES)}
    overrides = {"regions.home.types": types, "regions.home.human_capital.xi": None}
    return solve(overrides, {"home": {}, ODD_REGION: {"boom": 0.0}})


@pytest.fixture(scope="session")
def retirement():
    return hpcolg.solve(hpcolg.load("early-retirement"))
