"""Passing designs from searches to the pipeline: a batch at a time, or as each slot comes free."""

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from tradespace.evaluation.pool import Pool
from tradespace.evaluation.rows import Rows
from tradespace.evaluation.stages.stage import Stage

from .search_loop import SearchLoop

#: Called whenever a search may have moved on.
Step = Callable[[], None]


def in_batches(loops: Iterator[SearchLoop], stage: Stage, pool: Pool, step: Step) -> Iterator[SearchLoop]:
    """Yields each search when it is done. The table does not depend on which design finishes first."""
    for loop in loops:
        while (rows := loop.propose()) is not None:
            start = 0
            while start < len(rows) and (size := loop.futility.portion(len(rows))):
                stage.submit(
                    rows if size >= len(rows) + start else rows.take(slice(start, start + size)), loop.record
                )
                start += size
                while stage.busy:
                    stage.collect()
                    step()
            loop.tell()
            step()
        yield loop


def as_slots_free(loops: Iterator[SearchLoop], stage: Stage, pool: Pool, step: Step) -> Iterator[SearchLoop]:
    """Yields each search when it is done. Free slots are shared among as many cases as they can serve."""
    active: deque[SearchLoop] = deque()
    while True:
        yield from _fill_slots(active, loops, stage, pool)
        if not stage.busy:
            return
        stage.collect()
        step()


def _fill_slots(
    active: deque[SearchLoop], waiting: Iterator[SearchLoop], stage: Stage, pool: Pool
) -> Iterator[SearchLoop]:
    """Ask the active searches in turn, and open more of them once those have nothing to offer for now."""
    silent = 0
    while (idle := -(-pool.idle_slots() // stage.cost)) > 0:
        if pool.out_of_time and stage.busy:
            return
        if silent >= len(active):
            active.extendleft(opened := list(islice(waiting, idle)))
            if not opened:
                return
            silent = 0
        loop = active.popleft()
        if (rows := loop.propose(-(-idle // (len(active) + 1 - silent)))) is not None:
            loop.tell()
            if len(rows):
                stage.submit(rows, partial(_finish, loop))
            active.append(loop)
            silent = 0
        elif loop.pending:
            active.append(loop)
            silent += 1
        else:
            yield loop


def _finish(loop: SearchLoop, rows: Rows) -> None:
    loop.record(rows)
    loop.tell()
