"""The main loop of a worker process: the models first, then jobs, over its standard input and output."""

import os
import pickle
import shutil
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from tradespace.models.processes import end_process_tree

from .jobs import Answer
from .shipping import unpack


def _listen(requests: IO[bytes], inbox: SimpleQueue[Any], scratch: Path) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            inbox.put(pickle.load(requests))
    # The study has died, perhaps by kill -9: leave no simulation running.
    shutil.rmtree(scratch, ignore_errors=True)
    end_process_tree(os.getpid())


def serve(scratch: Path) -> None:
    # The model gets neither pipe: what it prints goes to standard error.
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    if hasattr(os, "register_at_fork"):
        # A forked child that held the pipe would hide this process's death from the study.
        os.register_at_fork(after_in_child=lambda: os.dup2(nothing, answers.fileno()))
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    tempfile.tempdir = str(scratch)
    inbox: SimpleQueue[Any] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox, scratch), daemon=True).start()

    def answer(message: Any) -> None:
        with suppress(BrokenPipeError):
            pickle.dump(message, answers)
            answers.flush()

    try:
        callers = unpack(inbox.get(), scratch)
    except Exception as error:
        answer(Answer(reason=str(error), fault="run"))
        os._exit(1)
    answer(Answer())
    while True:
        job = inbox.get()
        answer(callers[job.needs.model].call(job))


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
