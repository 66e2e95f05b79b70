"""One run at a time in a folder. A dead run's lock is no lock."""

import json
import os
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import filelock

from tradespace.errors import InputError

_LOCK_FILE, _OWNER_FILE = ".lock", ".lock-owner"
_HEARTBEAT_SECONDS, STALE_SECONDS = 10, 60


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    try:
        lock = filelock.FileLock(folder / _LOCK_FILE) if _system_locks(folder) else _OwnerLock(folder)
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{folder}: it is in use by another run; wait for that one to end") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    try:
        yield
    finally:
        lock.release()


def _system_locks(folder: Path) -> bool:
    """Many a cluster's shared file system has no flock."""
    if sys.platform != "win32":
        import fcntl

        with (folder / _LOCK_FILE).open("a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                return isinstance(error, BlockingIOError)
    return True


class _OwnerLock:
    """A file that names its process. For another machine's process, a heartbeat shows that it lives."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / _OWNER_FILE
        self._released = threading.Event()

    def acquire(self, blocking: bool) -> None:
        import psutil

        if self._is_stale():
            self._path.unlink(missing_ok=True)
        try:
            with self._path.open("x") as file:
                json.dump([socket.gethostname(), os.getpid(), psutil.Process().create_time()], file)
        except FileExistsError:
            raise filelock.Timeout(str(self._path)) from None
        threading.Thread(target=self._beat, daemon=True).start()

    def release(self) -> None:
        self._released.set()
        self._path.unlink(missing_ok=True)

    def _beat(self) -> None:
        while not self._released.wait(_HEARTBEAT_SECONDS):
            with suppress(OSError):
                os.utime(self._path)

    def _is_stale(self) -> bool:
        import psutil

        try:
            with suppress(ValueError):  # its owner was killed before it could sign
                host, pid, started = json.loads(self._path.read_bytes())
                if host == socket.gethostname():
                    owner = psutil.Process(pid)
                    return abs(owner.create_time() - started) > 2 or owner.status() == psutil.STATUS_ZOMBIE
            return time.time() - self._path.stat().st_mtime > STALE_SECONDS
        except psutil.NoSuchProcess:
            return True
        except (FileNotFoundError, psutil.AccessDenied):
            return False
