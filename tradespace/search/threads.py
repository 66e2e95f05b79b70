"""Linear algebra on one thread, which is quicker at these sizes and rounds alike on any number of cores."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
import scipy.linalg  # noqa: F401, it has a BLAS of its own, which must be loaded to be found
from threadpoolctl import LibController, ThreadpoolController


@cache
def _libraries() -> list[LibController]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@contextmanager
def small_matrices() -> Iterator[None]:
    """It also silences NumPy's warnings, since missing results are NaN and each step allows for that."""
    # This is entered for every batch, and `ThreadpoolController.limit` takes ten times as long.
    threaded = [(library, count) for library in _libraries() if (count := library.num_threads) != 1]
    for library, _ in threaded:
        library.set_num_threads(1)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        for library, count in threaded:
            library.set_num_threads(count)
