"""Model calls in processes that can crash or be killed without harm to the study.

These are plain subprocesses because a Dask worker may not start multiprocessing children, and because a
pool cannot say which design killed a worker or end just the one that hangs.
"""

import os
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress

from tradespace.models.processes import SHUTDOWN_STATUSES, describe_exit, end_process_tree, timeout_reason

from .jobs import Answer, Job
from .shipping import Package


class Worker:
    def __init__(self) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="tradespace-", ignore_cleanup_errors=True)
        # Its own session, so that Ctrl-C reaches only the study and a kill can take all its children.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "tradespace.evaluation.backends.serve", self._scratch.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            # Idle OpenBLAS threads spin for longer than it takes to import NumPy. Their number is left alone.
            env={"OPENBLAS_THREAD_TIMEOUT": "16", **os.environ},
        )
        self._timed_out = False
        self.alive = True

    def load(self, package: Package) -> Answer:
        answer = self._exchange(package)
        if answer.reason:
            self.close()
            if answer.fault != "shutdown":
                return Answer(reason=f"a worker cannot load the model: {answer.reason}", fault="run")
        return answer

    def call(self, job: Job, timeout: float | None) -> Answer:
        if timeout is None:
            return self._exchange(job)
        timer = threading.Timer(timeout, self._expire)
        timer.daemon = True
        timer.start()
        answer = self._exchange(job)
        timer.cancel()
        timer.join()
        if self._timed_out:
            self.close()
            return Answer(reason=timeout_reason(timeout), seconds=timeout)
        return answer

    def _expire(self) -> None:
        self._timed_out = True
        self.kill()

    def _exchange(self, message: Package | Job) -> Answer:
        assert self._process.stdin and self._process.stdout
        try:
            pickle.dump(message, self._process.stdin)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(5)
            self.close()
            status = self._process.returncode
            reason = f"the model's process {describe_exit(status)}"
            return Answer(reason=reason, fault="shutdown" if status in SHUTDOWN_STATUSES else "design")

    def kill(self) -> None:
        if self.alive:
            self.alive = False
            end_process_tree(self._process.pid)

    def close(self) -> None:
        self.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()
        self._scratch.cleanup()


class WorkerPool:
    """Lends each calling thread a worker, and starts one where none is idle."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._closed = False

    def call(self, job: Job) -> Answer:
        with self._lock:
            if self._closed:
                return Answer(reason="the workers were stopped", fault="shutdown")
            loaded = bool(self._idle)
            worker = self._idle.pop() if loaded else Worker()
            self._busy.add(worker)
        try:
            if not loaded and (loading := worker.load(self._package)).reason:
                return loading
            return worker.call(job, None if job.needs.model in self._package.keep_time else job.needs.timeout)
        finally:
            with self._lock:
                self._busy.remove(worker)
                if worker.alive:
                    self._idle.append(worker)

    def close_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._idle.pop().close()

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()
        self.close_idle()
