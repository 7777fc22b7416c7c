from typing import NamedTuple

import pytest
from sweeps.sweeping import betas, hpcolg, write_job


class Finished(NamedTuple):
    job: object
    output: object
    count: int


@pytest.fixture(scope="session")
def whole(tmp_path_factory):
    """A small sweep that nothing interrupted."""
    folder = tmp_path_factory.mktemp("whole")
    job = write_job(folder, betas(6))
    assert hpcolg("sweep", job, "-o", folder / "out.h5").status == 0
    return Finished(job, folder / "out.h5", 6)
