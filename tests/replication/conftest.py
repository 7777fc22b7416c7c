import functools
import importlib

import pytest

from hpcolg.cli.commands.replicate import PAPERS
from hpcolg.parallel.team import SOLO


@pytest.fixture(scope="session")
def replicated():
    """A paper's replication by its name, computed once."""
    return functools.cache(lambda paper: importlib.import_module(PAPERS[paper][0]).replicate(SOLO))
