"""Model calls on a Dask cluster.

Each Dask thread hands its job to a worker process, as a local run does, so a model that crashes or hangs
costs one design and never a Dask worker.
"""

import logging
import time
from collections import Counter, deque
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from tradespace.errors import InputError

from .jobs import Answer, Job
from .shipping import Package
from .workers import WorkerPool

CONNECT_SECONDS = 5
_PATIENCE_SECONDS = 10
#: How often the workers are counted.
_RECOUNT_SECONDS = 1
#: A design fails once this many workers have died with it as the only one running.
_DEATHS_ALONE = 3

_log = logging.getLogger("tradespace")
#: On a Dask worker: the processes that hold each study's model.
_pools: dict[str, WorkerPool] = {}


def _call(package: Package, job: Job) -> Answer:
    if package.token not in _pools:
        # A study that was killed never released its processes.
        for pool in list(_pools.values()):
            pool.close_idle()
    return _pools.setdefault(package.token, WorkerPool(package)).call(job)


def _release(token: str) -> None:
    if pool := _pools.pop(token, None):
        pool.close()


def _hold(package: Package) -> Package:
    return package


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('a scheduler needs Dask; install it with: pip install "tradespace[dask]"') from None
    # We report a lost cluster in one message, and Dask would add its traceback.
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address} ({str(error).splitlines()[0]}); "
            "check the address and that it is running"
        ) from None


class Cluster:
    def __init__(self, package: Package, scheduler: Any) -> None:
        self._owns_client = isinstance(scheduler, str)
        if not self._owns_client and not hasattr(scheduler, "nthreads"):
            raise InputError(f"scheduler must be an address or a Dask client, not {type(scheduler).__name__}")
        self._client = _connect(scheduler) if self._owns_client else scheduler
        self._token = package.token
        # A task and not scattered data, so that Dask can remake it after losing the worker that held it.
        self._package = self._client.submit(_hold, package, key=f"tradespace-model-{package.token}")
        #: Each job that is out, with the worker that it was meant for.
        self._running: dict[Any, tuple[Job, str | None]] = {}
        self._finished: SimpleQueue[Any] = SimpleQueue()
        self._threads: dict[str, int] = {}
        self._counted_at = self._had_workers_at = time.monotonic()
        self._count_workers()
        #: Dask blames every job of a dead worker, so those that it gives up on are tried one at a time.
        self._suspects: deque[Job] = deque()
        self._deaths_alone: Counter[Job] = Counter()

    def slots(self) -> int:
        if time.monotonic() - self._counted_at > _RECOUNT_SECONDS:
            self._count_workers()
        return 1 if self._suspects else max(1, sum(self._threads.values()))

    def submit(self, job: Job) -> None:
        # Left to itself Dask deals unevenly, and a job then waits on one worker while another is idle.
        # This is only a preference: jobs still move to idle workers, and away from lost ones.
        load = Counter(worker for _, worker in self._running.values())
        worker = max(self._threads, key=lambda name: self._threads[name] - load[name], default=None)
        placement = {"workers": [worker], "allow_other_workers": True} if worker else {}
        try:
            future = self._client.submit(
                _call, self._package, job, key=f"tradespace-{uuid4().hex}", **placement
            )
        except Exception as error:
            raise _lost(error) from None
        self._running[future] = job, worker
        future.add_done_callback(self._finished.put)

    def collect(self) -> tuple[Job, Answer] | None:
        from distributed import KilledWorker

        if self._suspects and not self._running:
            self.submit(self._suspects[0])
        try:
            future = self._finished.get(timeout=_RECOUNT_SECONDS)
        except Empty:
            if self._client.status != "running":
                raise _lost(f"the client is {self._client.status}") from None
            return None
        job, _ = self._running.pop(future)
        try:
            answer = future.result()
        except KilledWorker as error:
            if job in self._suspects:
                self._deaths_alone[job] += error.allowed_failures + 1
            else:
                self._suspects.append(job)
            if self._deaths_alone[job] < _DEATHS_ALONE:
                return None
            answer = Answer(reason="the Dask worker died each time that it ran this design")
        except (Exception, CancelledError) as error:
            raise _lost(error) from None
        if job in self._suspects:
            self._suspects.remove(job)
        return job, answer

    def _count_workers(self) -> None:
        try:
            self._threads = self._client.nthreads()
        except (OSError, RuntimeError) as error:
            raise _lost(error) from None
        self._counted_at = time.monotonic()
        if self._threads:
            self._had_workers_at = self._counted_at
        elif self._counted_at - self._had_workers_at > _PATIENCE_SECONDS:
            self._had_workers_at = float("inf")
            _log.warning("The Dask cluster has no workers; waiting for one.")

    def close(self) -> None:
        # Whatever went wrong with the cluster has been reported already.
        with suppress(Exception):
            if self._client.status == "running":
                self._client.cancel([*self._running, self._package])
                self._client.run(_release, self._token, on_error="ignore")
        if self._owns_client:
            with suppress(Exception):
                self._client.close()


def _lost(cause: object) -> InputError:
    return InputError(
        f"the Dask cluster failed ({' '.join(str(cause).split())[:200]}); check that its scheduler is up, "
        "and that the scheduler and the workers all have tradespace installed, then run the same command to "
        "carry on"
    )
