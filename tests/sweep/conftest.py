from typing import NamedTuple

import pytest
from sweep.sweeping import betas, hpcolg, write_job
from threadpoolctl import threadpool_limits


class Finished(NamedTuple):
    job: object
    output: object
    count: int


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """As the command has it. The last bits of a product depend on the number of threads."""
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own)

    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def whole(tmp_path_factory, one_thread):
    """A small sweep that nothing interrupted."""
    folder = tmp_path_factory.mktemp("whole")
    job = write_job(folder, betas(6))
    assert hpcolg("sweep", job, "-o", folder / "out.h5").status == 0
    return Finished(job, folder / "out.h5", 6)
