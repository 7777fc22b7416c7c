import scipy.linalg  # noqa: F401  (it brings a BLAS of its own)
from threadpoolctl import threadpool_limits


def pytest_configure():
    """One thread, as the command has it: the last bits of a product depend on their number."""
    threadpool_limits(1)
