"""Where model calls run."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from tradespace.errors import InputError
from tradespace.models.protocol import Model
from tradespace.study.definition import Evaluation

from .caller import Caller
from .jobs import Answer, Job
from .shipping import Package, pack
from .workers import WorkerPool

MAX_WORKERS = 1024


class Backend(Protocol):
    def slots(self) -> int:
        """How many jobs may be out at once. No more are submitted, so none waits where it could be lost."""

    def submit(self, job: Job) -> None: ...

    def collect(self) -> tuple[Job, Answer] | None:
        """Wait for any submitted job to finish, or give up after a moment."""

    def close(self) -> None: ...


class InProcess:
    def __init__(self, caller: Caller) -> None:
        self._caller = caller

    def slots(self) -> int:
        return 1

    def submit(self, job: Job) -> None:
        self._job = job

    def collect(self) -> tuple[Job, Answer]:
        return self._job, self._caller.call(self._job)

    def close(self) -> None:
        self._caller.close()


class LocalWorkers:
    """Each thread waits on a worker process of its own."""

    def __init__(self, package: Package, width: int) -> None:
        self._width = width
        self._pool = WorkerPool(package)
        self._threads = ThreadPoolExecutor(width)
        self._finished: SimpleQueue[tuple[Job, Future[Answer]]] = SimpleQueue()

    def slots(self) -> int:
        return self._width

    def submit(self, job: Job) -> None:
        self._threads.submit(self._pool.call, job).add_done_callback(
            lambda done: self._finished.put((job, done))
        )

    def collect(self) -> tuple[Job, Answer] | None:
        try:
            # On Windows a wait without a limit does not hear Ctrl-C.
            job, done = self._finished.get(timeout=1)
        except Empty:
            return None
        return job, done.result()

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)
        self._pool.close()


def _needs_isolation(model: Model, settings: Evaluation) -> bool:
    # A model file that takes one design a call is usually a simulation, and those crash.
    simulation = model.isolation == "alone" and settings.vectorized is False
    return simulation or settings.timeout is not None or model.isolation == "always"


@contextmanager
def open_backend(
    model: Model, settings: Evaluation, workers: int | None = None, scheduler: Any = None
) -> Iterator[Backend]:
    """`scheduler` is a Dask scheduler's address, or a client."""
    if workers is not None and (not isinstance(workers, int) or not 1 <= workers <= MAX_WORKERS):
        raise InputError(f"workers must be a whole number from 1 to {MAX_WORKERS}, not {workers!r}")
    if workers is not None and scheduler is not None:
        raise InputError("give workers or a scheduler, not both: a cluster sets its own size")
    backend: Backend
    if not model.callable or not (workers or scheduler is not None or _needs_isolation(model, settings)):
        backend = InProcess(Caller(model, settings.files))
    else:
        package = pack(model, model.data_folders[-1] if model.data_folders else Path(), settings.files)
        if scheduler is None:
            backend = LocalWorkers(package, workers or 1)
        else:
            from .cluster import Cluster

            backend = Cluster(package, scheduler)
    with closing(backend):
        yield backend
