"""Linear algebra on one thread, which is quicker at these sizes and rounds alike on any number of cores."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import numpy as np
from threadpoolctl import ThreadpoolController

_libraries = cache(ThreadpoolController)


@contextmanager
def small_matrices() -> Iterator[None]:
    """It also silences NumPy's warnings, since missing results are NaN and each step allows for that."""
    with _libraries().limit(limits=1, user_api="blas"), np.errstate(all="ignore"):
        yield
